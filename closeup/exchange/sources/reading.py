"""Reads several sources at once. One that fails or is slow holds up no other."""

import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from typing import Any

from closeup.exchange.sources import cells, files, sql
from closeup.exchange.sources.headings import Clues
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
            found = files.read(where, datatypes, clues)
        prefixes = where.prefixes or ("",) * len(datatypes)
        meanings: list[dict[str, list[Any]]] = [
            cells.values(found, datatype, where.decimal, where.dates)
            if datatype
            else cells.names(found, index, prefixes[index], where.separator)
            for index, datatype in enumerate(datatypes)
        ]
        return Delivery(cells.rows(found, meanings), found.notes)
