"""The task behind suggested tags: a pretrained model finds things in a picture, each with a label and a box."""

from typing import NamedTuple, Protocol

from PIL import Image

from featurelayer.boxes import Box
from featurelayer.models.loading import Loader, ModelUnavailable, locate, read_json

DEFAULT_MODEL = "facebook/detr-resnet-50"
LONGEST = 800
"""Pictures are decoded at this many pixels a side for a detector."""


class Detection(NamedTuple):
    label: str
    score: float
    box: Box


class Detector(Protocol):
    def detect(self, image: Image.Image) -> list[Detection]:
        """Returns the surest first, down to scores that are good only for putting pictures in order."""


_LOADER = Loader[Detector]("detection")


def detector(model: str) -> Detector:
    """Loads the model, once in a process."""
    return _LOADER.load(model)


def labels(model: str) -> list[str]:
    """Returns what the model can find, without loading its weights."""
    folder = locate(model)
    try:
        return [str(label) for label in read_json(folder / "config.json")["id2label"].values()]
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise ModelUnavailable(f"the model {model} is not a detector: its config.json lists no labels") from None
