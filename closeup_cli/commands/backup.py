import click

from closeup_cli import options, output


@click.command("backup")
@click.argument("folder")
def command(folder: str) -> None:
    """Copy the collection to a new folder, even while it is in use. The pictures are not copied."""
    options.collection().backup(folder)
    output.say(f"Copied to {folder}. It opens with -C, like any collection.")
