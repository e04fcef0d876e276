"""Exports a table as an Excel workbook, with numbers and dates as cells of their own kind."""

from datetime import date, datetime, time
from decimal import Decimal

from xlsxwriter import Workbook

from closeup.exchange.jobs import Export
from closeup.exchange.tables.exporting import Table
from kb.errors import Error
from kb.language.values import Datatype, from_text

MAX_ROWS = 1_048_575
MAX_CELL = 32_767

# Excel has no days before 1900, and counts a 29 February in that year.
_FIRST_DAY = date(1900, 3, 1)


def write(export: Export) -> None:
    table = Table(export)
    if len(table.individuals) > MAX_ROWS:
        raise Error(f"a workbook holds at most {MAX_ROWS:,} rows; export to .csv, or narrow it with --query")
    with Workbook(export.target, {"constant_memory": True, "use_zip64": True}) as book:
        sheet, bold = book.add_worksheet("Closeup"), book.add_format({"bold": True})
        styles = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        sheet.set_column(0, len(table.headings) - 1, 20)
        sheet.freeze_panes(1, 1)
        for column, heading in enumerate(table.headings.values()):
            sheet.write_string(0, column, heading, bold)
        for line, row in enumerate(table.rows(), 1):
            for column, (text, datatype) in enumerate(zip(row, table.datatypes, strict=True)):
                if len(text) > MAX_CELL:
                    raise Error(f"a workbook's cell holds {MAX_CELL:,} characters, and {row[0]} has more; use .csv")
                value = _cell(text, datatype)
                if isinstance(value, date):
                    sheet.write_datetime(line, column, value, styles[type(value)])
                elif not isinstance(value, str):
                    sheet.write(line, column, value)
                elif value:  # It is written as a string, so that it is never run as a formula.
                    sheet.write_string(line, column, value)
    table.list_the_rest()


def _cell(text: str, datatype: Datatype | None) -> str | float | bool | date:
    """A value stays text where a cell of its own kind would change it."""
    value = from_text(text, datatype) if text and datatype else text
    if isinstance(value, Decimal):
        return float(value) if Decimal(f"{float(value):.15g}") == value else text
    if isinstance(value, datetime):
        return value if value.date() >= _FIRST_DAY and not value.microsecond and value.time() != time() else text
    if isinstance(value, date):
        return value if value >= _FIRST_DAY else text
    return value if isinstance(value, bool) else text
