"""Which descriptors exist and what is stored for them. Cheap to import: it needs NumPy alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class DescriptorInfo:
    name: str
    version: int
    dimensions: int
    radius: float
    """The default for `like`; docs/similarity.md says how it was chosen."""


BASIC_COLOURS = (
    "black", "blue", "brown", "grey", "green", "orange", "pink", "purple", "red", "white", "yellow",
)  # fmt: skip
"""The order of the vector "shares", which holds shares of the pixels and sums to 1."""

STORED: dict[str, int] = {"colour": 1, "texture": 1, "shape": 1, "copy": 1, "shares": 1}
"""The version of each vector that `describe` returns. One stored under another version must be recomputed."""

MEANING = "meaning"
"""The optional descriptor. Its model, and so its size and its radius, are each collection's own."""

# The share of the squared `look` distance that each part contributes.
# Colour vectors lie further apart than the others, so colour still has the most say.
_LOOK = {"colour": 0.2, "texture": 0.4, "shape": 0.4}

OUTLINE_DIMENSIONS = 130
"""The first so many of "shape" hold the outline, and the rest the edges."""
_OUTLINE_IN_LOOK = 0.009

PARTS: dict[str, tuple[str, ...]] = {
    "colour": ("colour",),
    "texture": ("texture",),
    "shape": ("shape",),
    "look": tuple(_LOOK),
    "copy": ("copy",),
}
"""The stored vectors that each descriptor is made of."""

_DIMENSIONS = {"colour": 232, "texture": 140, "shape": 178, "copy": 64}
_RADII = {"colour": 0.35, "texture": 0.065, "shape": 0.1, "look": 0.2, "copy": 0.14}

# A descriptor's version is the sum of its parts', so that it rises with any of them.
DESCRIPTORS: dict[str, DescriptorInfo] = {
    name: DescriptorInfo(
        name=name,
        version=sum(STORED[part] for part in parts),
        dimensions=sum(_DIMENSIONS[part] for part in parts),
        radius=_RADII[name],
    )
    for name, parts in PARTS.items()
}


def combine(name: str, parts: Sequence[NDArray[np.float32]]) -> NDArray[np.float32]:
    """Unit rows of a descriptor from (n, d) matrices of its stored parts, in the order of `PARTS[name]`."""
    if [np.shape(part)[-1] for part in parts] != [_DIMENSIONS[part] for part in PARTS[name]]:
        raise ValueError(f"'{name}' is made of current vectors of {', '.join(PARTS[name])}, in that order.")
    if name != "look":
        return np.asarray(parts[0], np.float32)
    colour, texture, shape = parts
    # The parts are unit vectors and the shares sum to 1, so the rows need no further scaling.
    shared = zip((colour, texture, _favour_edges(shape)), _LOOK.values(), strict=True)
    return np.concatenate([part * np.float32(share**0.5) for part, share in shared], axis=-1, dtype=np.float32)


def _favour_edges(shape: NDArray[np.float32]) -> NDArray[np.float32]:
    """Otherwise a flower on a plain ground would look nothing like the same flower before a few leaves."""
    rows = np.array(shape, np.float32, order="C")
    rows[..., :OUTLINE_DIMENSIONS] *= _OUTLINE_IN_LOOK
    rows /= np.maximum(np.sqrt(np.square(rows).sum(axis=-1, keepdims=True)), 1e-12)
    return rows
