import click

from closeup_cli import options, output


@click.command("undo")
@click.argument("revision", type=click.IntRange(1), required=False)
@click.option("--together", is_flag=True, help="Also undo the later changes that build on it.")
@options.timeout
def command(revision: int | None, together: bool, timeout: float | None) -> None:
    """Revert the latest edit, or the change with that number in the history."""
    output.say(f"Undone: {options.collection().undo(revision, together=together, timeout=timeout).summary}")
