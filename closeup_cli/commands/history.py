import click

import closeup
from closeup_cli import options, output


@click.command("history")
@click.option("--limit", type=click.IntRange(0), default=20, show_default=True)
@click.option("--about", metavar="NAME", help="Only the changes that touched this picture or its things.")
def command(limit: int, about: str | None) -> None:
    """List the latest changes and who made them, newest first."""
    changes = options.collection().history(limit, about=about)
    output.lines(output.columns(list(map(_cells, changes)), right=(0,)))


def _cells(one: closeup.Revision) -> list[str]:
    time, summary = f"{one.time.astimezone():%Y-%m-%d %H:%M}", one.summary + " (undone)" * one.undone
    return [str(one.number), time, one.author or "-", one.kind, summary]
