"""The built-in descriptors. To add one, see docs/internals/new-descriptor.md.

Every query imports this module, so it needs nothing but NumPy. An entry names its function as
"module:function", and that module is imported when the function is first called.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Protocol

import numpy as np

from featurelayer.vectors import Matrix, Vector

if TYPE_CHECKING:
    from featurelayer.descriptors.sample import Sample

MEANING = "meaning"
"""The descriptor that a pretrained model computes. It has no entry, because each collection chooses its own
model, and the model decides the dimensions and the radius."""

WORDS = "builtin_words"
"""The descriptor of a model that pictures and text share. Like `meaning`, it has no entry."""

SKETCH = "builtin_sketch"

SHORT_NAMES = {WORDS: "words", SKETCH: "sketch"}
"""What users call these two, unless they have vectors of their own under that name."""

BASIC_COLOURS = (
    "black", "blue", "brown", "grey", "green", "orange", "pink", "purple", "red", "white", "yellow",
)  # fmt: skip
"""The order of the numbers in a vector of `shares`."""

OUTLINE_DIMENSIONS = 130
"""This many numbers at the start of a `shape` vector describe the outline. The rest describe the edges."""

_LONGEST_SQUARED = 1.01
"""The vector index takes nothing longer than a unit vector, give or take rounding."""


class Descriptor(Protocol):
    """What the rest of Closeup needs to know of a descriptor."""

    @property
    def name(self) -> str: ...

    @property
    def dimensions(self) -> int: ...

    @property
    def radius(self) -> float | None:
        """The default for `like`, or None if `like` does not offer this descriptor."""

    @property
    def parts(self) -> tuple[str, ...]:
        """The descriptors whose stored vectors this one is made of."""

    def combine(self, parts: Sequence[Matrix]) -> Matrix:
        """Makes this descriptor's rows from one (n, d) matrix for each of its `parts`, in their order."""


@dataclass(frozen=True)
class Measured:
    """A descriptor that indexing computes from the pixels of every picture and region, and stores."""

    name: str
    function: str
    """Takes a `Sample` and returns a vector."""
    version: int
    """Raise this whenever the function's output changes. The next indexing then computes the vectors again."""
    dimensions: int
    radius: float | None

    @property
    def parts(self) -> tuple[str, ...]:
        return (self.name,)

    def combine(self, parts: Sequence[Matrix]) -> Matrix:
        _check_parts(self, parts)
        return np.asarray(parts[0], np.float32)

    def measure(self, sample: "Sample") -> Vector:
        """Calls the function, and refuses a vector that would spoil the index once it was stored."""
        vector = np.asarray(resolve_name(self.function)(sample), np.float32)
        if vector.shape != (self.dimensions,):
            raise ValueError(f"{self.function} must return {self.dimensions} numbers, not the shape {vector.shape}")
        if not np.square(vector).sum() <= _LONGEST_SQUARED:  # NaN fails this test too.
            raise ValueError(f"{self.function} must return a finite vector no longer than 1; scale it with `unit`")
        return vector


@dataclass(frozen=True)
class Combined:
    """A descriptor that is worked out from the stored vectors of others, and so takes no room in the store."""

    name: str
    function: str
    """Takes one matrix for each part, and returns unit rows that are as long as the parts together."""
    parts: tuple[str, ...]
    radius: float

    @property
    def dimensions(self) -> int:
        return sum(DESCRIPTORS[part].dimensions for part in self.parts)

    def combine(self, parts: Sequence[Matrix]) -> Matrix:
        _check_parts(self, parts)
        return np.asarray(resolve_name(self.function)(*parts), np.float32)


# docs/reference/performance.md says how each radius was chosen.
_ENTRIES: list[Descriptor] = [
    Measured("colour", "featurelayer.descriptors.colour:describe", version=1, dimensions=232, radius=0.35),
    Measured("texture", "featurelayer.descriptors.texture:describe", version=1, dimensions=140, radius=0.065),
    Measured("shape", "featurelayer.descriptors.shape:describe", version=1, dimensions=178, radius=0.1),
    Combined("look", "featurelayer.descriptors.look:combine", parts=("colour", "texture", "shape"), radius=0.2),
    Measured("copy", "featurelayer.descriptors.copy:describe", version=1, dimensions=64, radius=0.14),
    Measured("shares", "featurelayer.descriptors.shares:describe", version=1, dimensions=11, radius=None),
    Measured(SKETCH, "featurelayer.descriptors.sketch:describe", version=1, dimensions=192, radius=0.045),
]
DESCRIPTORS = {entry.name: entry for entry in _ENTRIES}


def measured() -> list[Measured]:
    return [descriptor for descriptor in DESCRIPTORS.values() if isinstance(descriptor, Measured)]


def stored_versions() -> dict[str, int]:
    """The current version of each stored vector. A vector with any other version counts as missing."""
    return {descriptor.name: descriptor.version for descriptor in measured()}


def radii() -> dict[str, float]:
    """The descriptors that `like` offers, each with its default radius."""
    return {name: one.radius for name, one in DESCRIPTORS.items() if one.radius is not None}


def _check_parts(descriptor: Descriptor, parts: Sequence[Matrix]) -> None:
    given = [np.shape(part)[-1] for part in parts]
    expected = [DESCRIPTORS[part].dimensions for part in descriptor.parts]
    if given != expected:
        names = ", ".join(descriptor.parts)
        raise ValueError(f"'{descriptor.name}' is made of current vectors of {names}, in that order.")
