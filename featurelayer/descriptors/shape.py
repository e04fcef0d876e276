"""`shape`: edge directions on a grid."""

import numpy as np
from PIL import Image

from featurelayer.vectors import Vector, hellinger


def describe(image: Image.Image, alpha: Image.Image | None) -> Vector:
    down, right = np.gradient(np.asarray(image.convert("L").resize((96, 96)), np.float32))
    direction = np.round(np.arctan2(down, right) * 8 / np.pi).astype(int) % 8
    third = np.arange(96) // 32
    bins = (third[:, None] * 3 + third) * 8 + direction
    return hellinger(np.bincount(bins.ravel(), np.hypot(down, right).ravel(), 72).astype(float))
