"""A model's guesses. In doubt a guess is taken to be tagged already, since accepting it would claim one more."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

from contentlayer.contents import Item
from contentlayer.counting.rules import SAME_OBJECT
from contentlayer.regions import Box, box_of
from featurelayer.boxes import overlap


class Guess(Protocol):
    @property
    def box(self) -> Box | None: ...

    @property
    def score(self) -> float: ...


G = TypeVar("G", bound=Guess)


def unmatched(guesses: Sequence[G], tagged: Sequence[Item]) -> list[G]:
    """Of one class in one picture: the guesses that are left when each tagged thing has accounted for one."""
    left, spare = [], list(tagged)
    for guess in sorted(guesses, key=lambda guess: -guess.score):
        if same := item_at(guess, spare):
            spare.remove(same)
        elif not item_at(guess, tagged):
            left.append(guess)

    # A face lies within its person's box, and a tag without a box may be anywhere. Those with a box choose first.
    for item in sorted(spare, key=lambda item: item.region is None):
        if touching := [guess for guess in left if not item.region or _overlap(guess, item)]:
            left.remove(max(touching, key=lambda guess: _overlap(guess, item)))
    return left


def item_at(guess: Guess, items: Sequence[Item]) -> Item | None:
    """The one whose box is around the same object."""
    best = max(items, key=lambda item: _overlap(guess, item), default=None)
    return best if best and _overlap(guess, best) >= SAME_OBJECT else None


def _overlap(guess: Guess, item: Item) -> float:
    box = guess.box
    return overlap(box, box_of(item.region)) if box and item.region else 0
