import click

from closeup_cli import options, output
from closeup_cli.progress import bar


@click.command("describe")
@click.argument("descriptor", default="meaning")
@click.option("--model", metavar="NAME_OR_FOLDER", help="Default: the one in use, or that of the descriptor.")
@click.option("--radius", type=click.FloatRange(0, 1), metavar="R", help="The default for `like … by meaning`.")
@options.scheduler
def command(descriptor: str, model: str | None, radius: float | None, scheduler: str | None) -> None:
    """Compute `meaning` or `words` for every picture that lacks it. It needs closeup[models].

    With `words`, a search puts the likeliest of the unknown pictures first. From then on, indexing keeps the
    descriptor current. A run that is cut short resumes.
    """
    collection = options.collection()
    if descriptor.casefold() == "words" and not model:
        status = collection.words_status()
        if status.installed and (megabytes := (status.download_bytes - status.downloaded_bytes) // 10**6) > 0:
            output.say(f"Downloading {megabytes:,} MB of {status.model}, once")
    with bar("Describing") as progress:
        report = collection.describe(descriptor, model, progress, radius=radius, scheduler=scheduler)
    for path, reason in report.skipped:
        output.say(f"Skipped {path}: {reason}")
    output.lines([f"{report.described:,} described by {report.model}"])
