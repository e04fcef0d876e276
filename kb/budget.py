"""The time that one call may spend on reasoning, and a way to end it early from another thread."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Self

from kb.errors import Error, Undecided

DEFAULT_SECONDS = 10.0
_SECONDS_BETWEEN_CHECKS = 0.02

_IN_FORCE: ContextVar[tuple["Cancellation", ...]] = ContextVar("cancellations", default=())


class Cancellation:
    """Lets another thread stop the reasoning that is started inside a `with` block.

    After `cancel()`, that reasoning behaves as if its time had run out: a query reports the individuals that it
    has not settled as undecided, and any other call raises `Undecided`. This also holds for the part of an answer
    that is worked out after the block has ended. Blocks may be nested, and then either one stops the inner work.
    """

    def __init__(self) -> None:
        self._cancelled = False

    def cancel(self) -> None:
        """Asks the work to stop, and returns at once. Any thread may call this, at any time."""
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        """Whether `cancel` has been called."""
        return self._cancelled

    def __enter__(self) -> Self:
        _IN_FORCE.set((*_IN_FORCE.get(), self))
        return self

    def __exit__(self, *_exception: object) -> None:
        _IN_FORCE.set(_IN_FORCE.get()[:-1])


class Budget:
    """A deadline. Reasoning calls `check` between its steps, and so stops soon after the deadline has passed."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = DEFAULT_SECONDS if seconds is None else seconds
        if not isinstance(self.seconds, int | float) or not self.seconds >= 0:
            raise Error(f"the timeout must be a number of seconds, 0 or more, not {seconds}")
        self._deadline = time.monotonic() + self.seconds
        self._cancellations = _IN_FORCE.get()

    @property
    def can_be_cancelled(self) -> bool:
        return bool(self._cancellations)

    @property
    def cancelled(self) -> bool:
        return any(one.cancelled for one in self._cancellations)

    @property
    def left(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        if self._cancellations and self.cancelled:
            raise Undecided("the reasoning was cancelled")
        if time.monotonic() >= self._deadline:
            raise Undecided(f"the reasoner's {self.seconds:g} s ran out; try again with a longer timeout")

    @contextlib.contextmanager
    def holding(self, lock: threading.Lock) -> Iterator[None]:
        """Holds the lock for the block. Waiting for it counts against the budget, and can be cancelled."""
        while not lock.acquire(timeout=_SECONDS_BETWEEN_CHECKS):
            self.check()
        try:
            yield
        finally:
            lock.release()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """The time that the block takes does not count."""
        started = time.monotonic()
        try:
            yield
        finally:
            self._deadline += time.monotonic() - started

    def share(self, fraction: float, at_most: float = math.inf) -> "Budget":
        """A smaller budget for a part of the work that must not starve the rest."""
        part = self.renewed(min(self.left * fraction, at_most))
        # Messages name the timeout that the user gave.
        part.seconds = self.seconds
        return part

    def renewed(self, seconds: float | None = None) -> "Budget":
        """A budget that starts now, by default as long as this one. Whatever cancels this one cancels it too."""
        later = Budget(self.seconds if seconds is None else seconds)
        later._cancellations = tuple(dict.fromkeys(self._cancellations + later._cancellations))
        return later
