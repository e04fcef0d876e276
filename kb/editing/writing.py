"""The context of some changes: who makes them, and which revisions they became."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from kb.editing.change import Change


class Committed(NamedTuple):
    revision: int
    kind: str
    summary: str


@dataclass(eq=False)
class Writing:
    author: str | None
    changes: list[Committed] = field(default_factory=list)
    """The changes that were committed inside the block, oldest first. One that changed nothing is not listed."""
    prelude: Callable[[Change], None] | None = None
    """Is done first in the block's first edit, as a part of it."""


# Each thread has its own. The first of each pair is the knowledge base that the context was opened on.
_OPEN: ContextVar[tuple[tuple[object, Writing], ...]] = ContextVar("writings", default=())


@contextlib.contextmanager
def opened(owner: object, author: str | None) -> Iterator[Writing]:
    writing = Writing(author)
    token = _OPEN.set((*_OPEN.get(), (owner, writing)))
    try:
        yield writing
    finally:
        _OPEN.reset(token)


def in_force(owner: object) -> list[Writing]:
    """The contexts that this thread has open on the knowledge base, outermost first."""
    return [writing for other, writing in _OPEN.get() if other is owner]
