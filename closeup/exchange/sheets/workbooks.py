"""Reads one sheet of a workbook (xlsx, xls or ods) as rows of text, spelled as a CSV file would have them."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from closeup.exchange.sheets.records import MAX_COLUMNS, Row
from kb.errors import Error
from kb.language.scope import suggest
from kb.language.values import to_text
from kb.store.names import normal

MAX_UNPACKED = 2_000_000_000
MAX_CELLS = 50_000_000

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')


class Worksheet(NamedTuple):
    name: str
    rows: list[Row]
    others: list[str]
    """The names of the other sheets."""
    has_fractions: bool
    """Whether some cell is a number, and not text, with a fraction."""


def read_worksheet(content: bytes, wanted: str | None) -> Worksheet:
    """Reads the sheet of this name, or else the first visible one that holds anything."""
    try:
        _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = [one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible]
        for name in [_named(wanted, book.sheet_names)] if wanted else visible:
            values: Sequence[Sequence[object]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            if rows := _rows(values):
                has_fractions = any(isinstance(cell, float) and cell % 1 for row in values for cell in row)
                return Worksheet(name, rows, [other for other in book.sheet_names if other != name], has_fractions)
    except PasswordError:
        raise Error("the workbook is protected by a password; save it without one") from None
    except (CalamineError, zipfile.BadZipFile, OSError, ValueError, OverflowError) as error:
        raise Error(f"this workbook cannot be read ({error!s:.200}); save it again, or as CSV") from None
    raise Error("the table is empty")


def _named(wanted: str, names: list[str]) -> str:
    alike = [name for name in names if normal(name).casefold() == normal(wanted).casefold()]
    if not alike:
        raise Error(f"there is no sheet {wanted!r:.80}, among: {', '.join(names)}{suggest(wanted, names)}")
    return alike[0]


def _check_size(content: bytes) -> None:
    """The library holds a sheet as one rectangle, so a single stray cell far away could take all the memory."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(one.file_size for one in archive.infolist()) > MAX_UNPACKED:
            raise Error(f"a workbook may unpack to at most {MAX_UNPACKED // 1_000_000:,} MB; save it as CSV")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as sheet:
                    declared = _DIMENSION.findall(sheet.read(4096))
                # The declared size includes cells that are only formatted.
                if _extent(declared) > MAX_CELLS and _extent(_FILLED_CELL.findall(archive.read(name))) > MAX_CELLS:
                    raise Error(f"a sheet may span at most {MAX_CELLS:,} cells; delete what lies far from the table")


def _extent(cells: list[tuple[bytes, bytes]]) -> int:
    letters = {column for column, _ in cells}
    columns = (sum((letter - 64) * 26**place for place, letter in enumerate(one[::-1])) for one in letters)
    return int(max(columns, default=0) * max((int(row) for _, row in cells), default=0))


def _rows(values: Sequence[Sequence[object]]) -> list[Row]:
    rows = [Row(line, cells) for line, row in enumerate(values, 1) if any(cells := list(map(_text, row)))]
    # A table need not begin in the first column.
    margin = min((next(index for index, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    if rows and len(rows[0].cells) - margin > MAX_COLUMNS:
        raise Error(f"a table may have at most {MAX_COLUMNS:,} columns")
    return [Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def _text(value: object) -> str:
    if isinstance(value, str):
        return normal(value.replace("\r\n", "\n").replace("\0", "").strip().strip("\ufeff\u200b"))
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, and those beyond are the noise of its sums.
        return to_text(Decimal(f"{value:.15g}"))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return to_text(value) if isinstance(value, bool | date) else str(value)
