"""Detects things with DETR (Carion et al., End-to-End Object Detection with Transformers, 2020).

It departs from the paper in two ways. Pictures are shown at the smallest size that the model was trained at, and
a box is dropped if a surer one with the same label covers nearly the same place (non-maximum suppression).
"""

import re
import threading
from pathlib import Path
from typing import Any

from PIL import Image

from featurelayer.boxes import Box, overlap
from featurelayer.models.detection import LONGEST, Detection
from featurelayer.models.loading import Normaliser, quietly, read_json

# The smallest size that it was trained at. It costs about a third of the usual 800, and misses more small things.
_SHORTEST = 480
_LEAST_SCORE = 0.2
_SAME_BOX = 0.7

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


class Detr:
    def __init__(self, folder: Path) -> None:
        with quietly():
            self._network = _network(folder)
        self._labels: dict[int, str] = self._network.config.id2label
        self._normalise = Normaliser(folder)
        self._running = threading.Lock()

    def detect(self, image: Image.Image) -> list[Detection]:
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
            is_something = one.label != "N/A" and min(one.box[2:]) > 0
            if score >= _LEAST_SCORE and is_something and not _repeats(one, kept):
                kept.append(one)
        return kept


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
    """DETR gives the centre of a box. This gives its top left corner, and clips it to the picture."""
    left, top = max(0.0, x - width / 2), max(0.0, y - height / 2)
    right, bottom = min(1.0, x + width / 2), min(1.0, y + height / 2)
    return round(left, 4), round(top, 4), round(right - left, 4), round(bottom - top, 4)


def _repeats(one: Detection, earlier: list[Detection]) -> bool:
    return any(other.label == one.label and overlap(one.box, other.box) >= _SAME_BOX for other in earlier)
