"""Two searches that know nothing of logic: for a minimal subset, and for all that can be reached."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def minimal(items: Sequence[T], suffices: Callable[[list[T]], bool]) -> list[T]:
    """A minimal subset that still suffices, given that all the items together do.

    This is Junker's QuickXplain, which finds k items among n in about k log n tests. Earlier items are preferred,
    and the order is kept.
    """

    def shrink(kept: list[T], grew: bool, rest: Sequence[T]) -> list[T]:
        """What has to be added to `kept` from `rest`. Unless `kept` just grew, it is known not to suffice."""
        if not rest or (grew and suffices(kept)):
            return []
        if len(rest) == 1:
            return list(rest)
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        from_second = shrink([*kept, *first], True, second)
        return shrink([*kept, *from_second], bool(from_second), first) + from_second

    return shrink([], True, items)


def reachable(starts: Iterable[T], step: Callable[[T], Iterable[T]]) -> set[T]:
    """The starts, and all that any number of steps leads to."""
    found = set(starts)
    stack = list(found)
    while stack:
        for item in step(stack.pop()):
            if item not in found:
                found.add(item)
                stack.append(item)
    return found
