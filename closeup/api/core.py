"""What every part of a collection's API shares."""

import os
from typing import Self

from closeup.locating import Location, connect
from closeup.vectors import Vectors
from featurelayer.catalogue import DESCRIPTORS, STORED
from kb.base import KnowledgeBase
from kb.errors import Error
from kb.store.names import storable

# Raise this with any change to the program that corrects an answer, so that cached ones are dropped.
_ANSWERS = 1
_LONGEST_AUTHOR = 200


class Core:
    def __init__(self, location: Location, create: bool = False, author: str | None = None) -> None:
        author = _author(os.environ.get("CLOSEUP_AUTHOR", "") if author is None else author)
        self._database, folder = connect(location, create)
        self._database.author = author or self._database.user()
        self.folder = folder
        """Holds under `derived` all that can be made again, and the database unless that is on a server."""
        self._derived = folder / "derived"
        self._vectors = Vectors(self._derived / "vectors")
        edition = repr([_ANSWERS, STORED, [info.radius for info in DESCRIPTORS.values()]])
        self._kb = KnowledgeBase(self._database, self._derived, self._vectors, edition)

    @property
    def location(self) -> str:
        """Its folder, or its URL without the password. `closeup.open` takes it."""
        return self._database.name if self.shared else str(self.folder)

    @property
    def shared(self) -> bool:
        """Whether it is on a PostgreSQL server."""
        return self._database.shared

    @property
    def author(self) -> str | None:
        """To whom the history credits the changes made through this object."""
        return self._database.author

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
        return f"<closeup collection in {self.location}>"


def _author(given: object) -> str:
    author = text(given, "an author").strip()
    if len(author) > _LONGEST_AUTHOR or not storable(author):
        raise Error(f"an author is named by at most {_LONGEST_AUTHOR} valid characters, unlike {author!r:.80}")
    return author


def text(given: object, what: str) -> str:
    if not isinstance(given, str):
        raise Error(f"{what} must be text, not {type(given).__name__}")
    return given
