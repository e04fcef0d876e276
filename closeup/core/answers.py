"""The answer to a query, and the lazy sequences of names that it is made of."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import overload

from pyroaring import BitMap

from kb.base import KnowledgeBase
from kb.batching import batches
from kb.query.verdicts import Stage, Verdicts
from kb.store.database import Database
from kb.store.names import Names as Lookup
from kb.store.names import normal

__all__ = ["Answer", "Names", "Stage", "spelled", "window"]

_SHOWN = 5
_FORGOTTEN = "(forgotten)"


def window(members: BitMap, start: int, stop: int) -> list[int]:
    """The members at these positions. A bitmap cannot be sliced beyond its end."""
    stop = min(stop, len(members))
    return list(members[start:stop]) if start < stop else []


def spelled(database: Database, ids: list[int]) -> list[str]:
    """Their names as of now."""
    with database.reading() as connection:
        names = Lookup(connection).of(ids)
    return [names.get(id, _FORGOTTEN) for id in ids]


class Names(Sequence[str]):
    """Individuals, in the order in which they were added. A name is read only when it is asked for."""

    def __init__(self, database: Database, members: BitMap) -> None:
        self._database = database
        self._members = members

    def __len__(self) -> int:
        return len(self._members)

    def __contains__(self, name: object) -> bool:
        if not isinstance(name, str):
            return False
        with self._database.reading() as connection:
            return any(id in self._members for id in Lookup(connection).ids([normal(name)]).values())

    def __iter__(self) -> Iterator[str]:
        for ids in batches(self._members, 5000):
            yield from self._spell(ids)

    @overload
    def __getitem__(self, position: int) -> str: ...

    @overload
    def __getitem__(self, position: slice) -> list[str]: ...

    def __getitem__(self, position: int | slice) -> str | list[str]:
        chosen = range(len(self))[position]
        if isinstance(chosen, int):
            return self._spell([self._members[chosen]])[0]
        if chosen and chosen.step == 1:
            return self._spell(list(self._members[chosen.start : chosen.stop]))
        return self._spell([self._members[index] for index in chosen])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Names | list | tuple) and len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self):,} names: {', '.join(self[:_SHOWN])}{', …' * (len(self) > _SHOWN)}>"

    def _spell(self, ids: list[int]) -> list[str]:
        return spelled(self._database, ids)


class Answer:
    """Every individual is in exactly one of `yes`, `no`, `unknown` and `undecided`.

    Where telling no from unknown costs far more than the yes, it is done on first use, as of the same revision.
    """

    def __init__(self, kb: KnowledgeBase, verdicts: Verdicts) -> None:
        self._kb = kb
        self._verdicts = verdicts
        self.yes = Names(kb.database, verdicts.yes)
        """Those that match in every model."""
        self.views = verdicts.views
        """Those that served it. An automatic view goes by the text of its query."""

    @cached_property
    def no(self) -> Names:
        """Those that match in no model."""
        return Names(self._kb.database, self._whole.no)

    @cached_property
    def unknown(self) -> Names:
        """Those that match in some model, and fail in another."""
        return Names(self._kb.database, self._whole.unsettled - self._whole.undecided)

    @cached_property
    def undecided(self) -> Names:
        """Those that the time did not allow for."""
        return Names(self._kb.database, self._whole.undecided)

    @property
    def reason(self) -> str:
        """Why some are undecided."""
        return self._whole.reason if self.undecided else ""

    @property
    def counts(self) -> dict[str, int]:
        """How many there are of each outcome."""
        return self._whole.counts

    @property
    def plan(self) -> list[Stage]:
        """The stages that the query went through, and what each settled."""
        return self._whole.plan

    @property
    def _whole(self) -> Verdicts:
        return self._kb.finish(self._verdicts)

    def __repr__(self) -> str:
        return f"<Answer: {', '.join(f'{count:,} {outcome}' for outcome, count in self.counts.items())}>"
