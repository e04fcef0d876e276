"""Checks of the arguments that several public methods take. `what` says in a message what an argument is."""

import os
from collections.abc import Collection, Iterable
from typing import Any

from kb.errors import Error
from kb.language.scope import MAX_NAME_LENGTH
from kb.store.names import normal, storable

Model = str | os.PathLike[str]
"""A name on the Hugging Face hub, or a folder."""


def text(given: object, what: str) -> str:
    if not isinstance(given, str):
        raise Error(f"{what} must be text, not {type(given).__name__}")
    return given


def optional_text(given: object, what: str) -> str | None:
    return None if given is None else text(given, what)


def stored_name(given: object, what: str = "a name") -> str:
    """In the Unicode form in which names are stored."""
    return normal(text(given, what))


def stored_names(given: str | Iterable[str], what: str = "a name") -> list[str]:
    """One name stands for a list of one."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [stored_name(name, what) for name in several]


def is_valid_name(name: str) -> bool:
    return bool(name.strip()) and len(name) <= MAX_NAME_LENGTH and storable(name)


def several(given: object) -> tuple[Any, ...]:
    """None stands for an empty list, and anything but a list for a list of one."""
    if given is None:
        return ()
    return tuple(given) if isinstance(given, list | tuple) else (given,)


def one_of(given: str, choices: Collection[str]) -> str:
    if given not in choices:
        raise Error(f"{given!r:.80} is not one of {', '.join(choices)}")
    return given


def fraction(given: object, what: str) -> float:
    if not isinstance(given, int | float) or not 0 <= given <= 1:
        raise Error(f"{what} lies between 0 and 1, unlike {given!r:.40}")
    return float(given)


def check_at_least(least: int, **numbers: object) -> None:
    """Each of the numbers may be None instead."""
    for name, given in numbers.items():
        if given is not None and not (isinstance(given, int | float) and given >= least):
            raise Error(f"{name} must be a number, {least} or more, unlike {given!r:.40}")


def check_window(offset: int, limit: int) -> None:
    if not all(isinstance(number, int) and 0 <= number < 1 << 31 for number in (offset, limit)):
        raise Error("an offset and a limit are whole numbers, 0 or more")


def check_scheduler(scheduler: str | None, has_own_workers: bool) -> None:
    if scheduler is not None and has_own_workers:
        raise Error("a scheduler brings its own workers; name one or the other")


def model_name(given: Model | None) -> str | None:
    from featurelayer.models.loading import canonical

    if given is None:
        return None
    name = os.path.abspath(os.path.expanduser(given)) if isinstance(given, os.PathLike) else text(given, "a model")
    if not name.strip() or not storable(name):
        raise Error("a model is given by its name on the hub, or by a folder")
    return canonical(name)
