"""Computes all the stored vectors of a picture or a region."""

from collections.abc import Sequence

from featurelayer.boxes import Box
from featurelayer.decoding import Picture
from featurelayer.descriptors.registry import DESCRIPTORS, measured
from featurelayer.descriptors.sample import Sample, sample_of
from featurelayer.regions import Polygon, cut_out
from featurelayer.vectors import Vector


def describe(picture: Picture) -> dict[str, Vector]:
    """Returns the vector of every measured descriptor, by name."""
    return _measure(sample_of(picture))


def describe_region(picture: Picture, box: Box, polygons: Sequence[Polygon] = ()) -> dict[str, Vector]:
    """Does the same for a cut-out. The box (x, y, width, height) and the points are fractions of the picture.

    A small region has few pixels at the working size, so a picture decoded at about 1024 describes it better.
    """
    region = cut_out(picture, box, polygons)
    return _measure(sample_of(region, traced=bool(polygons)))


def describe_by(picture: Picture, name: str) -> Vector:
    """Returns the vector of one descriptor, measured or combined, as the vector index would hold it."""
    descriptor, stored = DESCRIPTORS[name], describe(picture)
    rows = descriptor.combine([stored[part][None] for part in descriptor.parts])
    vector: Vector = rows[0]
    return vector


def _measure(sample: Sample) -> dict[str, Vector]:
    return {descriptor.name: descriptor.measure(sample) for descriptor in measured()}
