"""Reads several sources at once. One that fails or is slow holds up no other."""

import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from closeup.exchange.registry import FORMATS
from closeup.exchange.sheets.headings import Clues
from closeup.exchange.sheets.layout import Sheet, read_columns
from closeup.exchange.source import Source as File
from closeup.exchange.sources import cells, sql
from closeup.exchange.sources.locations import Location
from kb.errors import Error
from kb.language.values import Datatype
from kb.sources.answering import Delivery, Request
from kb.store.names import normal


def deliver(requests: Mapping[Request, Clues]) -> dict[Request, Delivery]:
    readers = {request: _Reader(request, clues) for request, clues in requests.items()}
    return {request: reader.delivery() for request, reader in readers.items()}


class _Reader:
    def __init__(self, request: Request, clues: Clues) -> None:
        self._location = Location.load(request.source.location)
        self._deadline = time.monotonic() + self._location.timeout
        self._outcome: Future[Delivery] = Future()
        # A daemon, since a driver or a network drive that hangs must not keep the program from ending.
        threading.Thread(target=self._run, args=(request.datatypes, clues), daemon=True).start()

    def delivery(self) -> Delivery:
        try:
            return self._outcome.result(max(0, self._deadline - time.monotonic()))
        except TimeoutError:
            return Delivery(failure=f"it took more than {self._location.timeout:g} s; add it with a longer --timeout")
        except Error as error:
            return Delivery(failure=str(error))

    def _run(self, datatypes: Sequence[Datatype | None], clues: Clues) -> None:
        try:
            self._outcome.set_result(self._read(datatypes, clues))
        except Exception as error:
            self._outcome.set_exception(error)

    def _read(self, datatypes: Sequence[Datatype | None], clues: Clues) -> Delivery:
        where = self._location
        if where.url and where.sql:
            found = sql.read(where.url, where.sql, where.columns, len(datatypes), self._deadline)
            found.columns = [list(map(normal, column)) for column in found.columns]
        else:
            found = _read_file(where, datatypes, clues)
        prefixes = where.prefixes or ("",) * len(datatypes)
        meanings: list[dict[str, list[Any]]] = [
            cells.values(found, datatype, where.decimal, where.dates)
            if datatype
            else cells.names(found, index, prefixes[index], where.separator)
            for index, datatype in enumerate(datatypes)
        ]
        return Delivery(cells.rows(found, meanings), found.notes)


def _read_file(location: Location, datatypes: Sequence[Datatype | None], clues: Clues) -> cells.Cells:
    notes: list[str] = []
    # In a file of one column, a stray comma is more likely a fault than a part of a name.
    sheet = Sheet.from_text(_text(location, notes), location.delimiter, default_delimiter=",")
    found = read_columns(sheet, location.columns, location.header, datatypes, clues)
    if sheet.rows:
        notes += found.notes
    else:
        notes = found.notes  # The encoding of an empty file is not worth a note.
    return cells.Cells("line", found.lines, found.columns, points_are_usual=sheet.delimiter != ";", notes=notes)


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
