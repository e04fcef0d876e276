"""Finds a model's files, loads the model, and says why either failed."""

import contextlib
import hashlib
import importlib.util
import json
import logging
import os
import threading
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from featurelayer.models.registry import architecture_for

M = TypeVar("M")
Stamp = tuple[tuple[Path, int, int], ...]
"""The path, size and time of each of a model's files."""

_LIBRARIES = ("torch", "transformers", "safetensors", "huggingface_hub")
# Weights in other formats are pickles, and so could run code.
_FILES = ("config.json", "preprocessor_config.json", "model*.safetensors", "model.safetensors.index.json")
_IMAGENET = {"image_mean": (0.485, 0.456, 0.406), "image_std": (0.229, 0.224, 0.225)}


class ModelUnavailable(Exception):
    """The message names the cause and the remedy."""


def is_installed() -> bool:
    return all(importlib.util.find_spec(name) for name in _LIBRARIES)


def canonical(model: str) -> str:
    """Names a folder by its absolute path, so that it is found again from anywhere. A hub name stays as it is."""
    folder = os.path.expanduser(model)
    return os.path.abspath(folder) if os.path.isdir(folder) or model.startswith((".", "~")) else model


def locate(model: str, also: tuple[str, ...] = ()) -> Path:
    """Returns the folder with the model's files. The hub is asked only for a model that is not in its cache."""
    if not is_installed():
        raise ModelUnavailable("the models are not installed; install the extra closeup[models]")
    folder = Path(model) if os.path.isabs(model) else _cached(model, also) or _download(model, also)
    if not _is_whole(folder):
        raise ModelUnavailable(f"{model} is not a model: it needs config.json and model.safetensors")
    return folder


def downloaded_bytes(model: str) -> int:
    """How much of the model the hub's cache holds, with a download that is under way."""
    from huggingface_hub.constants import HF_HUB_CACHE

    total = 0
    for file in Path(HF_HUB_CACHE, "--".join(["models", *model.split("/")])).glob("blobs/*"):
        with contextlib.suppress(OSError):
            total += file.stat().st_size
    return total


def stamp(folder: Path) -> Stamp:
    """A stamp is cheap to take, and differs once a file has changed."""
    files = sorted(file for pattern in _FILES for file in folder.glob(pattern) if file.is_file())
    return tuple((file, file.stat().st_size, file.stat().st_mtime_ns) for file in files)


@lru_cache(maxsize=8)
def fingerprint(files: Stamp) -> str:
    """Hashes the content of the files, so that a copy in another place counts as the same model."""
    digest = hashlib.sha256()
    for file, _, _ in files:
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:32]


class Loader(Generic[M]):
    """Loads the models of one task, and keeps the last one, since each takes seconds to load and much memory."""

    def __init__(self, task: str, also: tuple[str, ...] = ()) -> None:
        """`also` names further files that the task's models need."""
        self._task = task
        self._also = also
        self._lock = threading.Lock()
        # The stamp is part of the key, so that a model is loaded again once its files have changed.
        self._build = lru_cache(maxsize=1)(self._build_afresh)

    def load(self, model: str) -> M:
        folder = locate(model, self._also)
        with self._lock:
            try:
                return self._build(folder, stamp(folder))
            except ModelUnavailable:
                raise
            except Exception as error:  # The libraries raise all kinds of errors for a model that they cannot use.
                raise ModelUnavailable(f"the model {model} cannot be used ({_brief(error)})") from None

    def _build_afresh(self, folder: Path, _stamp: Stamp) -> M:
        architecture = architecture_for(self._task, _model_type(folder))
        loaded: M = resolve_name(architecture.model_class)(folder)
        return loaded


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Keeps the transformers library from printing reports and progress bars."""
    from transformers.utils import logging as reports

    level, had_bars = reports.get_verbosity(), reports.is_progress_bar_enabled()
    reports.set_verbosity(logging.CRITICAL)
    reports.disable_progress_bar()
    try:
        yield
    finally:
        reports.set_verbosity(level)
        if had_bars:
            reports.enable_progress_bar()


def read_json(file: Path) -> dict[str, Any]:
    return dict(json.loads(file.read_bytes())) if file.is_file() else {}


class Normaliser:
    """Turns RGB pictures of one size into the (n, 3, height, width) input that the model was trained on."""

    def __init__(self, folder: Path) -> None:
        given = read_json(folder / "preprocessor_config.json")
        self._mean, self._spread = (
            255 * np.array(given.get(key) or usual, np.float32).reshape(-1, 1, 1) for key, usual in _IMAGENET.items()
        )

    def __call__(self, images: list[Image.Image]) -> NDArray[np.float32]:
        pixels = np.stack([np.asarray(image) for image in images]).transpose(0, 3, 1, 2)
        return (pixels.astype(np.float32, order="C") - self._mean) / self._spread


def _model_type(folder: Path) -> object:
    try:
        return read_json(folder / "config.json").get("model_type")
    except (OSError, ValueError, TypeError):
        return None  # The task's general architecture will say what is wrong with the file.


def _is_whole(folder: Path) -> bool:
    return os.path.isfile(folder / "config.json") and any(folder.glob("model*.safetensors"))


def _cached(model: str, also: tuple[str, ...]) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    with contextlib.suppress(ValueError, OSError):
        found = try_to_load_from_cache(model, "config.json")
        folder = Path(found).parent if isinstance(found, str) else None
        # A download that was cut short leaves some of the files.
        if (
            folder
            and _is_whole(folder)
            and all((folder / one).is_file() for one in ("preprocessor_config.json", *also))
        ):
            return folder
    return None


def _download(model: str, also: tuple[str, ...]) -> Path:
    from huggingface_hub import snapshot_download

    try:
        folder = Path(snapshot_download(model, allow_patterns=[*_FILES, *also]))
    except Exception as error:  # Its HTTP client's errors pass through it.
        cause = _brief(error)
    else:
        if _is_whole(folder):
            return folder
        cause = "config.json or model.safetensors did not arrive"
    remedy = "check the name and the network, or name a folder that holds it with --model"
    raise ModelUnavailable(f"the model {model} could not be downloaded ({cause}); {remedy}")


def _brief(error: Exception) -> str:
    return (str(error).strip().partition("\n")[0].partition(". ")[0] or type(error).__name__)[:200].rstrip(".")
