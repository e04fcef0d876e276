import click

import closeup
from closeup_cli import options, output


@click.command("conflicts")
@click.argument("chosen", metavar="[ID_OR_NAME]...", nargs=-1)
@click.option("--keep", type=click.Choice(["ours", "theirs"]), help="Settle them in favour of this side.")
@click.option("--all", "every", is_flag=True, help="With --keep: settle every conflict.")
def command(chosen: tuple[str, ...], keep: str | None, every: bool) -> None:
    """List, or settle, the places where a source and a person have both changed something.

    Each argument is a conflict's id, or the name of a record, a feature or a source.
    """
    if keep and not (chosen or every):
        raise click.UsageError("Name the conflicts to settle, or give --all.")
    collection = options.collection()
    found = collection.conflicts()
    for word in chosen:
        if not any(word in _words(one) for one in found):
            raise closeup.NotFound(f"no conflict goes by {word}; `closeup conflicts` lists them")
    found = [one for one in found if not chosen or _words(one).intersection(chosen)]
    if not found:
        output.say("There is no conflict.")
    elif keep:
        collection.settle_conflicts(found, keep)
        output.say(f"Settled {len(found):,}. `closeup undo` takes that back.")
    else:
        output.lines(output.conflicts(found))


def _words(conflict: closeup.Conflict) -> set[str]:
    return {conflict.id, conflict.name, conflict.field, conflict.source}
