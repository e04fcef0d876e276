"""Runs a text-and-image model of the transformers library, such as SigLIP or CLIP.

The default is SigLIP (Zhai et al., Sigmoid Loss for Language Image Pre-Training, 2023). It runs on a GPU if there is
one. A processor uses bfloat16 if it has instructions for that, and else 8-bit integers in the largest layers.
"""

import threading
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from featurelayer.models.loading import Normaliser, quietly, read_json
from featurelayer.models.matching import Matcher
from featurelayer.vectors import Matrix

_TEXTS_AT_ONCE = 32


class DualEncoder(Matcher):
    def __init__(self, folder: Path) -> None:
        with quietly():
            from transformers import AutoModel

            self._device, self._precision = _hardware()
            network, report = AutoModel.from_pretrained(
                folder, use_safetensors=True, trust_remote_code=False, dtype=self._precision, output_loading_info=True
            )
            if report["missing_keys"]:
                raise ValueError("its file lacks some of the weights")
            if not hasattr(network, "get_text_features") or not (folder / "tokenizer.json").is_file():
                raise ValueError("it is not a model of both text and pictures, with a tokenizer.json")
            self._network = network.eval().to(self._device)
            self._quantise()
            self._tokenizer = _tokenizer(folder, network.config.text_config.max_position_embeddings)
            self._normalise = Normaliser(folder)
            self._running = threading.Lock()
            super().__init__(folder, network.config.vision_config.image_size, network.logit_scale.float().exp().item())

    def encode(self, images: Sequence[Image.Image]) -> Matrix:
        import torch

        pixels = torch.from_numpy(self._normalise(list(images))).to(self._device, self._precision)
        # One pass uses every core already, so a second one has to wait.
        with self._running, torch.inference_mode():
            return _rows(self._network.get_image_features(pixel_values=pixels))

    def encode_texts(self, texts: Sequence[str]) -> Matrix:
        """It takes no lock, so that a search does not wait for pictures that are being described."""
        import torch

        tokens = torch.tensor([self._tokenizer.encode(text).ids for text in texts], device=self._device)
        with torch.inference_mode():
            parts = [self._network.get_text_features(input_ids=some) for some in tokens.split(_TEXTS_AT_ONCE)]
            return np.concatenate([_rows(part) for part in parts])

    def _quantise(self) -> None:
        import torch

        if self._precision != torch.float32 or torch.backends.quantized.engine == "none":
            return
        # The second layer of each block has outliers in its input, which 8 bits would flatten.
        names = (name for name, _ in self._network.named_modules() if name.startswith("vision_model.encoder"))
        chosen = {name for name in names if name.endswith(("fc1", "q_proj", "k_proj", "v_proj", "out_proj"))}
        setting = torch.ao.quantization.per_channel_dynamic_qconfig
        with warnings.catch_warnings(action="ignore"):
            quantise: Any = torch.ao.quantization.quantize_dynamic
            quantise(self._network, dict.fromkeys(chosen, setting), inplace=True)


def _hardware() -> tuple[str, Any]:
    """The device, and the type of number that it is fastest with."""
    import torch

    if torch.cuda.is_available():
        return "cuda", torch.float16
    if torch.backends.mps.is_available():
        return "mps", torch.float16
    has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return "cpu", torch.bfloat16 if has_bfloat16 else torch.float32


def _tokenizer(folder: Path, length: int) -> Any:
    """SigLIP was trained on texts that are padded to one length, and reads the last place."""
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
    padding = read_json(folder / "tokenizer_config.json").get("pad_token") or ""
    padding = padding["content"] if isinstance(padding, dict) else padding
    tokenizer.enable_truncation(length)
    tokenizer.enable_padding(length=length, pad_id=tokenizer.token_to_id(padding) or 0)
    return tokenizer


def _rows(output: Any) -> Matrix:
    return np.asarray(getattr(output, "pooler_output", output).float().cpu().numpy())
