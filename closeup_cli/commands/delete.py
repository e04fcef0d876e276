import click

from closeup_cli import options, output


@click.command("delete")
@click.argument("name")
def command(name: str) -> None:
    """Remove a record or a named individual, with all that is said of it. For a picture, use `forget`."""
    options.collection().delete(name)
    output.say(f"Deleted {name}. `closeup undo` takes that back.")
