import click

from closeup_cli import options, output
from closeup_cli.progress import bar


@click.command("describe")
@click.argument("descriptor", default="meaning")
@click.option("--model", metavar="NAME_OR_FOLDER", help="Default: the one in use, or facebook/dinov2-small.")
@click.option("--radius", type=click.FloatRange(0, 1), metavar="R", help="The default for `like … by meaning`.")
@options.scheduler
def command(descriptor: str, model: str | None, radius: float | None, scheduler: str | None) -> None:
    """Compute `meaning` for every picture and region that lacks it. It needs closeup[models].

    From then on, indexing keeps it current. A run that is cut short resumes.
    """
    collection = options.collection()
    with bar("Describing") as progress:
        report = collection.describe(descriptor, model, progress, radius=radius, scheduler=scheduler)
    for path, reason in report.skipped:
        output.say(f"Skipped {path}: {reason}")
    output.lines([f"{report.described:,} described by {report.model}"])
