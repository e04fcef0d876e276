"""The protocol of a format: what its reader and its writer are given, and what they report."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO, Protocol, TypeAlias

from pyroaring import BitMap

from closeup.exchange.source import Source
from contentlayer.corrections.conflicts import Conflict, Correction
from contentlayer.corrections.editions import Edition
from contentlayer.messages import and_more
from contentlayer.store.corrections import ConflictRow
from indexer.report import Progress
from kb.budget import Budget
from kb.editing.change import Change
from kb.language import syntax as s
from kb.snapshot import Snapshot

_EXAMPLES_SHOWN = 3


def silent(_done: int, _total: int) -> None:
    """Stands in for a progress callback that was not given."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The user's choices for an import. `Collection.import_file` describes each."""

    complete: bool = False
    encoding: str | None = None
    folder: str | None = None
    key: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    delimiter: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    dates: str | None = None
    replace: bool = False
    prefix: str | None = None
    descriptor: str | None = None
    trust: bool = False
    update: bool | str = False
    progress: Progress = silent


@dataclass
class Outcome:
    """What a reader or writer has to tell the user. It becomes the report."""

    counts: Counter[str] = field(default_factory=Counter)
    """How many documents, statements and so on were added or written."""
    reading: list[str] = field(default_factory=list)
    """How the file was understood."""
    notes: list[str] = field(default_factory=list)
    """What is worth checking."""
    skipped: list[tuple[str, str]] = field(default_factory=list)
    """What was left out, each with the reason."""
    drawn: set[int] = field(default_factory=set)
    """The documents that have a file and got regions. Those regions are described after the import."""

    # The rest is for updates. A reader that stores through `storing` need not look at it.
    edition: Edition | None = None
    """During an update, what the file says is gathered here instead of being stored."""
    is_earlier: bool = False
    """Whether the file is the earlier of the two editions, of which nothing at all is to be stored."""
    shared: dict[str, Any] = field(default_factory=dict)
    """For a reader to keep what it must decide alike in both editions."""
    repeated: list[tuple[int, int, int, int]] = field(default_factory=list)
    """What the file says that another import had said already."""
    contested: list[ConflictRow] = field(default_factory=list)
    """Where a plain import has kept the collection's word against the file's."""
    corrections: list[Correction] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)

    def note_some(self, what: str, examples: list[str]) -> None:
        """Adds a note that names the first few examples. Without examples it adds nothing."""
        if examples:
            shown = ", ".join(example[:200] for example in examples[:_EXAMPLES_SHOWN])
            self.notes.append(f"{what}: {shown}{and_more(len(examples), _EXAMPLES_SHOWN)}")


@dataclass(frozen=True, kw_only=True)
class Export:
    snapshot: Snapshot
    """The collection at one revision."""
    target: BinaryIO
    """The file to write. It replaces the user's file only if the writer returns without an error."""
    format: str
    chosen: BitMap | None
    """The individuals that the user's query chose, or None if there was no query."""
    budget: Budget
    yes: Callable[[s.Expr], BitMap]
    """Asks the reasoner for the individuals that are known to be in a class expression."""
    outcome: Outcome
    progress: Progress = silent
    closures: bool = False
    descriptor: str | None = None
    order: list[int] | None = None
    """The chosen, if the user gave them in an order."""

    def in_order(self, individuals: BitMap) -> list[int]:
        """Returns some of the chosen in the user's order, or else in that in which they were added."""
        return list(individuals) if self.order is None else [id for id in self.order if id in individuals]

    def among(self, individuals: BitMap) -> BitMap:
        """Returns those of the individuals that are to be exported."""
        return individuals if self.chosen is None else individuals & self.chosen


Store: TypeAlias = Callable[[Change, Outcome], None]
"""Writes what a reader has parsed into the collection. If it raises, nothing is changed."""


class Reader(Protocol):
    def __call__(self, source: Source, options: Options, /) -> Store:
        """Parses the file, and returns the function that stores it.

        Parsing comes before the change begins, so that other writers have to wait only while the result is stored.
        """


class Writer(Protocol):
    def __call__(self, export: Export, /) -> None:
        """Writes to `export.target`, and lists in `export.outcome` what the format cannot express."""
