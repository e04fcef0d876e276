import click

from closeup_cli import options, output


@click.command("undo")
@click.argument("revision", type=click.IntRange(1), required=False)
@options.timeout
def command(revision: int | None, timeout: float | None) -> None:
    """Revert the latest edit, or the change with that number in the history."""
    output.say(f"Undone: {options.collection().undo(revision, timeout=timeout).summary}")
