"""The work on one file. These are plain functions of plain values, and write nothing: they can run anywhere."""

import hashlib
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from featurelayer.decoding import WORKING_SIZE, Picture, decode, decoding_cost
from featurelayer.regions import Box, Polygon
from featurelayer.rendering import thumbnail
from indexer.errors import NeedsMemory
from indexer.metadata.notes import Notes

Vectors = dict[str, NDArray[np.float32]]

_SIZE_FOR_REGIONS = 1024


class Limits(NamedTuple):
    pixels: int
    memory: int
    """Bytes for decoding."""


class FileTask(NamedTuple):
    path: Path
    limits: Limits
    sidecars: tuple[str, ...] = ()
    described: str | None = None
    """Content that need not be decoded, since the store has its vectors."""


class Pixels(NamedTuple):
    width: int
    height: int
    vectors: Vectors
    thumbnail: bytes


class FileResult(NamedTuple):
    content: str
    pixels: Pixels | None
    embedded: Notes
    sidecar: Notes | None
    """None if one cannot be read, so that what it said before still holds."""
    warnings: list[str]


class RegionTask(NamedTuple):
    path: Path
    limits: Limits
    content: str
    regions: list[tuple[int, Box, list[Polygon]]]


def content_of(path: str | os.PathLike[str]) -> str:
    """What identifies a file wherever it moves."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def read_file(task: FileTask) -> FileResult:
    from featurelayer.describing import describe
    from indexer.metadata.sources import read_notes

    content, pixels, exif, warnings = content_of(task.path), None, None, []
    if content != task.described:
        picture = _decode(task.path, WORKING_SIZE, task.limits)
        pixels, exif = Pixels(picture.width, picture.height, describe(picture), thumbnail(picture)), picture.metadata
        if picture.truncated:
            warnings.append("the file ends early, and was decoded as far as it goes")
    embedded, sidecar = read_notes(task.path, task.sidecars, exif, task.limits.pixels, warnings)
    return FileResult(content, pixels, embedded, sidecar, warnings)


def read_regions(task: RegionTask) -> dict[int, Vectors]:
    """Gives nothing if the file has changed since it was indexed."""
    from featurelayer.describing import describe_region

    if content_of(task.path) != task.content:
        return {}
    picture = _decode(task.path, _SIZE_FOR_REGIONS, task.limits)
    return {id: describe_region(picture, box, polygons) for id, box, polygons in task.regions}


def _decode(path: Path, longest: int, limits: Limits) -> Picture:
    cost = decoding_cost(path, longest=longest, max_pixels=limits.pixels)
    if cost > limits.memory:
        raise NeedsMemory(cost)
    return decode(path, longest=longest, max_pixels=limits.pixels)
