import click

from closeup_cli import options, output


@click.command("redo")
@options.timeout
def command(timeout: float | None) -> None:
    """Revert the latest undo."""
    output.say(f"Redone: {options.collection().redo(timeout=timeout).summary}")
