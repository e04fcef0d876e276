"""Draws a scene, and labels it from what was drawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from random import Random

from PIL import ExifTags, Image

from sample_collection.drawing.backdrops import Light
from sample_collection.drawing.figures import Figure
from sample_collection.drawing.pen import HEIGHT, WIDTH, Pen
from sample_collection.labels import Labels, Progress, Tag

_PIXELS_PER_UNIT = 3
# Pillow's shapes have jagged edges, so they are drawn larger and then reduced.
_SUPERSAMPLING = 2


@dataclass(frozen=True)
class Put:
    figure: Figure
    x: float
    y: float
    size: float = 1.3
    flip: bool = False
    tagged: bool = True


@dataclass(frozen=True)
class Scene:
    name: str
    taken: str
    backdrop: Callable[[Pen, Light, Random], None]
    light: Light
    progress: Progress
    figures: Sequence[Put]
    """From the back to the front."""

    def draw(self) -> tuple[Image.Image, Labels]:
        unit = _PIXELS_PER_UNIT * _SUPERSAMPLING
        sheet = Image.new("RGB", (WIDTH * unit, HEIGHT * unit))
        self.backdrop(Pen(sheet), self.light, Random(self.name))
        drawn = [(put, _draw(sheet, put)) for put in self.figures]
        labels = Labels(self.progress)
        if self.progress is not Progress.UNTOUCHED:
            # Each backdrop is named as its class is.
            labels = Labels(self.progress, self.backdrop.__name__.title(), [tag for put, tag in drawn if put.tagged])
        return sheet.reduce(_SUPERSAMPLING), labels

    def exif(self) -> Image.Exif:
        exif, taken = Image.Exif(), datetime.fromisoformat(self.taken)
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: f"{taken:%Y:%m:%d %H:%M:%S}"}
        return exif


def _draw(sheet: Image.Image, put: Put) -> Tag:
    if put.figure.shadow:
        # With a pen of its own, the shadow stays out of the box.
        Pen(sheet, put.x, put.y, put.size).oval("#00000024", 0, 0, put.figure.shadow, 2.4)
    pen = Pen(sheet, put.x, put.y, put.size, put.flip)
    put.figure.draw(pen)
    return put.figure.tag, pen.box()
