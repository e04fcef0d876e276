"""Finds the document that a file name in somebody else's file means."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

from closeup.exchange.jobs import Outcome
from closeup.exchange.naming import is_name
from closeup.exchange.store import named_documents
from contentlayer import folders
from contentlayer.extras import read_extra, write_extra
from indexer.store.documents import by_content, read_roots
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import queries
from kb.store.database import Connection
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
    """Spells a file name as documents are named: in NFC, with forward slashes, and with `folder` in front."""
    path = normal(file_name.strip()).replace("\\", "/")
    while path.startswith("./"):
        path = path[2:]
    return f"{clean_path(folder).rstrip('/')}/{path}" if folder else path


def remembering(row: DocumentRow, file_name: str, **records: Any) -> DocumentRow:
    """Returns the row with the name that it was found by, and with those of a format's `records` that it lacks."""
    before = read_extra(row.extra)
    extra = records | before
    extra[KEY] = list(dict.fromkeys([*before.get(KEY, []), file_name]))
    return row if extra == before else row._replace(extra=write_extra(extra))


def match_documents(change: Change, file_names: set[str]) -> dict[str, int]:
    """Returns the document for each of the file names that has one. It raises if a name fits several."""
    current = {name: folders.current_path(change, name) for name in file_names}
    found = _Finder(change, file_names | set(current.values())).found
    return {name: id for name, now in current.items() if (id := found.get(name) or found.get(now))}


def match_contents(
    change: Change, contents: Mapping[str, str | None], fold: bool = False
) -> dict[str, tuple[int, str]]:
    """For the documents of an own export, given with their contents: the id and the name of each that is here.

    A colleague may have indexed the same files under another folder's name. If they can see ours too, they have each
    picture twice, and `fold` makes the two one again.
    """
    connection = change.connection
    ids = change.names.ids(contents)
    stored = queries.documents(connection, ids.values())
    found = {name: id for name, id in ids.items() if id in stored}
    strangers = {name: content for name, content in contents.items() if content and name not in ids}
    copies = by_content(connection, set(strangers.values()))
    taken = set(found.values())
    for name, content in strangers.items():
        free = [row for row in copies.get(content, ()) if row.id not in taken]
        free = free or (list(copies.get(content, ())) if fold else [])
        # Of several copies, the one in the same place within its folder is meant.
        in_place = [row for row in free if unquote(row.location or "") == name.partition("/")[2]]
        if free:
            found[name] = (in_place or free)[0].id
            taken.add(found[name])
    local = change.names.of(found.values())
    return {name: (id, local[id]) for name, id in found.items()}


def find_documents(change: Change, outcome: Outcome, pictures: Sequence[Picture]) -> list[DocumentRow]:
    """Returns a row for each picture, and names a new document where none matches. The caller stores new rows."""
    for picture in pictures:
        if not is_name(picture.file_name):
            raise Error(f"{picture.file_name!r:.80} cannot be the name of a picture")
    found = match_documents(change, {picture.file_name for picture in pictures})
    stored = queries.documents(change.connection, list(set(found.values())))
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
        if not self._by_name and not self._earlier:
            return
        for name in wanted - self.found.keys():
            candidates = self._earlier.get(name) or self._by_ending.get(name) or self._within(name)
            if len(candidates) > 1:
                first, second = (quote(candidate.name) for candidate in candidates[:2])
                raise Error(f"{quote(name)} could be {first} or {second}; name the pictures' folder with --folder")
            if candidates:
                self.found[name] = candidates[0].id

    def _scan(self, connection: Connection, wanted: set[str]) -> None:
        folders = {id: unquote(root.location).replace("\\", "/") for id, root in read_roots(connection).items()}
        last_parts = {name.rpartition("/")[2] for name in wanted}
        for id, name, root, extra in named_documents(connection):
            if name in wanted:
                self.found[name] = id
                continue
            # Searching the text first saves parsing the JSON of every document.
            if extra and f'"{KEY}"' in extra:
                for earlier in wanted.intersection(read_extra(extra)[KEY]):
                    self._earlier[earlier].append(_Candidate(id, name, ""))
            if root is not None and name.rpartition("/")[2] in last_parts:
                on_disk = normal(f"{folders[root]}/{name.partition('/')[2]}")
                self._offer(_Candidate(id, name, on_disk), wanted)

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
