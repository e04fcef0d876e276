"""The task behind `words`: a pretrained model puts pictures and phrases into one space.

Some pictures are near to every phrase, so a picture's mean score for a list of general words is taken off its score.
That is the same as taking the words' mean vector off the phrase's, so one dot product gives the result.
"""

import contextlib
import hashlib
import os
import tempfile
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from featurelayer.models.embedding import Embedder, checked
from featurelayer.models.loading import Loader, fingerprint, stamp
from featurelayer.vectors import Floats, Matrix, Vector, unit

DEFAULT_MODEL = "google/siglip-base-patch16-224"
DEFAULT_MODEL_BYTES = 815_000_000
DEFAULT_RADIUS = 0.45
# The first suits a picture's subject, and the second what is somewhere in it.
_PROMPTS = ("{}", "there is a {} in the scene.")


class Matcher(Embedder):
    """A subclass loads its weights first, and then calls this constructor."""

    def __init__(self, folder: Path, side: int, sharpness: float) -> None:
        self._sharpness = sharpness
        self._general = self._general_words(fingerprint(stamp(folder)))
        self.probe = lru_cache(maxsize=1024)(self._probe)
        """Gives the vector whose product with a picture's is the phrase's lead over the general words, in logits."""
        super().__init__(folder, side)

    @abstractmethod
    def encode_texts(self, texts: Sequence[str]) -> Floats:
        """Returns a row for each text, as long as those of `encode`."""

    def _probe(self, phrase: str) -> Vector:
        direction = unit(self._units([prompt.format(phrase) for prompt in _PROMPTS]).sum(axis=0))
        return np.asarray(self._sharpness * (direction - self._general), np.float32)

    def _units(self, texts: Sequence[str]) -> Matrix:
        return np.stack([unit(row) for row in self.encode_texts(texts)])

    def _general_words(self, model: str) -> Vector:
        """Their mean vector. It takes as long as sixty pictures, so it is kept beside the hub's downloads."""
        from huggingface_hub import cached_assets_path

        lines = files(__package__).joinpath("general_words.txt").read_text("utf-8").splitlines()
        words = [word.strip() for line in lines if not line.startswith("#") for word in line.split(",")]
        name = hashlib.sha256(repr([model, words]).encode()).hexdigest()[:32] + ".npy"
        with contextlib.suppress(OSError, ValueError, EOFError):
            return np.asarray(np.load(cached_assets_path("closeup") / name))
        mean = np.asarray(self._units(words).mean(axis=0))
        with contextlib.suppress(OSError):
            folder = cached_assets_path("closeup")
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as partial:
                np.save(partial, mean)
            os.replace(partial.name, folder / name)
        return mean


_LOADER = Loader[Matcher]("matching", also=("tokenizer.json", "tokenizer_config.json"))


def matcher(model: str, expected: str | None = None) -> Matcher:
    """Loads the model, once in a process. It is refused unless it has the `expected` fingerprint."""
    return checked(_LOADER.load(model), model, expected, "describe words")
