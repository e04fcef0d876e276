"""The answer to a search in plain words."""

import threading
from collections.abc import Iterator, Sequence
from typing import overload

from pyroaring import BitMap

from closeup.assist.likeliest import likeliest
from closeup.core.answers import Answer, Names, spelled
from closeup.core.vectors import Vectors
from closeup.present.reading import Reading
from kb.base import KnowledgeBase
from kb.caching import lazy_property
from kb.language import syntax as s
from kb.query.verdicts import Verdicts

_FIRST_RANKED = 200
_SPELLED_AT_ONCE = 5000


class Ranked(Sequence[str]):
    """The yes, and then the unknown, which are put in order only as far as they are read."""

    def __init__(self, kb: KnowledgeBase, vectors: Vectors, query: s.Expr, verdicts: Verdicts) -> None:
        self._kb = kb
        self._vectors = vectors
        self._query = query
        self._verdicts = verdicts
        self._yes = Names(kb.database, verdicts.yes)
        self._ordered: list[int] = []
        self._ordering = threading.Lock()

    def __len__(self) -> int:
        return len(self._yes) + len(self._unknown)

    def __contains__(self, name: object) -> bool:
        return name in self._yes or name in Names(self._kb.database, self._unknown)

    def __iter__(self) -> Iterator[str]:
        yield from self._yes
        start, size = len(self._yes), _FIRST_RANKED
        while start < len(self):
            yield from self[start : start + size]
            start, size = start + size, _SPELLED_AT_ONCE

    @overload
    def __getitem__(self, position: int) -> str: ...

    @overload
    def __getitem__(self, position: slice) -> list[str]: ...

    def __getitem__(self, position: int | slice) -> str | list[str]:
        chosen = range(len(self))[position]
        places = [chosen] if isinstance(chosen, int) else chosen
        yes = self._verdicts.yes
        unknown = self._first(max(places, default=-1) + 1 - len(yes))
        names = spelled(self._kb.database, [yes[at] if at < len(yes) else unknown[at - len(yes)] for at in places])
        return names[0] if isinstance(chosen, int) else names

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ranked | Names | list | tuple) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self._yes):,} yes, and then {len(self._unknown):,} unknown>"

    @lazy_property
    def _unknown(self) -> BitMap:
        whole = self._kb.finish(self._verdicts)
        return whole.unsettled - whole.undecided

    def _first(self, count: int) -> list[int]:
        """At least so many of the unknown. Those that have a place keep it, whatever has been changed since."""
        with self._ordering:
            if count > len(self._ordered):
                rest = self._unknown - BitMap(self._ordered)
                more = min(max(count, _FIRST_RANKED, 4 * len(self._ordered)), len(rest))
                with self._kb.snapshot() as snapshot:
                    self._ordered += likeliest(self._kb, snapshot, self._vectors, self._query, rest, 0, more)
            return self._ordered


class Found(Answer):
    """What `Collection.search` gives. Its yes and its unknown are documents, and any other individual is a no."""

    def __init__(
        self, kb: KnowledgeBase, vectors: Vectors, reading: Reading, query: s.Expr, verdicts: Verdicts
    ) -> None:
        super().__init__(kb, verdicts)
        self.reading = reading
        """How the words were read."""
        self.expression = reading.expression
        """The query that they were read as."""
        self.ranked: Sequence[str] = Ranked(kb, vectors, query, verdicts)
        """The yes, and then the unknown with the likeliest first. It never holds a no."""
