import click

import closeup
from closeup_cli import options, output


@click.command("check")
@options.timeout
def command(timeout: float | None) -> None:
    """Check the store and the vocabulary, and rebuild what is derived."""
    report = options.collection().check(timeout=timeout)
    output.lines(report.problems)
    for name, statements in report.empty_classes.items():
        output.lines([f"{name} can have no member, because:", *(f"  {statement}" for statement in statements)])
    if report.problems:
        raise closeup.Error("the store is damaged; restore it from a backup")
    output.say(f"The store is sound: {report.individuals:,} individuals. What is derived was rebuilt.")
