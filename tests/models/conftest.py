"""Stand-ins for the models, so that everything around them is tested without the extra."""

import hashlib

import numpy as np
import pytest

from featurelayer.models import detection, embedding
from featurelayer.vectors import unit
from tests.webui.fixtures import album, indexed_album  # noqa: F401


class MeanColour:
    """Each name is another model."""

    dimensions = 3

    def __init__(self, name, seen):
        self.fingerprint = hashlib.sha256(name.encode()).hexdigest()[:32]
        self._flat, self._seen = name == "flat", seen

    def fit(self, image):
        return image

    def embed(self, images):
        self._seen += images
        return np.stack([unit(np.ones(3) if self._flat else np.mean(image, axis=(0, 1))) for image in images])


@pytest.fixture
def embedded(monkeypatch):
    """The pictures that the model is shown. It sees their mean colour, or if it is called "flat" sees all alike."""
    seen = []
    monkeypatch.setattr(embedding, "embedder", lambda name, expected=None: MeanColour(name, seen))
    monkeypatch.setattr(embedding, "DEFAULT_RADIUS", 0.3)
    return seen


class ByColour:
    def __init__(self):
        self.calls = 0
        self.finds = {"red": [], "green": [], "blue": []}

    def detect(self, image):
        self.calls += 1
        found = list(self.finds.values())[np.mean(image, axis=(0, 1)).argmax()]
        return [detection.Detection(*one) for one in found]


@pytest.fixture
def detector(monkeypatch):
    """It finds a dog in the red pictures, and a cat and a traffic light in the blue ones."""
    stand_in = ByColour()
    stand_in.finds["red"] = [("dog", 0.99, (0.1, 0.1, 0.4, 0.4))]
    stand_in.finds["blue"] = [("traffic light", 0.95, (0.1, 0.1, 0.2, 0.2)), ("cat", 0.8, (0.5, 0.5, 0.4, 0.4))]
    monkeypatch.setattr(detection, "detector", lambda name: stand_in)
    monkeypatch.setattr(detection, "labels", lambda name: ["dog", "cat", "traffic light", "person"])
    return stand_in
