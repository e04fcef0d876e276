"""`meaning`: what a pretrained vision model makes of a whole picture, as a unit vector."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from featurelayer.models.loading import ModelUnavailable, Normaliser, fingerprint, loading, locate, stamp
from featurelayer.vectors import Matrix, unit

DEFAULT_MODEL = "facebook/dinov2-small"
DEFAULT_RADIUS = 0.6
"""docs/models.md says how it was chosen."""
BATCH = 16

# DINOv2 takes any multiple of its patch, and the cost grows with the area.
_DINO_SIDE = 168
_USUAL_SIDE = 224
_LOADING = threading.Lock()


class Embedder:
    def __init__(self, folder: Path) -> None:
        import torch
        from transformers import AutoModel

        whole, report = AutoModel.from_pretrained(
            folder, use_safetensors=True, trust_remote_code=False, dtype=torch.float32, output_loading_info=True
        )
        # Missing weights are drawn at random, so that no two runs would agree. A pooler can be done without.
        if any("pooler" not in key for key in report["missing_keys"]):
            raise ValueError("its file lacks some of the weights")
        self._pooled = not report["missing_keys"]
        self._network = getattr(whole, "vision_model", whole).eval()
        self._normalise = Normaliser(folder)
        self._running = threading.Lock()
        config = self._network.config
        self.side: int = _DINO_SIDE if "dinov2" in config.model_type else getattr(config, "image_size", _USUAL_SIDE)
        self.fingerprint = fingerprint(stamp(folder))
        self.dimensions: int = self.embed([Image.new("RGB", (1, 1))]).shape[1]

    def fit(self, image: Image.Image) -> Image.Image:
        """Squeezed, not cropped, so that nothing at the edges is lost."""
        return image.resize((self.side, self.side), Image.Resampling.BICUBIC)

    def prepare(self, images: Sequence[Image.Image]) -> NDArray[np.float32]:
        return self._normalise([self.fit(image) for image in images])

    def forward(self, pixels: NDArray[np.float32]) -> Matrix:
        import torch

        # One pass uses every core already.
        with self._running, torch.inference_mode():
            output = self._network(pixel_values=torch.from_numpy(pixels))
        pooled = getattr(output, "pooler_output", None) if self._pooled else None
        return np.asarray((output.last_hidden_state[:, 0] if pooled is None else pooled).flatten(1).numpy())

    def embed(self, images: Sequence[Image.Image]) -> Matrix:
        """A unit row for each RGB picture. There must be at least one."""
        batches = (self.prepare(images[start : start + BATCH]) for start in range(0, len(images), BATCH))
        rows = np.concatenate([self.forward(pixels) for pixels in batches])
        if not np.isfinite(rows).all():
            raise ModelUnavailable("the model gives numbers that are not finite; choose another with --model")
        return np.stack([unit(row) for row in rows])


def embedder(model: str, expected: str | None = None) -> Embedder:
    """Loaded once in a process. It is refused unless it has the `expected` fingerprint."""
    folder = locate(model)
    with _LOADING, loading(model):
        found = _load(folder, stamp(folder))
    if expected not in (None, found.fingerprint):
        remedy = f"`closeup describe --model {model}` describes everything afresh"
        raise ModelUnavailable(f"the files of {model} are not those that the collection was described with; {remedy}")
    return found


@lru_cache(maxsize=1)
def _load(folder: Path, _stamp: object) -> Embedder:
    return Embedder(folder)
