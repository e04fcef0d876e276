"""The outline part of `shape`, unchanged by moving, scaling, turning and mirroring the object.

Four views of it are joined. Three follow the contour at several scales: the Fourier magnitudes of its chord
lengths and of its signed triangle areas (after Alajlan and others), and histograms of its bends. The fourth
covers the area: the angular radial transform of MPEG-7. Beforehand the object is squeezed part of the way
towards roundness, so that a slimmer or foreshortened one still matches.
"""

import numpy as np
from numpy.typing import NDArray

from featurelayer.descriptors import binning
from featurelayer.vectors import Floats, Mask, Vector, hellinger, unit

Points = NDArray[np.complex128]
"""Each point is x + iy, so that turning is a multiplication and mirroring is the conjugate."""

_SAMPLES = 128
_HARMONICS = 10
_SQUEEZE = 0.25
"""0 leaves the proportions alone; 1 would make every ellipse a circle."""
_SHARPEST_BEND = 2.6
# The shares of chords, area, bends and triangles in the squared distance.
_SHARES = (1, 1, 0.4, 0.25)


def describe(mask: Mask) -> Vector:
    """Takes a boolean (height, width) mask with an empty margin, and returns a float32 unit vector of 130."""
    rows, columns = np.nonzero(mask)
    contour, area = _normalise(_trace(mask), columns + 1j * rows)
    contour = _resample(contour)
    views = (_chords(contour), _angular_radial(area), _bends(contour), _triangles(contour))
    return unit(np.concatenate([view * share**0.5 for view, share in zip(views, _SHARES, strict=True)]))


def _trace(mask: Mask) -> Points:
    """Returns the longest closed contour. Its sense of rotation is always the same."""
    from skimage.measure import find_contours

    longest = max(find_contours(mask, 0.5, fully_connected="high"), key=len)
    return np.asarray(longest[:, 1] + 1j * longest[:, 0])


def _normalise(contour: Points, area: Points) -> tuple[Points, Points]:
    """Centre and squeeze both, and scale them so that the area's root mean square radius is 1."""
    contour, area = contour - area.mean(), area - area.mean()
    # The size of this is the elongation, and its angle twice that of the long axis. A pixel's spread is 1/6.
    moment = (area**2).mean() / ((np.abs(area) ** 2).mean() + 1 / 6)
    ratio = ((1 - abs(moment)) / (1 + abs(moment))) ** (_SQUEEZE / 2)
    squeeze = (ratio - 1) / (ratio + 1) * np.exp(1j * np.angle(moment))
    contour, area = contour + squeeze * contour.conj(), area + squeeze * area.conj()
    radius = np.sqrt((np.abs(area) ** 2).mean())
    return contour / radius, area / radius


def _resample(contour: Points) -> Points:
    # Without smoothing, the staircase of pixels makes slanting stretches longer than level ones.
    ring = contour[:-1]
    ring = (np.roll(ring, 1) + 2 * ring + np.roll(ring, -1)) / 4
    closed = np.append(ring, ring[0])
    travelled = np.concatenate([[0], np.abs(np.diff(closed)).cumsum()])
    return np.asarray(np.interp(np.linspace(0, travelled[-1], _SAMPLES, endpoint=False), travelled, closed))


def _arms(contour: Points, steps: tuple[int, ...]) -> tuple[Points, Points]:
    """Returns two (steps, samples) arrays: the vectors from each point to the points so many steps behind and ahead."""
    behind = np.array([np.roll(contour, step) for step in steps])
    ahead = np.array([np.roll(contour, -step) for step in steps])
    return behind - contour, ahead - contour


def _spectra(signals: Floats) -> Floats:
    """Magnitudes do not depend on where the contour starts or which way it runs."""
    return np.abs(np.fft.rfft(signals, axis=1))[:, :_HARMONICS]


def _chords(contour: Points) -> Vector:
    steps = (2, 4, 8, 16, 48)
    behind, ahead = _arms(contour, steps)
    return unit(_spectra(np.abs(ahead - behind) / np.minimum(steps, 16)[:, None]) ** 0.7)


def _triangles(contour: Points) -> Vector:
    behind, ahead = _arms(contour, (8, 32))
    areas = (behind.conj() * ahead).imag
    return unit(_spectra(areas / (np.abs(areas).mean(axis=1, keepdims=True) + 1e-9)) ** 0.8)


def _bends(contour: Points) -> Vector:
    behind, ahead = _arms(contour, (2, 8, 16))
    bends = np.angle(-behind.conj() * ahead) / (2 * _SHARPEST_BEND) + 0.5
    return hellinger(np.array([binning.linear(scale, 8).sum(axis=0) for scale in bends]))


def _angular_radial(area: Points) -> Vector:
    radial = np.cos(np.pi * np.arange(4)[:, None] * np.minimum(np.abs(area) / 2, 1))
    angular = np.vander(area / (np.abs(area) + 1e-9), 9, increasing=True)
    return unit(np.abs(np.einsum("rp,pa->ra", radial, angular)) ** 0.6)
