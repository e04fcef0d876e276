"""Finds the document that a file name in somebody else's file means."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

import sqlalchemy as sa

from closeup.exchange.jobs import Outcome
from closeup.exchange.naming import is_name
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import bulk, tables
from kb.store.names import normal
from kb.store.rows import DocumentRow

KEY = "imported_as"
"""In a document's `extra`: the names by which imports found it, which still find it after it has moved."""


class Picture(NamedTuple):
    file_name: str
    width: int | None = None
    height: int | None = None


class _Candidate(NamedTuple):
    id: int
    name: str
    on_disk: str


def clean_path(file_name: str, folder: str | None = None) -> str:
    path = normal(file_name.strip()).replace("\\", "/")
    while path.startswith("./"):
        path = path[2:]
    return f"{clean_path(folder).rstrip('/')}/{path}" if folder else path


def extra_of(text: str | None) -> dict[str, Any]:
    found: dict[str, Any] = json.loads(text) if text else {}
    return found


def stored_documents(connection: sa.Connection, ids: Sequence[int]) -> dict[int, DocumentRow]:
    found = bulk.among(connection, sa.select(tables.documents), tables.documents.c.id, ids)
    return {row[0]: DocumentRow(*row) for row in found}


def remembering(row: DocumentRow, file_name: str, **keys: Any) -> DocumentRow:
    extra = keys | extra_of(row.extra)
    extra[KEY] = list(dict.fromkeys([*extra.get(KEY, []), file_name]))
    return row if extra == extra_of(row.extra) else row._replace(extra=json.dumps(extra, separators=(",", ":")))


def match_documents(change: Change, file_names: set[str]) -> dict[str, int]:
    return _Finder(change, file_names).found


def find_documents(change: Change, outcome: Outcome, pictures: Sequence[Picture]) -> list[DocumentRow]:
    """A row for each. Rows of documents that are new are for the caller to store."""
    for picture in pictures:
        if not is_name(picture.file_name):
            raise Error(f"{picture.file_name!r:.80} cannot be the name of a picture")
    found = match_documents(change, {picture.file_name for picture in pictures})
    stored = stored_documents(change.connection, list(set(found.values())))
    new = sorted({picture.file_name for picture in pictures} - found.keys())
    found.update(zip(new, change.individuals(new), strict=True))
    outcome.counts["documents"] += len(new)
    return [
        stored.get(found[name]) or DocumentRow(found[name], width=width, height=height)
        for name, width, height in pictures
    ]


class _Finder:
    """An exact name counts first, then the name that an earlier import used, then the end of the path."""

    def __init__(self, change: Change, wanted: set[str]) -> None:
        self.found: dict[str, int] = {}
        self._earlier: dict[str, list[_Candidate]] = defaultdict(list)
        self._by_ending: dict[str, list[_Candidate]] = defaultdict(list)
        self._by_name: dict[str, _Candidate] = {}
        self._scan(change.connection, wanted)
        for name in wanted - self.found.keys() if self._by_name or self._earlier else ():
            candidates = self._earlier.get(name) or self._by_ending.get(name) or self._within(name)
            if len(candidates) > 1:
                first, second = (quote(candidate.name) for candidate in candidates[:2])
                raise Error(f"{quote(name)} could be {first} or {second}; name the pictures' folder with --folder")
            if candidates:
                self.found[name] = candidates[0].id

    def _scan(self, connection: sa.Connection, wanted: set[str]) -> None:
        documents, names = tables.documents.c, tables.names
        roots = {
            id: unquote(location).replace("\\", "/") for id, _, location in connection.execute(tables.roots.select())
        }
        bases = {name.rpartition("/")[2] for name in wanted}
        query = sa.select(documents.id, names.c.name, documents.root, documents.extra)
        for batch in bulk.scan(connection, query.join(names, names.c.id == documents.id)):
            for id, name, root, extra in batch:
                if name in wanted:
                    self.found[name] = id
                    continue
                for earlier in wanted.intersection(extra_of(extra)[KEY]) if extra and f'"{KEY}"' in extra else ():
                    self._earlier[earlier].append(_Candidate(id, name, ""))
                if root is not None and name.rpartition("/")[2] in bases:
                    self._offer(_Candidate(id, name, normal(f"{roots[root]}/{name.partition('/')[2]}")), wanted)

    def _offer(self, candidate: _Candidate, wanted: set[str]) -> None:
        self._by_name[candidate.name] = candidate
        for ending in wanted.intersection([*_endings(candidate.name), *_endings(candidate.on_disk)]):
            self._by_ending[ending].append(candidate)

    def _within(self, path: str) -> list[_Candidate]:
        """The path may be the longer of the two, as on the computer where the file was made."""
        return [self._by_name[ending] for ending in _endings(path) if ending in self._by_name][:1]


def _endings(path: str) -> list[str]:
    parts = path.split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]
