import click

import closeup
from closeup_cli import options, output


@click.command("check")
@options.timeout
def command(timeout: float | None) -> None:
    """Check the store and the vocabulary, list the keys, and rebuild what is derived."""
    report = options.collection().check(timeout=timeout)
    output.lines(report.problems)
    for name, statements in report.empty_classes.items():
        output.lines([f"{name} can have no member, because:", *(f"  {statement}" for statement in statements)])
    output.lines(_keys(name, info) for name, info in report.keys.items())
    if report.problems:
        raise closeup.Error("the store is damaged; restore it from a backup")
    output.say(f"The store is sound: {report.individuals:,} individuals. What is derived was rebuilt.")


def _keys(name: str, info: closeup.KeyInfo) -> str:
    key = f"minimal key ({', '.join(info.key)}); " if info.key else ""
    verdict = {True: "in object normal form", False: "not in object normal form", None: "object normal form undecided"}
    return f"{name}: {key}{verdict[info.normal_form]}" + (f": {info.reason}" if info.reason else "")
