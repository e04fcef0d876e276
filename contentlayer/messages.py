"""Phrases that messages and summaries share."""

from collections.abc import Mapping


def and_more(total: int, shown: int) -> str:
    """What follows a list that names only the first few."""
    return f" and {total - shown:,} more" if total > shown else ""


def some_pictures(names: Mapping[int, str]) -> str:
    """The name of the one picture, or else how many there are."""
    return next(iter(names.values())) if len(names) == 1 else f"{len(names):,} pictures"
