"""The names of things that have none of their own.

Such a thing is numbered after the document that owns it: `Pictures/a.jpg#1`. No other module knows that spelling.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from contentlayer.store import content as store
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH
from kb.store import queries
from kb.store.database import Connection
from kb.store.names import storable

SEPARATOR = "#"
_LONGEST_PERSON = 200
_FILE_SUFFIX = re.compile(r"\.\w+$")


class Numbered(NamedTuple):
    owner: str
    digits: str


def split(name: str) -> Numbered | None:
    """The owner and the number, if the name is spelled as a thing's. The owner need not exist."""
    owner, _, digits = name.rpartition(SEPARATOR)
    return Numbered(owner, digits) if owner and digits.isascii() and digits.isdigit() else None


def join(owner: str, number: int) -> str:
    return f"{owner}{SEPARATOR}{number}"


def digits_of(name: str) -> str | None:
    numbered = split(name)
    return numbered.digits if numbered else None


def is_owned_by(name: str, owner: str | None) -> bool:
    numbered = split(name)
    return numbered is not None and numbered.owner == owner


def is_owned_by_file(name: str) -> bool:
    """Going by the spelling alone, for where no lookup is possible. `Agent #7` is a name, and `a.jpg#7` is not."""
    numbered = split(name)
    return numbered is not None and _FILE_SUFFIX.search(numbered.owner) is not None


def owner_of(change: Change, name: str) -> int | None:
    """The document that the name is numbered after, if there is one."""
    numbered = split(name)
    if numbered is None:
        return None
    id = change.names.ids([numbered.owner]).get(numbered.owner)
    return id if id and id in change.before.facts.members_of(builtins.DOCUMENT) else None


def in_other_case(change: Change, name: str) -> int | None:
    """The one individual in a picture whose name differs from this one only in letter case."""
    if len(name) > _LONGEST_PERSON or not storable(name):
        return None
    # Spell it letter by letter in each case, and keep the starts that some name has. That needs no further index.
    starts = [""]
    for letter in name:
        cases = {letter, letter.lower(), letter.upper()}
        longer = [start + case for start in starts for case in sorted(cases)]
        starts = [one for one in longer if len(cases) == 1 or store.has_name_starting(change.connection, one)]
    links = queries.links_to(change.connection, change.names.ids(starts).values())
    depicted = {link.object for link in links if link.predicate == builtins.DEPICTS}
    return min(depicted) if len(depicted) == 1 else None


def things_of(connection: Connection, document: str) -> dict[int, int]:
    """The ids of the things and regions that are named after the document, by number."""
    return {number: stored.id for number, stored in sorted(_taken(connection, document).items()) if stored.is_thing}


def parts_of(connection: Connection, documents: Mapping[int, str]) -> set[int]:
    """All that the documents own: their things and their regions. Somebody named is no part of a picture."""
    things = {id for name in documents.values() for id in things_of(connection, name).values()}
    return things | {region.id for region in queries.regions_of(connection, documents)}


def next_names(connection: Connection, document: str, count: int) -> list[str]:
    """Numbers go on from the highest one in use."""
    last = max(_taken(connection, document), default=0)
    return [join(document, last + step) for step in range(1, count + 1)]


def new_thing(change: Change, document: str) -> int:
    (id,) = change.individuals(next_names(change.connection, document, 1))
    return id


def rename_documents(change: Change, new_names: Mapping[int, str]) -> None:
    """The names of their things follow."""
    old_names = change.names.of(new_names)
    renamed = dict(new_names)
    for id, name in new_names.items():
        for number, thing in things_of(change.connection, old_names[id]).items():
            renamed[thing] = join(name, number)
    change.rename(renamed)


class Numbering:
    """Makes things for many documents at once. It reads every number in use first, which pays off in an import."""

    def __init__(self, change: Change) -> None:
        self._change = change
        self._last: dict[str, int] = {}
        for name in store.names_containing(change.connection, SEPARATOR):
            numbered = split(name)
            if numbered and int(numbered.digits) > self._last.get(numbered.owner, 0):
                self._last[numbered.owner] = int(numbered.digits)

    def new_things(self, owners: NDArray[np.int64]) -> range:
        """A new thing for each of these owners, which are in ascending order and may repeat."""
        unique, counts = np.unique(owners, return_counts=True)
        owner_names = self._change.names.of(unique.tolist())
        names: list[str] = []
        for id, count in zip(unique.tolist(), counts.tolist(), strict=True):
            owner = owner_names[id]
            last = self._last.get(owner, 0)
            names += [f"{owner}{SEPARATOR}{number}" for number in range(last + 1, last + count + 1)]
            self._last[owner] = last + count
            if len(names[-1]) > MAX_NAME_LENGTH:
                raise Error(f"{quote(owner[:80])}… is too long a name to number its things after it")
        ids = self._change.new_ids(len(names))
        self._change.insert_individuals(zip(ids, names, strict=True))
        return ids


def _taken(connection: Connection, document: str) -> dict[int, store.StoredName]:
    """Every name that has one of the document's numbers, even if it names a class or another document."""
    # ":" is the character after "9".
    first, last = f"{document}{SEPARATOR}0", f"{document}{SEPARATOR}:"
    taken = {}
    for stored in store.names_between(connection, first, last):
        numbered = split(stored.name)
        # Closeup never writes a leading zero, and "#01" must not be taken for "#1".
        if numbered and numbered.owner == document and not numbered.digits.startswith("0"):
            taken[int(numbered.digits)] = stored
    return taken
