import click

from closeup_cli import options, output


@click.command("merge")
@click.argument("name")
@click.argument("into")
@click.option("--dry-run", is_flag=True, help="For classes: show how many answers would change, and change nothing.")
def command(name: str, into: str, dry_run: bool) -> None:
    """Make two individuals, or two classes, one. INTO stays, and NAME is remembered."""
    collection = options.collection()
    are_classes = any(
        one.kind == "class" for one in collection.completions(name, limit=1) if _is_called(one.name, name)
    )
    if dry_run:
        if not are_classes:
            raise click.UsageError("--dry-run is for classes. `closeup undo` takes a merge of individuals back.")
        preview = collection.preview("merge_classes", name, into)
        output.lines(output.columns([(one, f"{count:,}") for one, count in preview.classes.items()], right=[1]))
        output.say(f"The answers for {preview.changed:,} pictures and records would change.")
        return
    before = len(collection.conflicts())
    (collection.merge_classes if are_classes else collection.merge)(name, into)
    output.say(f"Merged {name} into {into}. `closeup undo` takes that back.")
    if (new := len(collection.conflicts()) - before) > 0:
        output.say(f"{into} has kept its own value in {new:,} places; `closeup conflicts` lists the other's.")


def _is_called(found: str, typed: str) -> bool:
    return found.casefold() == typed.strip().casefold()
