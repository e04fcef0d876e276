"""A query with its answer, and the file that keeps it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from kb.caching import lazy_property
from kb.errors import LanguageError
from kb.facts import blobs
from kb.language import syntax as s
from kb.query.computed import Dependencies
from kb.query.distances import Measured
from kb.store import terms

LONGEST_KEPT = 100_000
_LAYOUT = 3


class Support(NamedTuple):
    """What an answer rested on, besides each individual's surroundings."""

    interdependent: BitMap
    computed: dict[str, Dependencies]
    """By the digest of each computed class."""

    @property
    def sets(self) -> list[BitMap]:
        return [self.interdependent, *(one for pair in self.computed.values() for one in pair)]


@dataclass(eq=False)
class View:
    expression: s.Expr
    yes: BitMap
    no: BitMap
    revision: int
    token: str
    content: str
    """As in the store's head, when the contents were last right."""
    support: Support | None
    """None unless they were right for reasons that lie near each individual."""
    seconds: float
    """What working them out took."""
    hits: int = 0
    priority: float = 0
    measured: list[Measured] = field(default_factory=list)

    @lazy_property
    def key(self) -> str:
        return terms.key_of(self.expression)

    @lazy_property
    def size(self) -> int:
        return sum(one.__sizeof__() for one in self._sets) + sum(one.size for one in self.measured)

    @property
    def _sets(self) -> list[BitMap]:
        return [self.yes, self.no, *(self.support.sets if self.support else [])]

    def write(self, file: Path, edition: str) -> None:
        if len(text := terms.text_of(self.expression)) <= LONGEST_KEPT:
            digests = list(self.support.computed) if self.support else None
            stamp, use = [self.revision, self.token, self.content], [self.seconds, self.hits, self.priority]
            examples = [[one.example, one.another, one.radii] for one in self.measured]
            parts = [one.serialize() for one in self._sets]
            for one in self.measured:
                parts += [one.no.serialize(), one.yes.astype("<u4").tobytes(), one.distances.astype("<f8").tobytes()]
            blobs.write(file, [[_LAYOUT, edition], text, stamp, use, digests, examples], parts)

    @classmethod
    def read(cls, file: Path, edition: str) -> "View | None":
        found = blobs.read(file)
        if not found or found[0][0] != [_LAYOUT, edition]:
            return None
        (_, text, (revision, token, content), use, digests, examples), parts = found[0], map(bytes, found[1])
        try:
            expression = terms.query_from(text)
        except LanguageError:
            # A query that was put together from views may be nested too deeply to read back.
            return None
        # Both iterators draw on the same parts, in the order in which `write` lists them.
        sets = map(BitMap.deserialize, parts)
        view = cls(expression, next(sets), next(sets), revision, token, content, None, *use)
        if digests is not None:
            view.support = Support(next(sets), {digest: Dependencies(next(sets), next(sets)) for digest in digests})
        for example, another, radii in examples:
            no, yes, distances = next(sets), np.frombuffer(next(parts), "<u4"), np.frombuffer(next(parts), "<f8")
            view.measured.append(Measured(example, another, radii, yes, distances.reshape(-1, len(radii)), no))
        return view
