import click

from closeup_cli import options, output
from closeup_cli.progress import bar


@click.command("sidecars")
@click.option("--query", default="Document", metavar="EXPR", help="Only for the yes of this query.")
@click.option("--dry-run", is_flag=True, help="List the sidecars that would be written.")
def command(query: str, dry_run: bool) -> None:
    """Write tags, people, captions, ratings, dates and places into XMP sidecars beside the pictures.

    What else a sidecar holds stays, and the pictures themselves are never changed.
    """
    with bar("Writing sidecars") as progress:
        report = options.collection().export_sidecars(query, dry_run=dry_run, progress=progress)
    output.lines(report.written)
    for path, reason in report.skipped:
        output.say(f"Skipped {path}: {reason}")
    written = "to write" if dry_run else "written"
    output.say(
        output.counted({written: len(report.written), "unchanged": report.unchanged, "skipped": len(report.skipped)})
    )
    if report.skipped:
        raise click.exceptions.Exit(1)
