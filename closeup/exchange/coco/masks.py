"""COCO's masks: runs of pixels down the columns, outside and inside by turns, as numbers or packed into text."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from featurelayer.boxes import Box

MAX_PIXELS = 300_000_000


class Mask(NamedTuple):
    width: int
    height: int
    runs: NDArray[np.int64]

    @classmethod
    def read(cls, given: dict[str, Any]) -> "Mask | None":
        """Returns None if the runs do not fill the size."""
        try:
            height, width = map(int, given["size"])
            counts = given["counts"]
            runs = np.array(_unpacked(counts) if isinstance(counts, str) else counts, np.int64)
        except (KeyError, TypeError, ValueError, OverflowError):
            return None
        pixels = width * height
        is_sound = height > 0 and 0 < pixels <= MAX_PIXELS and runs.ndim == 1 and ((runs >= 0) & (runs <= pixels)).all()
        return cls(width, height, runs) if is_sound and runs.sum() == pixels else None

    def written(self, packed: bool) -> dict[str, Any]:
        runs = self.runs.tolist()
        return {"size": [self.height, self.width], "counts": _packed(runs) if packed else runs}

    def coverage(self) -> float:
        return int(self.runs[1::2].sum()) / (self.width * self.height)

    def box(self) -> Box | None:
        """Returns the box around the mask, in fractions."""
        stops, lengths = self.runs.cumsum()[1::2], self.runs[1::2]
        first, last = (stops - lengths)[lengths > 0], stops[lengths > 0] - 1
        if not len(first):
            return None
        left, right = first[0] // self.height, last[-1] // self.height + 1
        # A run that goes on in the next column touches both the bottom and the top.
        wraps = (first // self.height != last // self.height).any()
        top, bottom = (0, self.height) if wraps else ((first % self.height).min(), (last % self.height).max() + 1)
        return left / self.width, top / self.height, (right - left) / self.width, (bottom - top) / self.height

    def resized(self, width: int, height: int) -> "Mask":
        """Each new pixel takes the value of the old one under its centre."""
        inside = np.repeat(np.arange(len(self.runs)) % 2 == 1, self.runs).reshape(self.width, self.height)
        columns = (2 * np.arange(width) + 1) * self.width // (2 * width)
        rows = (2 * np.arange(height) + 1) * self.height // (2 * height)
        pixels = inside[columns][:, rows].ravel()
        changes = np.flatnonzero(np.diff(pixels, prepend=False))
        return Mask(width, height, np.diff(changes, prepend=0, append=len(pixels)))


def _unpacked(text: str) -> list[int]:
    """A character holds five bits, and a sixth that says that more follow. From the fourth on, runs are differences."""
    runs: list[int] = []
    number = shift = 0
    for character in text:
        bits = ord(character) - 48
        number |= (bits & 31) << shift
        shift += 5
        if shift > 60:
            raise ValueError(text)
        if not bits & 32:
            number -= (1 << shift) if bits & 16 else 0
            runs.append(number + (runs[-2] if len(runs) > 2 else 0))
            number = shift = 0
    return runs


def _packed(runs: list[int]) -> str:
    characters = []
    for position, run in enumerate(runs):
        number, has_more = run - (runs[position - 2] if position > 2 else 0), True
        while has_more:
            number, bits = divmod(number, 32)
            has_more = number != (-1 if bits & 16 else 0)
            characters.append(chr(48 + bits + 32 * has_more))
    return "".join(characters)
