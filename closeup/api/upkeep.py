"""Checking, classifying and copying a collection."""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from closeup.api.core import Core
from closeup.locating import is_address
from indexer.locations import DATABASE
from kb.budget import Budget
from kb.errors import Error
from kb.explain.clashes import contradiction
from kb.explain.hierarchy import Hierarchy
from kb.keys.normal_form import diagnoses
from kb.keys.refusal import broken_key
from kb.reasoner.reasoner import Reasoner
from kb.reasoner.world import InconsistentError
from kb.state import Reading
from kb.store import integrity


@dataclass(frozen=True)
class ClassInfo:
    parents: list[str]
    """The smallest classes that contain it."""
    equivalents: list[str]
    empty: bool
    """The schema leaves no room for a member."""


@dataclass(frozen=True)
class KeyInfo:
    key: list[str]
    """The paths of a minimal key; none if the class has no key."""
    normal_form: bool | None
    """Whether the class is in object normal form; None if that could not be decided."""
    reason: str
    """Why it is not, or why that is undecided."""


@dataclass(frozen=True)
class CheckReport:
    problems: list[str]
    """Damage to the store."""
    empty_classes: dict[str, list[str]]
    """Each class that can have no member, with a minimal set of statements that says so."""
    individuals: int
    keys: dict[str, KeyInfo] = field(default_factory=dict)
    """Each class that a key speaks of. These are advice, and do not count against `ok`."""

    @property
    def ok(self) -> bool:
        return not (self.problems or self.empty_classes)


class Upkeep(Core):
    def hierarchy(self, *, timeout: float | None = None) -> dict[str, ClassInfo]:
        """Every class, placed by all that the schema implies."""
        with self._kb.reading() as reading:
            found, vocabulary = Hierarchy(reading.state.schema, Budget(timeout)), reading.facts.vocabulary

        def spell(ids: list[int]) -> list[str]:
            return sorted(vocabulary[id].name for id in ids)

        placed = {id: ClassInfo(spell(found.parents(id)), spell(found.equivalents(id)), False) for id in found.above}
        placed |= {id: ClassInfo([], [], True) for id in found.empty}
        return dict(sorted((vocabulary[id].name, info) for id, info in placed.items()))

    def check(self, *, timeout: float | None = None) -> CheckReport:
        """Checks the store and the vocabulary, and makes the fact columns, vector indexes and views afresh."""
        problems = self._database.damage()
        with self._database.reading() as connection:
            problems += integrity.dangling(connection)
        if problems:
            return CheckReport(problems, {}, 0)
        self._kb.discard_derived()
        self._vectors.discard()
        with self._kb.reading() as reading:
            for descriptor in reading.radii:
                self._vectors.space(reading.connection, descriptor)
            budget = Budget(timeout)
            problems, classes = _inconsistency(reading, budget), Hierarchy(reading.state.schema, budget)
            empty = {
                reading.facts.vocabulary[id].name: reading.names.write(classes.why_empty(id)) for id in classes.empty
            }
            found = diagnoses(reading.state.schema, classes, budget)
            keys = {reading.facts.vocabulary[id].name: KeyInfo(*diagnosis) for id, diagnosis in found}
            individuals = len(reading.facts.individuals)
            return CheckReport(problems, dict(sorted(empty.items())), individuals, dict(sorted(keys.items())))

    def backup(self, folder: str | os.PathLike[str]) -> None:
        """Makes a consistent copy in a new or empty folder, which then opens as a collection."""
        if is_address(folder):
            raise Error("a backup goes to a folder; 'copy' takes a URL")
        target = Path(folder).expanduser().absolute()
        scratch = target / f"{DATABASE}.part"
        try:
            target.mkdir(parents=True, exist_ok=True)
            if any(target.iterdir()):
                raise Error(f"{target} is not empty; a backup never overwrites anything, so name a new folder")
            if shutil.disk_usage(target).free < self._database.size():
                raise Error(f"there is no room for the backup in {target}")
            try:
                self._database.copy_to(scratch)
                scratch.rename(target / DATABASE)
            finally:
                scratch.unlink(missing_ok=True)
        except OSError as error:
            raise Error(f"the backup could not be written to {target}: {error.strerror}") from None


def _inconsistency(reading: Reading, budget: Budget) -> list[str]:
    state = reading.state
    state.reasoner = Reasoner(state.facts, state.schema, state.shares)
    try:
        state.reasoner.close(budget, check=True)
    except InconsistentError as error:
        return [str(contradiction(reading, error.culprits, budget))]
    refusal = broken_key(reading, budget)
    return [str(refusal)] if refusal else []
