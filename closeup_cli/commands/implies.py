import click

from closeup_cli import options, output


@click.command("implies")
@click.argument("statement")
@options.timeout
def command(statement: str, timeout: float | None) -> None:
    """Say whether the schema alone implies STATEMENT, such as 'Key: Painting (accession)'."""
    output.lines(["yes" if options.collection().implies(statement, timeout=timeout) else "no"])
