"""The task behind `meaning`: a pretrained model turns a whole picture into a unit vector."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from PIL import Image

from featurelayer.models.loading import Loader, ModelUnavailable, fingerprint, stamp
from featurelayer.vectors import Floats, Matrix, unit

DEFAULT_MODEL = "facebook/dinov2-small"
DEFAULT_RADIUS = 0.6
"""docs/reference/performance.md says how it was chosen."""
BATCH = 16


class Embedder(ABC):
    """A subclass loads its weights first, and then calls this constructor, which tries the model out."""

    def __init__(self, folder: Path, side: int) -> None:
        self.side = side
        """The width and height of the pictures that the model takes."""
        self.fingerprint = fingerprint(stamp(folder))
        self.dimensions: int = self.embed([Image.new("RGB", (1, 1))]).shape[1]

    @abstractmethod
    def encode(self, images: Sequence[Image.Image]) -> Floats:
        """Returns a row of any length for each RGB picture of `side` × `side`. Two threads may call it at once."""

    def fit(self, image: Image.Image) -> Image.Image:
        """Squeezes the picture into the model's square. Cropping would lose what lies at the edges."""
        return image.resize((self.side, self.side), Image.Resampling.BICUBIC)

    def embed(self, images: Sequence[Image.Image]) -> Matrix:
        """Returns a unit row for each RGB picture. There must be at least one."""
        batches = []
        for start in range(0, len(images), BATCH):
            fitted = [self.fit(image) for image in images[start : start + BATCH]]
            batches.append(self.encode(fitted))
        rows = np.concatenate(batches)
        if not np.isfinite(rows).all():
            raise ModelUnavailable("the model gives numbers that are not finite; choose another with --model")
        return np.stack([unit(row) for row in rows])


E = TypeVar("E", bound=Embedder)
_LOADER = Loader[Embedder]("embedding")


def embedder(model: str, expected: str | None = None) -> Embedder:
    """Loads the model, once in a process. It is refused unless it has the `expected` fingerprint."""
    return checked(_LOADER.load(model), model, expected, "describe")


def checked(found: E, model: str, expected: str | None, command: str) -> E:
    if expected not in (None, found.fingerprint):
        remedy = f"`closeup {command} --model {model}` describes everything afresh"
        raise ModelUnavailable(f"the files of {model} are not those that the collection was described with; {remedy}")
    return found
