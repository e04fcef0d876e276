"""The parts that a collection is made of, and its life from opening to closing."""

import contextlib
import os
from collections.abc import Iterator
from functools import partial
from typing import Self

from closeup.api.arguments import text
from closeup.assist.duplicates import DuplicateSearch
from closeup.assist.plain.directory import Directories
from closeup.core import edits
from closeup.core.describing import Sketches
from closeup.core.history import Writing
from closeup.core.locating import Location, connect
from closeup.core.vectors import Vectors
from closeup.present.pages import Pager
from featurelayer.descriptors import registry
from kb.base import KnowledgeBase
from kb.errors import Error
from kb.language.parse_statements import parse_statements
from kb.store.names import storable

# Raise this with any change to the program that corrects an answer, so that cached ones are dropped.
_ANSWERS = 2
_LONGEST_AUTHOR = 200


class Base:
    def __init__(self, location: Location, create: bool = False, author: str | None = None) -> None:
        author = _author(os.environ.get("CLOSEUP_AUTHOR", "") if author is None else author)
        database, folder = connect(location, create)
        database.author = author or database.user()
        self.folder = folder
        """Holds under `derived` all that can be made again, and the database unless that is on a server."""

        # These are all the parts there are. None is ever replaced, and each may be shared among threads.
        self._database = database
        self._derived = folder / "derived"
        self._exports = self._derived / "exports"
        self._vectors = Vectors(self._derived / "vectors")
        self._kb = KnowledgeBase(database, self._derived, self._vectors, _edition())
        self._pager = Pager(self._kb, self._vectors)
        self._sketches = Sketches(self._kb, self._derived)
        self._directories = Directories()
        self._duplicates = DuplicateSearch(self._kb, self._vectors, self._derived)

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
        """To whom the history credits the changes that this thread makes."""
        return self._kb.author

    @contextlib.contextmanager
    def writing(self, author: str | None = None, *, retracting: str | None = None) -> Iterator[Writing]:
        """Opens a block that knows who makes the changes in it, and tells their revision.

        The block belongs to this thread, so a server can give each request its own. It is no transaction: each call
        inside it is still a change of its own.

        Args:
            author: To whom the changes are credited. By default, that stays as it is.
            retracting: Statements to take back as a part of the block's first edit, so that an edit which they
                contradict can be tried again. If that edit fails, they stay. A thing that loses its last class goes.

        Raises:
            Error: If the author's name is too long or is not valid text.

        Example:
            >>> with c.writing(author="Ann") as writing:
            ...     c.tell("Dog SubClassOf Animal")
            >>> writing.summary
            'Tell Dog SubClassOf Animal'
            >>> c.undo(writing.revision).author
            'Ann'
        """
        with self._kb.writing(None if author is None else _author(author) or None) as context:
            if retracting is not None:
                context.prelude = partial(edits.take_back, parse_statements(text(retracting, "statements")))
            yield Writing(context)

    def close(self) -> None:
        """Saves what is derived, so that the next start is quick. Every change is on disk already.

        Example:
            >>> other = closeup.open("other", create=True)
            >>> other.close()
        """
        self._kb.save()
        self._vectors.save()
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<closeup collection in {self.location}>"


def _edition() -> str:
    """Everything in the program that could change an answer."""
    return repr([_ANSWERS, registry.stored_versions(), list(registry.radii().values())])


def _author(given: object) -> str:
    author = text(given, "an author").strip()
    if len(author) > _LONGEST_AUTHOR or not storable(author):
        raise Error(f"an author is named by at most {_LONGEST_AUTHOR} valid characters, unlike {author!r:.80}")
    return author
