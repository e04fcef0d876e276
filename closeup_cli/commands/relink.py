import click

from closeup_cli import options, output


@click.command("relink")
@click.argument("missing")
@click.argument("found")
@click.option("--discard", is_flag=True, help="Give up any annotations that FOUND has of its own.")
def command(missing: str, found: str, discard: bool) -> None:
    """Say that a missing document and one that was indexed as new are the same picture.

    MISSING takes the file and the name of FOUND, and keeps its annotations.
    """
    options.collection().relink(missing, found, discard=discard)
    output.say(f"{found} has the annotations now; check that its regions fit. 'undo' reverts that.")
