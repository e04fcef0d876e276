"""What the sample says of a picture, and how that is told to a collection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import closeup

Box = tuple[float, float, float, float]
"""Left, top, width and height, in fractions of the picture."""
Tag = tuple[str, Box]
"""A class or somebody named, and where it is."""


class Progress(Enum):
    """How far the cataloguing of a picture has come."""

    COMPLETE = auto()
    PEOPLE = auto()
    """Complete for people only."""
    PARTLY = auto()
    UNTOUCHED = auto()


@dataclass(frozen=True)
class Labels:
    progress: Progress
    kind: str | None = None
    """The class of the picture itself."""
    tags: Sequence[Tag] = ()
    caption: str | None = None


def annotate(collection: closeup.Collection, pictures: Mapping[str, Labels]) -> None:
    """Adds whatever is not there yet, so that it can follow an interrupted run."""
    collection.tell("\n".join(line for name, labels in pictures.items() for line in _statements(name, labels)))
    for name, labels in pictures.items():
        # Tags are made in order, each with one region.
        done = len(collection.query(f"inverse hasRegion value {closeup.quote(name)}", views=False).yes)
        for what, box in labels.tags[done:]:
            collection.tag(name, what, box, describe=False)
    for progress, aspect in ((Progress.COMPLETE, None), (Progress.PEOPLE, "Person")):
        collection.mark_complete([name for name, labels in pictures.items() if labels.progress is progress], of=aspect)


def _statements(name: str, labels: Labels) -> list[str]:
    said = [labels.kind and f"Type {labels.kind}", labels.caption and f'caption "{labels.caption}"']
    return [f"{closeup.quote(name)} {one}" for one in said if one]
