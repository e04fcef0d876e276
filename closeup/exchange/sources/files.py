"""The cells of a CSV file. It may lack headings, which a table that is imported may not."""

from collections.abc import Sequence
from pathlib import Path

from closeup.exchange.registry import FORMATS
from closeup.exchange.source import Source as File
from closeup.exchange.sources import headings
from closeup.exchange.sources.cells import Cells, folded, positions
from closeup.exchange.sources.locations import Location
from closeup.exchange.tables import grid
from kb.errors import Error
from kb.language.values import Datatype

_TITLE_LINES = 200


def read(location: Location, datatypes: Sequence[Datatype | None], clues: headings.Clues) -> Cells:
    notes: list[str] = []
    # In a file of one column, a stray comma is more likely a fault than a part of a name.
    delimiter, records = grid.read_lines(_text(location, notes), location.delimiter, lone=",")
    if not records:
        return Cells("line", [], [[] for _ in datatypes], True, ["the file is empty"])
    titles = [one for one in location.columns if isinstance(one, str)]
    start = grid.title_rows(records) if location.header and not titles else _start(records, titles)
    if start and not titles:
        notes.append(f"what stands above line {records[start][0]} was passed over as a title")
    records = _without_footers(records[start:], notes)
    width = _width(records, bool(titles or location.header), delimiter)
    chosen = positions(location.columns, [*records[0][1], *[""] * width][:width], len(datatypes))
    columns = [[cells[index] if index < len(cells) else "" for _, cells in records] for index in chosen]
    has_header = bool(titles) or location.header
    if not titles and location.header is None:
        has_header = _guessed(records[0][0], columns, datatypes, clues, notes)
    # Files that were put end to end repeat their headings.
    kept = [index for index, (_, cells) in enumerate(records) if not (has_header and cells == records[0][1])]
    if has_header and (repeats := len(records) - len(kept) - 1):
        notes.append(f"lines that repeat the headings were passed over: {repeats:,}")
    lines, columns = [records[index][0] for index in kept], [[column[index] for index in kept] for column in columns]
    return Cells("line", lines, columns, delimiter != ";", notes)


def _text(location: Location, notes: list[str]) -> str:
    path = Path(str(location.csv))
    try:
        if path.exists() and not path.is_file():
            raise Error(f"{path} is not a file")
        file = File(path, location.encoding)
        file.check_size(FORMATS["csv"])
        if file.head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            raise Error("this is a workbook or an archive; save it as CSV")
        if file.is_xml or file.is_json:
            raise Error(f"this is {'XML or a web page' if file.is_xml else 'JSON'}, not CSV")
        text = file.text()
    except OSError as error:
        raise Error(f"{path}: {error.strerror}") from None
    notes += file.notes
    return text


def _start(records: list[grid.Line], titles: list[str]) -> int:
    """What stands above the named headings is a title."""
    wanted = set(map(folded, titles))
    found = (index for index, (_, cells) in enumerate(records[:_TITLE_LINES]) if wanted <= set(map(folded, cells)))
    return next(found, 0)


def _without_footers(records: list[grid.Line], notes: list[str]) -> list[grid.Line]:
    while len(records) > 1 and grid.is_footer(records[-1][1], len(records[0][1])):
        line, cells = records.pop()
        notes.append(f"line {line} ({cells[0][:60]}) was passed over as a total or a remark below the table")
    return records


def _width(records: list[grid.Line], has_header: bool, delimiter: str) -> int:
    """A cell too many or too few may have moved the others into wrong columns."""
    first = records[0][1]
    used = max(index + 1 for _, cells in records for index, cell in enumerate(cells[: len(first)]) if cell)
    # Some programs leave out the blank cells at the end of every row.
    trimmed = has_header and used > 2 and all(cells[-1] for _, cells in records)
    for line, cells in records:
        if any(cells[used:]) or (len(cells) < used and (not trimmed or len(cells) == 1)):
            remedy = f"quote cells that hold {delimiter!r}, or see --delimiter and --column"
            raise Error(f"line {line} has {len(cells):,} cells, but line {records[0][0]} has {used:,}; {remedy}")
    return used


def _guessed(
    line: int, columns: list[list[str]], datatypes: Sequence[Datatype | None], clues: headings.Clues, notes: list[str]
) -> bool:
    first = [column[0] for column in columns]
    guess = headings.guess(first, [column[1:] for column in columns], datatypes, clues)
    if not guess.is_sure:
        shown, taken = ", ".join(cell[:60] for cell in first), "headings" if guess.is_header else "a row"
        notes.append(f"line {line} ({shown}) was taken for {taken}; add the source with --header or --no-header")
    return guess.is_header
