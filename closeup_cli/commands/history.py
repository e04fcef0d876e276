import click

from closeup_cli import options, output


@click.command("history")
@click.option("--limit", type=click.IntRange(0), default=20, show_default=True)
def command(limit: int) -> None:
    """List the latest changes, newest first."""
    rows = [
        [str(one.number), f"{one.time.astimezone():%Y-%m-%d %H:%M}", one.kind, one.summary + " (undone)" * one.undone]
        for one in options.collection().history(limit)
    ]
    output.lines(output.columns(rows, right=(0,)))
