"""Names are remembered.

A file goes on using a name after a person has corrected it. So each rename, merge, move and deletion is recorded, and
whoever reads a name from a file asks here before making something new of it.
"""

from hashlib import blake2b
from weakref import WeakKeyDictionary

from contentlayer.store import corrections as store
from contentlayer.store.corrections import FormerName
from kb.editing.change import Change
from kb.language.syntax import Kind
from kb.store.database import Connection

FOLDER = "folder"
"""The kind of a root's former name. The other kinds are those of the language."""
_PARENT = "parent"

_OF_CHANGE: WeakKeyDictionary[Change, "FormerNames"] = WeakKeyDictionary()


class FormerNames:
    def __init__(self, connection: Connection) -> None:
        self._rows = {row.key: row for row in store.former_names(connection)}
        merged = (row for row in self._rows.values() if row.kind != _PARENT and row.id not in (0, row.former_id))
        self._heirs = {row.former_id: row.id for row in merged}
        moves = (row for row in self._rows.values() if row.kind == _PARENT)
        self._moves = {(self.heir(row.id), self.heir(row.former_id)) for row in moves}

    def __bool__(self) -> bool:
        return bool(self._rows)

    def heir(self, id: int) -> int:
        """What it has been merged into, or else itself."""
        for _ in range(len(self._heirs)):  # Undoing out of order could leave a cycle.
            if id not in self._heirs:
                break
            id = self._heirs[id]
        return id

    def heirs(self) -> set[int]:
        """Those into whom another has been merged."""
        return set(map(self.heir, self._heirs))

    def row(self, kind: str, name: str) -> FormerName | None:
        return self._rows.get(_key(kind, name))

    def meant(self, kind: str, name: str) -> int | None:
        """The id that took the name's place. It may have been removed since, in a way that is not recorded."""
        row = self.row(kind, name)
        return self.heir(row.id) if row and row.id else None

    def is_own_name(self, kind: str, name: str, id: int) -> bool:
        """False if the name was that of another, which has been merged into this one."""
        row = self.row(kind, name)
        return row is None or row.former_id == id or self.heir(row.former_id) != id

    def was_under(self, child: int, parent: int) -> bool:
        """Whether a person has taken the class away from under that parent."""
        return (child, parent) in self._moves


def of(change: Change) -> FormerNames:
    if change not in _OF_CHANGE:
        _OF_CHANGE[change] = FormerNames(change.connection)
    return _OF_CHANGE[change]


def symbol(change: Change, name: str, kind: Kind) -> int | None:
    """The class, role or feature that used to have this name, whatever its letter case."""
    id = of(change).meant(kind, name)
    return id if id and id in change.vocabulary and change.vocabulary.kind(id) is kind else None


def individual(change: Change, name: str) -> int | None:
    """The individual that used to have this name."""
    id = of(change).meant(Kind.INDIVIDUAL, name)
    return id if id and change.names.of([id]) else None


def merged_individual(change: Change, name: str) -> int | None:
    """As `individual`, but not for a mere rename. A person who types a name that was given up may mean a new one."""
    row = of(change).row(Kind.INDIVIDUAL, name)
    return individual(change, name) if row and row.id != row.former_id else None


def remember(change: Change, kind: str, name: str, id: int, former_id: int | None = None) -> None:
    """For a rename, `id` had the name itself. For a deletion, `id` is 0."""
    _put(change, FormerName(_key(kind, name), str(kind), name, id, id if former_id is None else former_id))


def remember_parent(change: Change, child: int, parent: int) -> None:
    name = f"{child} {parent}"
    _put(change, FormerName(_key(_PARENT, name), _PARENT, name, child, parent))


def _put(change: Change, row: FormerName) -> None:
    earlier = of(change).row(row.kind, row.name)
    # A name can be used again. What became of its earlier bearer must stay known, under a key that no name has.
    kept = [earlier._replace(key=f"id {earlier.former_id}")] if earlier and earlier.former_id != row.former_id else []
    store.put_former_names(change, [*kept, row])
    del _OF_CHANGE[change]


def _key(kind: str, name: str) -> str:
    # Only individuals and folders tell letter cases apart.
    spelled = name if kind in (Kind.INDIVIDUAL, FOLDER) else name.casefold()
    return blake2b(f"{kind} {spelled}".encode(errors="replace"), digest_size=16).hexdigest()
