"""What every import and export is given, and what it reports."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import BinaryIO, TypeAlias

from pyroaring import BitMap

from indexer.report import Progress, and_more
from kb.budget import Budget
from kb.editing.change import Change
from kb.language import syntax as s
from kb.state import Reading


def silent(_done: int, _total: int) -> None:
    pass


@dataclass(frozen=True)
class Options:
    complete: bool = False
    encoding: str | None = None
    folder: str | None = None
    key: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    delimiter: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    dates: str | None = None
    replace: bool = False
    prefix: str | None = None
    descriptor: str | None = None
    progress: Progress = silent
    trust: bool = False


@dataclass
class Outcome:
    counts: Counter[str] = field(default_factory=Counter)
    reading: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)
    drawn: set[int] = field(default_factory=set)
    """Documents that have a file and got regions."""

    def note_some(self, what: str, examples: list[str]) -> None:
        if examples:
            more = and_more(len(examples), 3)
            self.notes.append(f"{what}: {', '.join(example[:200] for example in examples[:3])}{more}")


Store: TypeAlias = Callable[[Change, Outcome], None]
"""Files are read before the change begins, so that other writers wait only while this runs."""


@dataclass(frozen=True)
class Export:
    reading: Reading
    target: BinaryIO
    format: str
    chosen: BitMap | None
    """The individuals to export; None for all."""
    budget: Budget
    yes: Callable[[s.Expr], BitMap]
    outcome: Outcome
    progress: Progress = silent
    closures: bool = False
    descriptor: str | None = None

    def among(self, individuals: BitMap) -> BitMap:
        return individuals if self.chosen is None else individuals & self.chosen
