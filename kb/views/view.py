"""A query with its answer, and the file that keeps it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from kb.errors import LanguageError
from kb.facts import blobs
from kb.language import syntax as s
from kb.query.distances import Measured
from kb.store import terms

LONGEST_KEPT = 100_000
_LAYOUT = 3


class Footing(NamedTuple):
    """What an answer rested on, besides each individual's surroundings."""

    entangled: BitMap
    witnesses: dict[str, tuple[BitMap, BitMap]]
    """By the digest of each `like`, the sure and the possible ones."""

    @property
    def sets(self) -> list[BitMap]:
        return [self.entangled, *(one for pair in self.witnesses.values() for one in pair)]


@dataclass(eq=False)
class View:
    expression: s.Expr
    yes: BitMap
    no: BitMap
    revision: int
    token: str
    content: str
    """As in the store's head, when the contents were last right."""
    footing: Footing | None
    """None unless they were right for reasons that lie near each individual."""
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
        return sum(one.__sizeof__() for one in self._sets) + sum(one.size for one in self.measured)

    @property
    def _sets(self) -> list[BitMap]:
        return [self.yes, self.no, *(self.footing.sets if self.footing else [])]

    def write(self, file: Path, edition: str) -> None:
        if len(text := terms.text_of(self.expression)) <= LONGEST_KEPT:
            witnesses = list(self.footing.witnesses) if self.footing else None
            stamp, use = [self.revision, self.token, self.content], [self.seconds, self.hits, self.priority]
            likes = [[one.example, one.another, one.radii] for one in self.measured]
            parts = [one.serialize() for one in self._sets]
            for one in self.measured:
                parts += [one.no.serialize(), one.yes.astype("<u4").tobytes(), one.distances.astype("<f8").tobytes()]
            blobs.write(file, [[_LAYOUT, edition], text, stamp, use, witnesses, likes], parts)

    @classmethod
    def read(cls, file: Path, edition: str) -> "View | None":
        found = blobs.read(file)
        if not found or found[0][0] != [_LAYOUT, edition]:
            return None
        (_, text, (revision, token, content), use, witnesses, likes), parts = found[0], map(bytes, found[1])
        try:
            expression = terms.query_from(text)
        except LanguageError:
            # A query that was put together from views may be nested too deeply to read back.
            return None
        sets = map(BitMap.deserialize, parts)
        view = cls(expression, next(sets), next(sets), revision, token, content, None, *use)
        if witnesses is not None:
            view.footing = Footing(next(sets), {digest: (next(sets), next(sets)) for digest in witnesses})
        for example, another, radii in likes:
            no, yes, distances = next(sets), np.frombuffer(next(parts), "<u4"), np.frombuffer(next(parts), "<f8")
            view.measured.append(Measured(example, another, radii, yes, distances.reshape(-1, len(radii)), no))
        return view
