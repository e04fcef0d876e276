"""A query with its answer, and the file that keeps it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from pyroaring import BitMap

from kb.errors import LanguageError
from kb.facts import blobs
from kb.language import syntax as s
from kb.query.distances import Measured
from kb.store import terms

LONGEST_KEPT = 100_000
_LAYOUT = 2


@dataclass(eq=False)
class View:
    expression: s.Expr
    yes: BitMap
    no: BitMap
    revision: int
    token: str
    content: str
    """As in the store's head, when the contents were last right."""
    local: bool
    """Whether they were right for reasons that lie near each individual."""
    seconds: float
    """What working them out took."""
    hits: int = 0
    priority: float = 0
    measured: list[Measured] = field(default_factory=list)

    @cached_property
    def key(self) -> str:
        return terms.key_of(self.expression)

    @cached_property
    def size(self) -> int:
        return self.yes.__sizeof__() + self.no.__sizeof__() + sum(one.size for one in self.measured)

    def write(self, file: Path, edition: str) -> None:
        if len(text := terms.text_of(self.expression)) <= LONGEST_KEPT:
            stamp = [self.revision, self.token, self.content, self.local, self.seconds, self.hits, self.priority]
            likes = [[one.example, one.another, one.radii] for one in self.measured]
            parts = [self.yes.serialize(), self.no.serialize()]
            for one in self.measured:
                parts += [one.yes.astype("<u4").tobytes(), one.distances.astype("<f8").tobytes(), one.no.serialize()]
            blobs.write(file, [[_LAYOUT, edition], text, stamp, likes], parts)

    @classmethod
    def read(cls, file: Path, edition: str) -> "View | None":
        found = blobs.read(file)
        if not found or found[0][0] != [_LAYOUT, edition]:
            return None
        (_, text, stamp, likes), parts = found[0], map(bytes, found[1])
        try:
            view = cls(terms.query_from(text), BitMap.deserialize(next(parts)), BitMap.deserialize(next(parts)), *stamp)
        except LanguageError:
            # A query that was put together from views may be nested too deeply to read back.
            return None
        for example, another, radii in likes:
            yes, distances = np.frombuffer(next(parts), "<u4"), np.frombuffer(next(parts), "<f8")
            no = BitMap.deserialize(next(parts))
            view.measured.append(Measured(example, another, radii, yes, distances.reshape(-1, len(radii)), no))
        return view
