"""Boxes and labels from DETR (Carion et al., End-to-End Object Detection with Transformers, 2020)."""

import re
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from featurelayer.models.loading import ModelUnavailable, Normaliser, loading, locate, read_json, stamp
from featurelayer.regions import Box

DEFAULT_MODEL = "facebook/detr-resnet-50"
LONGEST = 800
# The smallest size that it was trained at. It costs about a third of the usual 800, and misses more small things.
_SHORTEST = 480
_LEAST_SCORE = 0.2
_SAME_BOX = 0.7
_LOADING = threading.Lock()

# The published weights name the backbone's parts as timm does, which needs torchvision.
_RENAMED = (
    (r"backbone\.conv_encoder", "backbone"),
    (r"model\.conv1\.", "model.embedder.embedder.convolution."),
    (r"model\.bn1\.", "model.embedder.embedder.normalization."),
    (r"\.layer(\d)\.", lambda found: f".encoder.stages.{int(found[1]) - 1}.layers."),
    (r"\.conv(\d)\.", lambda found: f".layer.{int(found[1]) - 1}.convolution."),
    (r"\.bn(\d)\.", lambda found: f".layer.{int(found[1]) - 1}.normalization."),
    (r"downsample\.0", "shortcut.convolution"),
    (r"downsample\.1", "shortcut.normalization"),
    (r"out_proj", "o_proj"),
    (r"(?<=\d)\.fc", ".mlp.fc"),
)
_DEPTHS = {"resnet50": [3, 4, 6, 3], "resnet101": [3, 4, 23, 3]}


class Detection(NamedTuple):
    label: str
    score: float
    box: Box


class Detector:
    def __init__(self, folder: Path) -> None:
        self._network = _network(folder)
        self._labels: dict[int, str] = self._network.config.id2label
        self._normalise = Normaliser(folder)
        self._running = threading.Lock()

    def detect(self, image: Image.Image) -> list[Detection]:
        """Surest first, down to scores that are good only for putting pictures in order."""
        import torch

        scale = min(_SHORTEST / min(image.size), LONGEST / max(image.size))
        size = max(32, round(image.width * scale)), max(32, round(image.height * scale))
        pixels = self._normalise([image.resize(size, Image.Resampling.BILINEAR)])
        with self._running, torch.inference_mode():
            output = self._network(pixel_values=torch.from_numpy(pixels))
        # The last class stands for no object.
        scores, classes = output.logits[0].softmax(-1)[:, :-1].max(-1)
        found = zip(scores.tolist(), classes.tolist(), output.pred_boxes[0].tolist(), strict=True)
        kept: list[Detection] = []
        for score, number, centred in sorted(found, reverse=True):
            one = Detection(self._labels[number], round(score, 4), _cornered(*centred))
            if score >= _LEAST_SCORE and one.label != "N/A" and min(one.box[2:]) > 0 and not _repeats(one, kept):
                kept.append(one)
        return kept


def detector(model: str) -> Detector:
    """Loaded once in a process."""
    folder = locate(model)
    with _LOADING, loading(model):
        return _load(folder, stamp(folder))


def labels(model: str) -> list[str]:
    """What it can find. Its weights are not loaded for this."""
    folder = locate(model)
    try:
        return [str(label) for label in read_json(folder / "config.json")["id2label"].values()]
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise ModelUnavailable(f"the model {model} is not a detector: its config.json lists no labels") from None


def overlap(one: Box, other: Box) -> float:
    """The intersection over the union."""
    width, height = (
        max(0, min(one[axis] + one[axis + 2], other[axis] + other[axis + 2]) - max(one[axis], other[axis]))
        for axis in (0, 1)
    )
    shared = width * height
    return shared and shared / (one[2] * one[3] + other[2] * other[3] - shared)


@lru_cache(maxsize=1)
def _load(folder: Path, _stamp: object) -> Detector:
    return Detector(folder)


def _network(folder: Path) -> Any:
    import torch
    from safetensors.torch import load_file
    from transformers import DetrConfig, DetrForObjectDetection, ResNetConfig

    given = read_json(folder / "config.json")
    depths = _DEPTHS.get(given.pop("backbone", None) or (given.get("backbone_config") or {}).get("backbone", ""))
    if given.get("model_type") != "detr" or not depths or given.get("dilation"):
        raise ValueError("a detector must be DETR on an undilated ResNet-50 or ResNet-101")
    given["backbone_config"] = ResNetConfig(depths=depths, out_features=["stage4"])
    network = DetrForObjectDetection(DetrConfig(**given))
    weights = load_file(folder / "model.safetensors")
    network.load_state_dict({_renamed(key): one for key, one in weights.items() if "num_batches" not in key})
    # This layout saves a fifth of the time on a CPU.
    return network.to(memory_format=torch.channels_last).eval()


def _renamed(key: str) -> str:
    for pattern, replacement in _RENAMED:
        key = re.sub(pattern, replacement, key)
    return key


def _cornered(x: float, y: float, width: float, height: float) -> Box:
    left, top = max(0.0, x - width / 2), max(0.0, y - height / 2)
    right, bottom = min(1.0, x + width / 2), min(1.0, y + height / 2)
    return round(left, 4), round(top, 4), round(right - left, 4), round(bottom - top, 4)


def _repeats(one: Detection, earlier: list[Detection]) -> bool:
    return any(other.label == one.label and overlap(one.box, other.box) >= _SAME_BOX for other in earlier)
