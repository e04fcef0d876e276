"""The answer to a query, as sets."""

from collections.abc import Callable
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
    """If set, only `yes` is final until this has been called."""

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
        self.views += [name for name in part.views if name not in self.views]
        self.plan += part.plan

    def of(self, individual: int) -> str:
        outcomes = {"yes": self.yes, "no": self.no, "undecided": self.undecided}
        return next((name for name, members in outcomes.items() if individual in members), "unknown")
