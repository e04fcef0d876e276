"""What one edition of a source says, as slots. A slot is like a table's cell: a person would correct it as a whole."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from kb.store import rows
from kb.store.rows import Fact, Origin

# The kinds of slot, and what each holds. They are stored in conflicts, and so never change.
MEMBER = rows.MEMBER
"""An individual's classes."""
LINK = rows.LINK
"""The individuals that one role leads to."""
VALUE = rows.VALUE
"""The text of one feature's value."""
TERM = rows.TERM
"""The terms that are told of an individual."""
AXIOM = rows.AXIOM
"""The terms of the schema, apart from parents. The subject is 0."""
PARENTS = 10
SYNONYMS = 11
NAME = 12
TAGS = 13
"""A class for each tag, with repeats."""
BOXES = 14
"""A picture's annotations, each a `Drawn`."""
CLOSED = 15
"""The classes for which a picture is complete."""
SHAPE = 16
"""A thing's region: as `shape_of` gives it."""
RECORD = 17
"""Only in conflicts: the whole individual, which one side has deleted."""
FILE = 18
"""Only in conflicts: the closures that a picture lost when its file became another picture."""


class Slot(NamedTuple):
    subject: int
    kind: int
    predicate: int = 0
    """The role or the feature."""


class Drawn(NamedTuple):
    """One annotation of a label file."""

    key: str
    """Its id in the file, or an empty string."""
    class_id: int
    box: tuple[float, ...]
    coverage: float
    """It is 0 without a box."""
    polygons: str | None
    extra: str | None
    is_crowd: bool = False
    origin: int = Origin.IMPORT


class Edition:
    def __init__(self) -> None:
        self.slots: dict[Slot, list[Any]] = defaultdict(list)
        self.records: set[int] = set()
        """The individuals and classes that have a row, even if that says nothing."""
        self.origins: dict[tuple[Slot, Any], int] = {}
        """For the entries that are not simply the import's word, such as a tag that a model labelled."""
        self.columns: set[tuple[int, int]] = set()
        """The kind and the predicate of each column that the file has, even if all its cells are blank."""
        self.is_own = False
        """Whether it is one of this collection's exports, which says all that was there, whoever had said it."""
        self.looks_own = False
        """Whether it is laid out as Closeup's exports are."""
        self.has_columns = False
        """Whether it is a table, so that what it has no column for is not meant to be blank."""

    def say(self, slot: Slot, entry: Any, origin: int = Origin.IMPORT) -> None:
        entries = self.slots[slot]
        # The axioms of a large ontology are too many to search each time.
        if slot.kind in (TAGS, BOXES, AXIOM) or entry not in entries:
            entries.append(entry)
        if origin != Origin.IMPORT:
            self.origins[slot, entry] = origin
        self.records.add(slot.subject)
        self.columns.add((slot.kind, slot.predicate))

    def say_facts(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            self.say(slot_of(fact), entry_of(fact), fact.origin)

    def get(self, slot: Slot) -> list[Any]:
        return self.slots.get(slot, [])

    def distance(self, other: "Edition") -> int:
        """In how many slots the two differ."""
        return sum(self.get(slot) != other.get(slot) for slot in self.slots.keys() | other.slots.keys())


def slot_of(fact: Fact) -> Slot:
    return Slot(fact.subject, fact.kind, fact.predicate if fact.kind in (LINK, VALUE) else 0)


def entry_of(fact: Fact) -> Any:
    if fact.kind == VALUE:
        return fact.value
    return fact.object if fact.kind == LINK else fact.predicate


def fact_of(slot: Slot, entry: Any, origin: int) -> Fact:
    if slot.kind == VALUE:
        return rows.valued(slot.subject, slot.predicate, entry, origin)
    if slot.kind == LINK:
        return rows.link(slot.subject, slot.predicate, entry, origin)
    return Fact(slot.subject, slot.kind, entry, 0, origin)
