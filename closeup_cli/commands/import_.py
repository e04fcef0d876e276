import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

import closeup
from closeup_cli import options, output
from closeup_cli.progress import bar

_SKIPPED_SHOWN = 20
_FORMATS = [one.name for one in closeup.formats() if one.reads]

list_skipped = click.option(
    "--list-skipped", is_flag=True, help="List all that is left out, and not just the first 20."
)


@click.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--complete", is_flag=True, help="COCO: the pictures show nothing else of the file's categories.")
@click.option("--dry-run", is_flag=True, help="Show how the file is read, and change nothing.")
@click.option(
    "--update",
    is_flag=False,
    flag_value="",
    metavar="[EARLIER]",
    help="It is a new edition of the file last imported under its name, or under this one. Corrections stay.",
)
@click.option("--format", type=click.Choice(_FORMATS), help="Default: recognised from the content.")
@click.option("--folder", metavar="FOLDER", help="COCO, CSV: put this before each picture's file name.")
@click.option("--key", metavar="COLUMN", help="CSV: the column that says whom a row is about.")
@click.option(
    "--column",
    multiple=True,
    metavar="COLUMN=READING",
    help="CSV: read a column as text, number, date, boolean, class, tag, role, parent, label, picture, key or skip; "
    "or name the feature or role that it fills.",
)
@click.option("--delimiter", metavar="CHARACTER", help="CSV: what separates the cells; `tab` for a tabulator.")
@click.option("--sheet", metavar="NAME", help="Workbooks: the sheet to read; by default the first.")
@click.option("--header-line", type=click.IntRange(1), metavar="N", help="CSV: the line that holds the headings.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="CSV: the decimal mark.")
@click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="CSV: whether the day or the month comes first.")
@click.option("--replace", is_flag=True, help="CSV, npz: the file's values replace those that differ.")
@click.option("--prefix", metavar="WORD", help="CSV: put this before each key, to keep numbered tables apart.")
@click.option("--descriptor", metavar="NAME", help="npz: the descriptor's name. Default: the file's.")
@click.option("--trust", is_flag=True, help="Statements: also take the sources, and the model for `meaning`.")
@list_skipped
@options.encoding
@click.option("--timeout", type=click.FloatRange(0), metavar="SECONDS", help="Default: a minute, more for big files.")
def command(file: Path, column: tuple[str, ...], list_skipped: bool, update: str | None, **given: Any) -> None:
    """Import COCO, LVIS, CSV, TSV, OWL, RDF, SKOS, statements or .npz: all of it or nothing."""
    if not all("=" in one for one in column):
        raise click.UsageError("--column takes a heading and a reading, as in --column owner=role.")
    columns = {heading: reading for heading, _, reading in (one.rpartition("=") for one in column)}
    with _collection(given["dry_run"]) as collection, bar("Importing") as progress:
        report = collection.import_file(
            file, columns=columns, progress=progress, update=update == "" or update or False, **given
        )
    if given["dry_run"]:
        output.lines([f"format: {report.format}", *report.reading, f"would add: {listed(report.added)}"])
        _cells(report, sys.maxsize)
    elif report.revision is None:
        output.say("Nothing changed: the collection has all of it already.")
    elif update is not None:
        _cells(report, _SKIPPED_SHOWN)
        output.say(f"Changed {len(report.corrections):,} cells. `closeup undo` takes the update back.")
    else:
        done = f"Added {listed(report.added)}" if any(report.added.values()) else "No statement was new"
        output.say(f"{done}. `closeup undo` takes the import back.")
    if report.conflicts and not given["dry_run"]:
        output.say(f"{len(report.conflicts):,} conflicts are left for you to settle; `closeup conflicts` lists them.")
    remarks(report.notes, report.skipped, list_skipped)


def _cells(report: closeup.ImportReport, most: int) -> None:
    shown = report.corrections[:most]
    output.lines(f"{one.name}, {one.field}: {output.cell(one.before)} -> {output.cell(one.after)}" for one in shown)
    output.lines(f"{name}: the file no longer has it" for name in report.dropped[:most])
    for one in report.conflicts[:most]:
        ours, theirs = output.cell(one.ours), output.cell(one.theirs)
        output.lines([f"{one.name}, {one.field}: a conflict; {ours} stays, and the file says {theirs}"])


@contextmanager
def _collection(dry_run: bool) -> Iterator[closeup.Collection]:
    """A dry run makes no collection."""
    try:
        collection = options.collection(create=not dry_run)
    except closeup.NotFound:
        with tempfile.TemporaryDirectory() as folder, closeup.open(folder, create=True) as empty:
            yield empty
    else:
        yield collection


def listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{what} {count:,}" for what, count in counts.items()) or "nothing"


def remarks(notes: list[str], skipped: list[tuple[str, str]], everything: bool) -> None:
    for note in notes:
        output.say(f"Note: {note}")
    for reason, count in Counter(reason for _, reason in skipped).most_common():
        output.say(f"Left out {count:,}: {reason}")
    for what, reason in skipped[: None if everything else _SKIPPED_SHOWN]:
        output.say(f"  {what if everything else what[:200]} ({reason})")
    if len(skipped) > _SKIPPED_SHOWN and not everything:
        output.say(f"  … and {len(skipped) - _SKIPPED_SHOWN:,} more; --list-skipped lists them all")
