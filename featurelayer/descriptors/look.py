"""`look`: colour, texture and shape together.

This is early fusion by weighted concatenation. Each part is scaled by the square root of its share, so the
squared distance between two pictures is the weighted sum of the squared distances between their parts.
"""

import numpy as np

from featurelayer.descriptors.registry import OUTLINE_DIMENSIONS
from featurelayer.vectors import Matrix

# Colour vectors lie further apart than the others, so colour has the most say even with the smallest share.
_COLOUR_SHARE = 0.2
_TEXTURE_SHARE = 0.4
_SHAPE_SHARE = 0.4
_OUTLINE_WEIGHT = 0.009


def combine(colour: Matrix, texture: Matrix, shape: Matrix) -> Matrix:
    """The parts are unit rows and the shares sum to 1, so the result has unit rows without further scaling."""
    weighted = [
        colour * np.float32(_COLOUR_SHARE**0.5),
        texture * np.float32(_TEXTURE_SHARE**0.5),
        _favour_edges(shape) * np.float32(_SHAPE_SHARE**0.5),
    ]
    return np.concatenate(weighted, axis=-1, dtype=np.float32)


def _favour_edges(shape: Matrix) -> Matrix:
    """Shrinks the outline part of each row, which only some pictures have.

    Otherwise a flower on a plain ground would look nothing like the same flower in front of a few leaves.
    """
    rows = np.array(shape, np.float32, order="C")
    rows[..., :OUTLINE_DIMENSIONS] *= _OUTLINE_WEIGHT
    lengths = np.sqrt(np.square(rows).sum(axis=-1, keepdims=True))
    rows /= np.maximum(lengths, 1e-12)
    return rows
