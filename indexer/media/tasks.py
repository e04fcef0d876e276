"""The work on one file. These are plain functions of plain values that write nothing, so they can run anywhere."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from featurelayer.boxes import Box
from featurelayer.decoding import WORKING_SIZE, Picture
from featurelayer.regions import Polygon
from featurelayer.rendering import thumbnail
from indexer.errors import NeedsMemory
from indexer.media.reader import Reader
from indexer.media.registry import reader_for
from indexer.metadata.notes import Notes

Vectors = dict[str, NDArray[np.float32]]

SIZE_FOR_REGIONS = 1024
"""A small region would have too few pixels at the working size."""


class Limits(NamedTuple):
    pixels: int
    """The most pixels that a picture may have."""
    memory: int
    """The most bytes that decoding it may take."""


class FileTask(NamedTuple):
    path: Path
    limits: Limits
    sidecars: tuple[str, ...] = ()
    described: str | None = None
    """If the file has this content, it need not be decoded, since the store has its vectors."""


class Pixels(NamedTuple):
    width: int
    height: int
    vectors: Vectors
    thumbnail: bytes


class FileResult(NamedTuple):
    content: str
    pixels: Pixels | None
    """None if the file did not have to be decoded."""
    embedded: Notes
    sidecar: Notes | None
    """None if a sidecar cannot be read, so that what it said before still holds."""
    warnings: list[str]


class RegionShape(NamedTuple):
    box: Box
    polygons: Sequence[Polygon]


class RegionTask(NamedTuple):
    path: Path
    limits: Limits
    content: str
    regions: dict[int, RegionShape]


def content_of(path: str | os.PathLike[str]) -> str:
    """Returns the hash that identifies a file wherever it moves."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def read_file(task: FileTask) -> FileResult:
    from featurelayer.describing import describe

    reader = reader_for(task.path)
    content = content_of(task.path)
    pixels = metadata = None
    warnings = []
    if content != task.described:
        picture = _decode(reader, task.path, WORKING_SIZE, task.limits)
        pixels = Pixels(picture.width, picture.height, describe(picture), thumbnail(picture))
        metadata = picture.metadata
        if picture.truncated:
            warnings.append("the file ends early, and was decoded as far as it goes")
    notes = reader.read_notes(task.path, task.sidecars, metadata, task.limits.pixels, warnings)
    return FileResult(content, pixels, notes.embedded, notes.sidecar, warnings)


def read_regions(task: RegionTask) -> dict[int, Vectors]:
    """Returns the vectors of each region, or nothing if the file has changed since it was indexed."""
    from featurelayer.describing import describe_region

    if content_of(task.path) != task.content:
        return {}
    picture = _decode(reader_for(task.path), task.path, SIZE_FOR_REGIONS, task.limits)
    return {id: describe_region(picture, shape.box, shape.polygons) for id, shape in task.regions.items()}


def _decode(reader: Reader, path: Path, longest: int, limits: Limits) -> Picture:
    cost = reader.decoding_cost(path, longest, limits.pixels)
    if cost > limits.memory:
        raise NeedsMemory(cost)
    return reader.decode(path, longest, limits.pixels)
