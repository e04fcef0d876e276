"""Embeds pictures with any vision encoder that the transformers library loads as an `AutoModel`.

The default is DINOv2 (Oquab et al., DINOv2: Learning Robust Visual Features without Supervision, 2023). The
vector is the model's pooled output, or its class token if it has no pooler. Unlike the published preprocessing,
a picture is squeezed into a square and not cropped, and DINOv2 sees it at 168 pixels instead of 224.
"""

import threading
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from featurelayer.models.embedding import Embedder
from featurelayer.models.loading import Normaliser, quietly
from featurelayer.vectors import Matrix

# DINOv2 takes any multiple of its patch, and the cost grows with the area.
_DINO_SIDE = 168
_USUAL_SIDE = 224


class VisionEncoder(Embedder):
    def __init__(self, folder: Path) -> None:
        with quietly():
            import torch
            from transformers import AutoModel

            whole, report = AutoModel.from_pretrained(
                folder, use_safetensors=True, trust_remote_code=False, dtype=torch.float32, output_loading_info=True
            )
            # Missing weights are drawn at random, so no two runs would agree. A pooler can be done without.
            if any("pooler" not in key for key in report["missing_keys"]):
                raise ValueError("its file lacks some of the weights")
            self._has_pooler = not report["missing_keys"]
            self._network = getattr(whole, "vision_model", whole).eval()
            self._normalise = Normaliser(folder)
            self._running = threading.Lock()
            config = self._network.config
            side = _DINO_SIDE if "dinov2" in config.model_type else getattr(config, "image_size", _USUAL_SIDE)
            super().__init__(folder, side)

    def encode(self, images: Sequence[Image.Image]) -> Matrix:
        return self.forward(self.prepare(images))

    def prepare(self, images: Sequence[Image.Image]) -> NDArray[np.float32]:
        return self._normalise([self.fit(image) for image in images])

    def forward(self, pixels: NDArray[np.float32]) -> Matrix:
        import torch

        # One pass uses every core already, so a second one has to wait.
        with self._running, torch.inference_mode():
            output = self._network(pixel_values=torch.from_numpy(pixels))
        pooled = getattr(output, "pooler_output", None) if self._has_pooler else None
        if pooled is None:
            pooled = output.last_hidden_state[:, 0]
        return np.asarray(pooled.flatten(1).numpy())
