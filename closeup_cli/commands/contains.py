import click

from closeup_cli import options, output


@click.command("contains")
@click.argument("query")
@click.argument("view")
@options.timeout
def command(query: str, view: str, timeout: float | None) -> None:
    """Say whether, by the schema alone, everything that matches QUERY matches VIEW."""
    output.lines(["yes" if options.collection().contains(query, view, timeout=timeout) else "no"])
