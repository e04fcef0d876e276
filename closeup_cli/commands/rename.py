import click

from closeup_cli import options, output


@click.command("rename")
@click.argument("name")
@click.argument("new_name")
def command(name: str, new_name: str) -> None:
    """Rename a class, a role, a feature or a named individual. The old name is remembered."""
    options.collection().rename(name, new_name)
    output.say(f"Renamed {name} to {new_name}. `closeup undo` takes that back.")
