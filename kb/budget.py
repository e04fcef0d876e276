"""The time that one call may spend on reasoning."""

import math
import time

from kb.errors import Error, Undecided

DEFAULT_SECONDS = 10.0


class Budget:
    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = DEFAULT_SECONDS if seconds is None else seconds
        if not isinstance(self.seconds, int | float) or not self.seconds >= 0:
            raise Error(f"the timeout must be a number of seconds, 0 or more, not {seconds}")
        self._deadline = time.monotonic() + self.seconds

    @property
    def left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        if time.monotonic() >= self._deadline:
            raise Undecided(f"the reasoner's {self.seconds:g} s ran out; try again with a longer timeout")

    def share(self, fraction: float, at_most: float = math.inf) -> "Budget":
        """A smaller budget for a part of the work that must not starve the rest."""
        part = Budget(min(self.left * fraction, at_most))
        part.seconds = self.seconds
        return part
