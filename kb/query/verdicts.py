"""The answer to a query, as sets."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import NOBODY, union


class Stage(NamedTuple):
    """One step of the plan, and how many individuals it settled."""

    name: str
    yes: int = 0
    no: int = 0
    unknown: int = 0
    detail: str = ""


@dataclass
class Verdicts:
    asked: BitMap
    yes: BitMap = field(default_factory=BitMap)
    no: BitMap = field(default_factory=BitMap)
    undecided: BitMap = field(default_factory=BitMap)
    reason: str = ""
    """Why some are undecided."""
    views: list[str] = field(default_factory=list)
    plan: list[Stage] = field(default_factory=list)
    finish: Callable[[], None] | None = None
    """If set, only `yes` is final until `whole` has been called."""
    _finishing: threading.Lock = field(default_factory=threading.Lock, init=False, repr=False, compare=False)

    def whole(self) -> "Verdicts":
        """Works out whatever was put off. Several threads may ask at once."""
        with self._finishing:
            if self.finish:
                self.finish()
                self.finish = None
        return self

    @property
    def unsettled(self) -> BitMap:
        """The unknown and the undecided."""
        return self.asked - self.no - self.yes if self.no or self.yes else self.asked

    @property
    def counts(self) -> dict[str, int]:
        yes, no, undecided = len(self.yes), len(self.no), len(self.undecided)
        return {"yes": yes, "no": no, "unknown": len(self.asked) - yes - no - undecided, "undecided": undecided}

    def settle(self, stage: str, yes: BitMap = NOBODY, no: BitMap = NOBODY, unknown: int = 0, detail: str = "") -> None:
        before = len(self.yes), len(self.no)
        self.yes, self.no = union([self.yes, yes & self.asked]), union([self.no, no & self.asked])
        self.plan.append(Stage(stage, len(self.yes) - before[0], len(self.no) - before[1], unknown, detail))

    def include(self, part: "Verdicts") -> None:
        self.yes, self.no, self.undecided = self.yes | part.yes, self.no | part.no, self.undecided | part.undecided
        self.reason = self.reason or part.reason
        self.credit(part.views)
        self.plan += part.plan

    def credit(self, views: Iterable[str]) -> None:
        """Notes that these views have helped."""
        self.views = list(dict.fromkeys([*self.views, *views]))

    def give_up(self, reason: str) -> None:
        """Whoever is not settled is undecided."""
        self.undecided, self.reason = self.unsettled, reason

    def of(self, individual: int) -> str:
        outcomes = {"yes": self.yes, "no": self.no, "undecided": self.undecided}
        return next((name for name, members in outcomes.items() if individual in members), "unknown")
