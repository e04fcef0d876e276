"""Recursion on the heap, so that deep expressions and models never meet Python's recursion limit.

A recursive function is written as a generator: `result = yield function(argument)` is a call.
"""

from collections.abc import Generator, Iterable
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Step: TypeAlias = Generator[Any, Any, T]


def run(step: Step[T]) -> T:
    stack: list[Step[Any]] = [step]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as finished:
            stack.pop()
            value = finished.value
    result: T = value
    return result


def each(steps: Iterable[Step[T]]) -> Step[list[T]]:
    results = []
    for step in steps:
        results.append((yield step))
    return results
