"""Checking, backing up and copying a collection."""

import shutil
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from closeup.core.locating import Location, connect, is_address
from closeup.core.vectors import Vectors
from indexer.locations import DATABASE
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.editing.checking import inconsistency
from kb.errors import Error
from kb.explain.hierarchy import Hierarchy
from kb.keys.normal_form import diagnoses
from kb.snapshot import Snapshot
from kb.store import integrity, transfer
from kb.store.database import Database


@dataclass(frozen=True)
class KeyInfo:
    """What the keys say of one class."""

    key: list[str]
    """The paths of a minimal key; none if the class has no key."""
    normal_form: bool | None
    """Whether the class is in object normal form; None if that could not be decided."""
    reason: str
    """Why it is not, or why that is undecided."""


@dataclass(frozen=True)
class CheckReport:
    """What `Collection.check` found."""

    problems: list[str]
    """Damage to the store."""
    empty_classes: dict[str, list[str]]
    """Each class that can have no member, with a minimal set of statements that says so."""
    individuals: int
    keys: dict[str, KeyInfo] = field(default_factory=dict)
    """Each class that a key speaks of. These are advice, and do not count against `ok`."""

    @property
    def ok(self) -> bool:
        """Whether there is no damage and no empty class."""
        return not (self.problems or self.empty_classes)


def check(kb: KnowledgeBase, vectors: Vectors, timeout: float | None) -> CheckReport:
    problems = kb.database.damage()
    with kb.database.reading() as connection:
        problems += integrity.problems(connection)
    if problems:
        return CheckReport(problems, {}, 0)

    kb.discard_derived()
    vectors.discard()
    with kb.snapshot() as snapshot:
        for descriptor in snapshot.radii:
            vectors.space(snapshot.connection, descriptor)
        return _check_logic(snapshot, Budget(timeout))


def backup(database: Database, folder: Location) -> None:
    if is_address(folder):
        raise Error("a backup goes to a folder; 'copy' takes a URL")
    target = Path(folder).expanduser().absolute()
    # The copy gets its name last, so that half a backup never opens as a collection.
    scratch = target / f"{DATABASE}.part"
    try:
        target.mkdir(parents=True, exist_ok=True)
        if any(target.iterdir()):
            raise Error(f"{target} is not empty; a backup never overwrites anything, so name a new folder")
        if shutil.disk_usage(target).free < database.size():
            raise Error(f"there is no room for the backup in {target}")
        try:
            database.copy_to(scratch)
            scratch.rename(target / DATABASE)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise Error(f"the backup could not be written to {target}: {error.strerror}") from None


def copy(database: Database, location: Location) -> None:
    target, _ = connect(location, create=True)
    with closing(target):
        transfer.copy(database, target)


def _check_logic(snapshot: Snapshot, budget: Budget) -> CheckReport:
    vocabulary = snapshot.facts.vocabulary
    clash = inconsistency(snapshot, budget)
    classes = Hierarchy(snapshot.schema, budget)
    empty = {vocabulary[id].name: snapshot.names.write(classes.why_empty(id)) for id in classes.empty}
    keys = {vocabulary[id].name: KeyInfo(*found) for id, found in diagnoses(snapshot.schema, classes, budget)}
    return CheckReport(
        problems=[str(clash)] if clash else [],
        empty_classes=dict(sorted(empty.items())),
        individuals=len(snapshot.facts.individuals),
        keys=dict(sorted(keys.items())),
    )
