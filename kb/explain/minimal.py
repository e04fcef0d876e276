"""Junker's QuickXplain: a minimal subset that still suffices, in about k log n tests."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def minimal(items: Sequence[T], suffices: Callable[[list[T]], bool]) -> list[T]:
    """All the items together suffice. Earlier ones are preferred, and the order is kept."""

    def shrink(kept: list[T], grew: bool, rest: Sequence[T]) -> list[T]:
        if not rest or (grew and suffices(kept)):
            return []
        if len(rest) == 1:
            return list(rest)
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        from_second = shrink([*kept, *first], True, second)
        return shrink([*kept, *from_second], bool(from_second), first) + from_second

    return shrink([], True, items)
