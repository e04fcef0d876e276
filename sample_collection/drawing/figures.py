"""What can be tagged in a scene. Each stands on its origin and faces right."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from sample_collection.drawing.pen import Pen, mix

INK, WHITE = "#2b2d42", "#fffaf0"


@dataclass(frozen=True)
class Figure:
    tag: str
    """Its class, or its name if it has one."""
    draw: Callable[[Pen], None]
    shadow: float = 0
    """Half the width of its shadow on the ground."""


def _person(pen: Pen, skin: str, hair: str, top: str, legs: str, style: str) -> None:
    if style == "long":
        pen.blob(hair, -10, -76, 10, -76, 12, -50, -13, -48)
    if style == "curls":
        for x, y in ((-7, -66), (-6, -72), (0, -75), (6, -72), (7, -66)):
            pen.oval(hair, x, y, 4.6)
    for side in (-1, 1):
        pen.stroke(legs, 5.6, 3.6 * side, -31, 4 * side, -16, 5 * side, -4)
        pen.rect(INK, 5 * side - 3, -3.4, 8.5, 3.4, 1.6)
    pen.stroke(skin, 3.6, -8, -50, -12, -41, -11.5, -31)
    pen.stroke(skin, 3.6, 8, -50, *((16, -47, 18, -60) if style == "long" else (12, -41, 12.5, -31)))
    pen.rect(skin, -2, -60, 4, 8)
    pen.rect(top, -8, -55, 16, 27, 4)
    pen.stroke(top, 5, -6, -52.4, -10, -46)
    pen.stroke(top, 5, 6, -52.4, 11, -48)
    if style == "long":
        pen.polygon(top, -8, -40, 8, -40, 12.5, -20, -12.5, -20)
    _face(pen, skin, hair)
    if style == "cap":
        pen.blob(top, -9, -67, -9, -78, 9, -78, 9, -67, 0, -69)
        pen.stroke(top, 2, -6, -69, 13, -69)


def _face(pen: Pen, skin: str, hair: str) -> None:
    pen.oval(hair, -0.4, -67, 8.4, 8)
    pen.oval(skin, 0.6, -64, 7.2, 7.4)
    pen.blob(hair, -9, -64, -6, -76, 9, -74, 8, -67, 0, -70)
    for x in (-1.4, 4.2):
        pen.oval(INK, x, -64.4, 0.8, 1)
    pen.stroke("#8c3b35", 0.7, -0.8, -61, 1.4, -59, 3.6, -61)


def _dog(pen: Pen, coat: str, patch: str) -> None:
    shade = mix(coat, INK, 0.2)
    pen.stroke(coat, 3, -14, -19, -21, -21, -21, -29)
    for colour, x in ((shade, -8), (shade, 6), (coat, -12), (coat, 10)):
        pen.stroke(colour, 4, x, -14, x - 1, -7, x, -2)
        pen.oval(colour, x + 1, -1.6, 3, 1.6)
    pen.rect(coat, -16, -22, 30, 13, 6)
    pen.oval(patch, -5, -18.4, 6, 3.4)
    pen.stroke(coat, 9, 9, -17, 13, -26)
    pen.stroke("#e63946", 1.8, 7.2, -22.6, 15.4, -19.6)
    pen.oval(coat, 14, -28, 6.6, 6)
    pen.oval("#f28b95", 21, -22.6, 1.5, 2.4)
    pen.rect(coat, 15, -29, 10, 6, 2.8)
    pen.oval(INK, 24.4, -27.8, 1.7, 1.4)
    pen.oval(INK, 16.6, -29.6, 0.9)
    pen.blob(patch, 9, -36, 15, -33, 11, -21, 5, -24)


def _cat(pen: Pen, coat: str) -> None:
    pen.stroke(coat, 2.8, -6, -2, -17, -2, -12, -13, -17, -18)
    pen.blob(coat, -11, 0, -9, -12, -1, -22, 8, -20, 9, 0, 0, 0)
    pen.oval(WHITE, 4, -11, 3, 5.4)
    for x in (1, 6):
        pen.oval(WHITE, x, -1.2, 2.4, 1.4)
    pen.oval(coat, 3, -22, 7, 5.8)
    for side in (-1, 1):
        pen.polygon(coat, 3 + 6.8 * side, -23, 3 + 6.4 * side, -31.5, 3 + side, -26.5)
        pen.polygon("#f4a9a8", 3 + 5.6 * side, -25.6, 3 + 5.6 * side, -29.4, 3 + 3.2 * side, -27)
        pen.oval("#d9ed92", 3.4 + 2.8 * side, -22.6, 1.4)
        pen.oval(INK, 3.4 + 2.8 * side, -22.6, 0.55, 1.2)
        pen.stroke(WHITE, 0.3, 3.4 + 3 * side, -19.6, 3.4 + 9.5 * side, -19)
    pen.polygon("#f28b95", 2.4, -20.6, 4.4, -20.6, 3.4, -19.2)


def _gull(pen: Pen) -> None:
    pen.blob("#aab7c8", 1, 0, 6, -8, 2, -17, -2, -8, -4, 0)
    pen.polygon(WHITE, -5, -1, -14, -2, -13, 2, -5, 2)
    pen.oval(WHITE, 0, 0.5, 8.5, 3.2)
    pen.polygon("#f9a03f", 10, -2.2, 15, -0.6, 10, 0.2)
    pen.oval(WHITE, 8, -1, 3)
    pen.oval(INK, 9, -1.6, 0.55)
    pen.blob("#dbe2ec", 5, 2, 1, -9, -16, -17, -6, -6, -4, 2)


def _duck(pen: Pen) -> None:
    pen.blob(WHITE, -14, -13, -3, -8, 9, -11, 10, 1, -9, 1)
    pen.blob("#b08968", -8, -8, 5, -8, 3, -1, -4, -2)
    pen.stroke("#f9a03f", 1.8, 8, -13, 12.4, -12.4)
    pen.stroke("#1b7a5a", 3.6, 5, -9, 5.4, -13)
    pen.oval("#1b7a5a", 5.6, -14, 3.5)
    pen.oval(INK, 6.8, -14.6, 0.6)


def _boat(pen: Pen, hull: str) -> None:
    pen.stroke("#6b4f3a", 1.3, 0, -8, 0, -60)
    pen.polygon(WHITE, -1.5, -56, -1.5, -13, -26, -13)
    pen.polygon(mix(hull, WHITE, 0.55), 1.5, -50, 24, -13, 1.5, -13)
    pen.polygon(hull, 0, -61, -9, -58.5, 0, -56)
    pen.polygon(hull, -28, -10, 31, -10, 21, 0, -22, 0)
    pen.stroke(WHITE, 1, -25, -7.4, 26, -7.4)


def _car(pen: Pen, paint: str) -> None:
    pen.blob(paint, -36, -10, -26, -40, 0, -38, 16, -38, 28, -10)
    pen.blob("#d7f0f7", -27, -18, -22, -35, 0, -34, 13, -35, 21, -18)
    pen.rect(paint, -4, -36, 2.6, 16)
    pen.rect(paint, -38, -23, 77, 17, 7)
    pen.oval("#fff3b0", 35.4, -17, 2.4)
    for x in (-22, 22):
        pen.oval(INK, x, -7, 7)
        pen.oval("#dbe2ec", x, -7, 3.2)


def _ball(pen: Pen) -> None:
    for colour, across in (("#e63946", 6), (WHITE, 4), ("#277da1", 1.6)):
        pen.oval(colour, 0, -6, across, 6)


def _hider(pen: Pen) -> None:
    """Eyes and a tail that might be a cat's or a dog's."""
    pen.stroke("#8d6e63", 3, -20, -3, -31, -2, -32, -13)
    pen.polygon("#c89b62", -22, -30, 22, -30, 22, 0, -22, 0)
    pen.polygon("#e0b87f", -22, -30, 22, -30, 27, -22, -27, -22)
    pen.rect(INK, -12, -17, 24, 11, 5)
    for x in (-4.5, 4.5):
        pen.oval("#fff3b0", x, -11.5, 2.6, 2.2)
        pen.oval(INK, x + 0.5, -11.5, 1.2)


def _somebody(tag: str, skin: str, hair: str, top: str, legs: str, style: str) -> Figure:
    return Figure(tag, partial(_person, skin=skin, hair=hair, top=top, legs=legs, style=style), 14)


ALICE = _somebody("alice", "#f6c9a8", "#c8501e", "#ffc233", "#f6c9a8", "long")
BOB = _somebody("bob", "#a9714b", "#1f1a24", "#2a6fdb", "#33415c", "short")
CLEO = _somebody("cleo", "#7d4e32", "#241623", "#e8508a", "#f4ede4", "curls")
STRANGER = _somebody("Person", "#e8b48c", "#6b4f3a", "#7251b5", "#495867", "cap")
NEIGHBOUR = _somebody("Person", "#f1c6a6", "#d9dce1", "#13917f", "#5e503f", "short")
REX = Figure("rex", partial(_dog, coat="#e09f3e", patch="#8a4b1f"), 20)
SPANIEL = Figure("Dog", partial(_dog, coat="#fdf6ec", patch="#3d3540"), 20)
HOUND = Figure("Dog", partial(_dog, coat="#8d5b3f", patch="#4a2c1d"), 20)
MISO = Figure("miso", partial(_cat, coat="#3d405b"), 12)
GINGER = Figure("Cat", partial(_cat, coat="#f08a3c"), 12)
GULL = Figure("Gull", _gull)
DUCK = Figure("Duck", _duck)
RED_BOAT = Figure("Boat", partial(_boat, hull="#e63946"))
BLUE_BOAT = Figure("Boat", partial(_boat, hull="#1d3f8f"))
RED_CAR = Figure("Car", partial(_car, paint="#d62828"), 40)
MINT_CAR = Figure("Car", partial(_car, paint="#52c7b0"), 40)
BALL = Figure("Ball", _ball, 6)
HIDER = Figure("Pet", _hider, 27)
# A gull that was tagged in a hurry.
SOME_ANIMAL = Figure("Animal", _gull)
