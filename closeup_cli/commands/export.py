from pathlib import Path
from typing import Any

import click

import closeup
from closeup_cli import options, output
from closeup_cli.commands.import_ import list_skipped, listed, remarks
from closeup_cli.progress import bar

_FORMATS = [one.name for one in closeup.formats() if one.writes]


@click.command("export")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--query", metavar="EXPR", help="Export only those that match. Default: everything.")
@click.option("--show", type=click.Choice(["yes", "no", "unknown"]), default="yes", help="Which answer to the query.")
@click.option("--format", type=click.Choice(_FORMATS), help="Default: by the suffix.")
@click.option("--closures", is_flag=True, help="OWL: spell out what the closures stand for, for an OWL reasoner.")
@click.option("--descriptor", metavar="NAME", help="npz: whose vectors to write.")
@list_skipped
@click.option("--timeout", type=click.FloatRange(0), metavar="SECONDS", help="The reasoner's budget. Default: 120.")
def command(file: Path, list_skipped: bool, **given: Any) -> None:
    """Export to .json (COCO), .csv, .tsv, .owl, .ttl, .nt, .skos, .npz, or .closeup, which keeps all your work."""
    with bar("Exporting") as progress:
        report = options.collection().export_file(file, progress=progress, **given)
    output.say(f"Wrote {report.path}: {listed(report.written)}.")
    remarks(report.notes, report.skipped, list_skipped)
