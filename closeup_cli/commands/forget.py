import click

from closeup_cli import options, output


@click.command("forget")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--missing", is_flag=True, help="Forget every document whose file is missing.")
def command(names: tuple[str, ...], missing: bool) -> None:
    """Remove documents, with their tags and regions. Files and named people stay.

    A NAME that ends in a slash, such as Pictures/2020/, stands for every document in that folder.
    """
    if not (names or missing):
        raise click.UsageError("Name a document, or give --missing.")
    count = options.collection().forget(names, missing=missing)
    plural = "" if count == 1 else "s"
    output.say(f"Forgot {count:,} document{plural}; 'undo' reverts that." if count else "No document is missing.")
