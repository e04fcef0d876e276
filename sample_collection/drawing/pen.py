"""Shapes in a figure's own coordinates, with y pointing down, on a sheet of 300 by 200 units."""

from collections.abc import Sequence
from itertools import pairwise

from PIL import Image, ImageColor, ImageDraw

from sample_collection.labels import Box

WIDTH, HEIGHT = 300, 200
Point = tuple[float, float]


def mix(one: str, other: str, share: float) -> str:
    """The colour that lies `share` of the way from one to the other."""
    channels = zip(ImageColor.getrgb(one), ImageColor.getrgb(other), strict=True)
    return "#" + "".join(f"{round(a + (b - a) * share):02x}" for a, b in channels)


class Pen:
    """Draws around an origin, and remembers how far its strokes reach. Paths are flat lists: x, y, x, y…"""

    def __init__(self, sheet: Image.Image, x: float = 0, y: float = 0, size: float = 1, flip: bool = False) -> None:
        unit = sheet.width / WIDTH
        self._sheet = sheet
        self._origin, self._scale, self._facing = (x * unit, y * unit), size * unit, -1 if flip else 1
        self._reached: list[Point] = []

    def at(self, x: float, y: float, size: float = 1) -> "Pen":
        """Another pen, at a place on the sheet."""
        return Pen(self._sheet, x, y, size)

    def box(self) -> Box:
        xs = [min(max(x / self._sheet.width, 0), 1) for x, _ in self._reached]
        ys = [min(max(y / self._sheet.height, 0), 1) for _, y in self._reached]
        return round(min(xs), 3), round(min(ys), 3), round(max(xs) - min(xs), 3), round(max(ys) - min(ys), 3)

    def oval(self, colour: str, x: float, y: float, across: float, down: float | None = None) -> None:
        down = across if down is None else down
        self._ink(colour).ellipse(self._corners(x - across, y - down, x + across, y + down), colour)

    def rect(self, colour: str, x: float, y: float, width: float, height: float, radius: float = 0) -> None:
        self._ink(colour).rounded_rectangle(
            self._corners(x, y, x + width, y + height), int(radius * self._scale), colour
        )

    def polygon(self, colour: str, *path: float) -> None:
        self._ink(colour).polygon(self._placed(_points(path)), colour)

    def blob(self, colour: str, *path: float) -> None:
        """A polygon with its corners rounded away."""
        points = _points(path)
        for _ in range(4):
            points = _cut_corners([*points, points[0]])
        self._ink(colour).polygon(self._placed(points), colour)

    def stroke(self, colour: str, width: float, *path: float) -> None:
        """A smooth line with round ends."""
        points = _points(path)
        for _ in range(3 if len(points) > 2 else 0):
            points = [points[0], *_cut_corners(points), points[-1]]
        self._ink(colour).line(self._placed(points), colour, round(width * self._scale))
        for x, y in points:
            self.oval(colour, x, y, width / 2)

    def gradient(self, first: str, last: str, top: float, bottom: float) -> None:
        """Right across the sheet."""
        steps = 48
        height = (bottom - top) / steps
        for step in range(steps):
            band = self._corners(0, top + step * height, WIDTH, top + (step + 1) * height)
            self._sheet.paste(mix(first, last, step / (steps - 1)), band)

    def _ink(self, colour: str) -> ImageDraw.ImageDraw:
        # Blending is slow, so only a colour with an opacity gets it.
        return ImageDraw.Draw(self._sheet, "RGBA" if len(colour) > len("#rrggbb") else "RGB")

    def _placed(self, points: Sequence[Point]) -> list[Point]:
        left, top = self._origin
        placed = [(left + x * self._scale * self._facing, top + y * self._scale) for x, y in points]
        self._reached += placed
        return placed

    def _corners(self, left: float, top: float, right: float, bottom: float) -> tuple[int, int, int, int]:
        (x0, y0), (x1, y1) = self._placed([(left, top), (right, bottom)])
        return round(min(x0, x1)), round(y0), round(max(x0, x1)), round(y1)


def _points(path: Sequence[float]) -> list[Point]:
    return list(zip(path[::2], path[1::2], strict=True))


def _cut_corners(points: Sequence[Point]) -> list[Point]:
    """One round of Chaikin's smoothing."""
    return [(x + (u - x) * t, y + (v - y) * t) for (x, y), (u, v) in pairwise(points) for t in (0.25, 0.75)]
