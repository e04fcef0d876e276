import click

import closeup
from closeup_cli import output


@click.command("copy")
@click.argument("places", metavar="[SOURCE] TARGET", nargs=-1, required=True)
@click.pass_obj
def command(current: str, places: tuple[str, ...]) -> None:
    """Copy a whole collection, history too, to a folder or a PostgreSQL URL.

    SOURCE is by default the one that -C names. The pictures are not copied.
    """
    if len(places) > 2:
        raise click.UsageError("Name one source and one target.")
    source, target = (current, *places)[-2:]
    with closeup.open(source) as collection:
        collection.copy_to(target)
    with closeup.open(target) as copy:
        output.say(f"Copied to {copy.location}, up to change {copy.revision:,}. It opens with -C.")
