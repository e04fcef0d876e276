"""`shape`: the outline of the object where there is one, and otherwise the picture's edges.

The vector is `outline.describe` (Fourier descriptors and the angular radial transform) followed by
`edges.describe` (a histogram of edge orientations). With an outline, the edges keep only a small
share, which `look` enlarges again to compare all pictures alike. Without one, the first part is a constant.
"""

import numpy as np
from PIL import Image

from featurelayer.descriptors import edges, outline, silhouette
from featurelayer.descriptors.registry import OUTLINE_DIMENSIONS
from featurelayer.descriptors.sample import Sample
from featurelayer.vectors import Mask, Vector, unit

_EDGES_BESIDE_OUTLINE = 0.03
"""Small, because edges turn with the object and its outline does not."""
_NO_OUTLINE = np.full(OUTLINE_DIMENSIONS, -0.75 / OUTLINE_DIMENSIONS**0.5, np.float32)
"""Outlines are positive, so this is far from all of them. Its length brings edge vectors a fifth closer to
one another, and one radius then suits both kinds."""
_NEARLY_OPAQUE = 0.97


def describe(sample: Sample) -> Vector:
    """Returns a float32 unit vector of 178."""
    image = sample.image
    mask = _object(image, sample.alpha, sample.traced)
    if mask is None:
        return unit(np.concatenate([_NO_OUTLINE, edges.describe(image)]))
    return unit(np.concatenate([outline.describe(mask), _EDGES_BESIDE_OUTLINE * edges.describe(image)]))


def _object(image: Image.Image, alpha: Image.Image | None, traced: bool) -> Mask | None:
    if alpha is not None:
        opacity = np.asarray(alpha)
        # Rounded corners or an even veil do not make a photograph a rectangle.
        if traced or (opacity > opacity.max() // 2).mean() < _NEARLY_OPAQUE:
            return silhouette.from_alpha(alpha)
    return silhouette.on_plain_ground(image)
