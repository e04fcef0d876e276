"""What every part of a collection's API shares."""

from pathlib import Path
from typing import Self

from closeup.vectors import Vectors
from featurelayer.catalogue import DESCRIPTORS, STORED
from kb.base import KnowledgeBase
from kb.errors import Error
from kb.store.database import Database

DATABASE = "closeup.sqlite3"
# Raise this with any change to the program that corrects an answer, so that cached ones are dropped.
_ANSWERS = 1


class Core:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        """Holds the database, and under `derived` all that can be made again."""
        self._derived = folder / "derived"
        self._database = Database(folder / DATABASE)
        self._vectors = Vectors(self._derived / "vectors")
        edition = repr([_ANSWERS, STORED, [info.radius for info in DESCRIPTORS.values()]])
        self._kb = KnowledgeBase(self._database, self._derived, self._vectors, edition)

    def close(self) -> None:
        """Saves what is derived. Every change is on disk already."""
        self._kb.save()
        self._vectors.save()
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<closeup collection in {self.folder}>"


def text(given: object, what: str) -> str:
    if not isinstance(given, str):
        raise Error(f"{what} must be text, not {type(given).__name__}")
    return given
