"""The places. They hold nothing that the vocabulary has a word for, so a scene's figures are all its things."""

import math
from dataclasses import dataclass
from random import Random

from sample_collection.drawing.pen import HEIGHT, WIDTH, Pen, mix


@dataclass(frozen=True)
class Light:
    zenith: str
    horizon: str
    sun: str
    land: str
    leaves: str
    water: str
    sand: str
    wall: str


DAY = Light("#58b4ee", "#d9f3fb", "#fff3b0", "#86c65a", "#2f8f5b", "#1f95c9", "#f7dfa8", "#bfe0d9")
SUNSET = Light("#ee6c4d", "#ffd27d", "#fff6d6", "#c98a3c", "#8f3b2e", "#d9673f", "#f5b971", "#f6b989")
AUTUMN = Light("#9cc9dc", "#fdf0d5", "#ffffff", "#c5b358", "#dd6b20", "#4f9aa8", "#ead2a0", "#f3e3c3")
NIGHT = Light("#141b41", "#53589e", "#f8f4e3", "#35686b", "#1c4250", "#243b78", "#8d87a8", "#6c6fa9")
WINTER = Light("#8fb3dc", "#eef0fa", "#ffffff", "#f5f9ff", "#4b7f86", "#7fb2d6", "#eef1f6", "#d5dcef")
_FACADES = ("#e76f51", "#f4d58d", "#7fb7be", "#f2e8dc", "#b5838d", "#f4a261", "#5c80bc")


def park(pen: Pen, light: Light, dice: Random) -> None:
    _sky(pen, light, dice, 140)
    for level, haze in ((100, 0.7), (120, 0.4)):
        _wave(pen, mix(mix(light.land, light.leaves, 0.45), light.horizon, haze), dice, level, 13)
    _wave(pen, light.land, dice, 138, 4)
    bend = dice.uniform(90, 210)
    pen.blob(
        mix(light.sand, light.land, 0.2),
        bend + 70,
        139,
        bend - 50,
        156,
        bend - 150,
        260,
        bend + 90,
        260,
        bend - 10,
        160,
    )
    for x in (dice.uniform(10, 45), dice.uniform(70, 230), dice.uniform(250, 290)):
        _tree(pen.at(x, dice.uniform(143, 150), dice.uniform(0.7, 1.4)), light)
    for _ in range(34):
        tuft = pen.at(dice.uniform(0, WIDTH), dice.uniform(152, HEIGHT))
        tuft.polygon(mix(light.land, light.leaves, 0.45), -1.4, 0, -2, -3, 0, -1, 1, -4, 1.4, 0)


def beach(pen: Pen, light: Light, dice: Random) -> None:
    horizon = dice.uniform(88, 112)
    _sea(pen, light, dice, horizon)
    shore = dice.random()
    _wave(pen, "#ffffffc0", Random(shore), 143, 6)
    _wave(pen, mix(light.sand, light.water, 0.18), Random(shore), 146, 6.6)
    _wave(pen, light.sand, Random(shore), 152, 6)
    for _ in range(50):
        pen.oval(mix(light.sand, "#8a5a2b", 0.22), dice.uniform(0, WIDTH), dice.uniform(162, HEIGHT), 0.9, 0.5)
    _parasol(pen.at(dice.choice((32, 268)), 170))


def bay(pen: Pen, light: Light, dice: Random) -> None:
    horizon, x = dice.uniform(100, 132), dice.choice((35, 265))
    _sea(pen, light, dice, horizon)
    cape = pen.at(x, horizon + 4)
    cape.polygon(mix(light.leaves, light.water, 0.35), -62, 0, -40, -12, -16, -21, 18, -22, 44, -10, 62, 0)
    cape.polygon("#fffaf0", -7, -20, -4.5, -60, 4.5, -60, 7, -20)
    cape.polygon("#d62828", -6.2, -33, -5.5, -44, 5.5, -44, 6.2, -33)
    cape.oval(light.sun + "60", 0, -64, 10)
    cape.rect("#ffd166", -3.5, -67, 7, 7)
    cape.polygon("#d62828", -6, -67, 0, -73, 6, -67)


def lake(pen: Pen, light: Light, dice: Random) -> None:
    _sky(pen, light, dice, 125)
    for x in dice.sample(range(0, WIDTH, 45), 4):
        peak = pen.at(x, 122, dice.uniform(0.7, 1.25))
        peak.polygon(mix(light.zenith, "#4a4e7a", 0.45), -75, 0, 0, -72, 75, 0)
        peak.polygon("#ffffffd0", 0, -72, 19, -54, 8, -57, 1, -49, -7, -57, -19, -54)
        peak.polygon("#1d235026", 0, -72, 75, 0, 14, 0)
    _wave(pen, mix(light.land, light.leaves, 0.6), dice, 115, 4)
    _water(pen, light, dice, 123)
    _wave(pen, light.land, dice, 176, 4)


def street(pen: Pen, light: Light, dice: Random) -> None:
    _sky(pen, light, dice, 150)
    x = dice.uniform(-25, 0)
    while x < WIDTH:
        _house(pen.at(x, 146), light, dice)
        x += 54
    pen.rect(mix("#d8d3cd", light.zenith, 0.25), 0, 146, WIDTH, 24)
    pen.rect(mix("#555b6e", light.zenith, 0.15), 0, 170, WIDTH, 30)
    pen.rect("#ffffff70", 0, 169, WIDTH, 2)
    for dash in range(8, WIDTH, 42):
        pen.rect("#ffffffb0", dash, 187, 20, 1.8)


def room(pen: Pen, light: Light, dice: Random) -> None:
    pen.gradient(light.wall, mix(light.wall, "#ffffff", 0.3), 0, 146)
    pen.gradient("#b9835a", "#d6a77a", 146, HEIGHT)
    pen.rect("#fffaf0", 0, 142, WIDTH, 5)
    cloth, accent = dice.sample(("#c44536", "#2a7f84", "#e9a93a", "#52619e"), 2)
    for colour, across in ((accent, 112), ("#fdf0d5", 100), (mix(accent, "#fdf0d5", 0.6), 92)):
        pen.oval(colour, 150, 180, across, across - 96 if across > 100 else across / 8)
    left, right = dice.sample((dice.uniform(60, 85), dice.uniform(215, 240)), 2)
    _window(pen.at(left, 30), light, accent)
    _sofa(pen.at(right, 156), cloth)


def _sky(pen: Pen, light: Light, dice: Random, horizon: float) -> None:
    pen.gradient(light.zenith, light.horizon, 0, horizon)
    x, y = dice.uniform(30, 270), dice.uniform(58, 76) if light is SUNSET else dice.uniform(22, 42)
    for opacity, radius in (("28", 27), ("40", 19), ("ff", 12)):
        pen.oval(light.sun + opacity, x, y, radius)
    if light is NIGHT:
        for _ in range(45):
            pen.oval(light.sun, dice.uniform(0, WIDTH), dice.uniform(0, 90), dice.uniform(0.25, 0.7))
        return
    for place in dice.sample(range(20, WIDTH, 65), 3):
        cloud, colour = pen.at(place, dice.uniform(20, 62), dice.uniform(0.6, 1.1)), mix(light.horizon, "#ffffff", 0.6)
        cloud.rect(colour, -24, -4, 48, 10, 5)
        cloud.oval(colour, -7, -5, 9)
        cloud.oval(colour, 7, -3, 7)


def _wave(pen: Pen, colour: str, dice: Random, level: float, swell: float) -> None:
    """Fills all that lies below a rolling line."""
    phase, length = dice.uniform(0, math.tau), dice.uniform(30, 55)
    crest = [value for x in range(0, WIDTH + 1, 3) for value in (x, level + swell * math.sin(phase + x / length))]
    pen.polygon(colour, *crest, WIDTH, HEIGHT, 0, HEIGHT)


def _sea(pen: Pen, light: Light, dice: Random, horizon: float) -> None:
    _sky(pen, light, dice, horizon)
    _water(pen, light, dice, horizon)


def _water(pen: Pen, light: Light, dice: Random, top: float) -> None:
    pen.gradient(light.water, mix(light.water, light.horizon, 0.4), top, HEIGHT)
    for _ in range(36):
        pen.rect("#ffffff48", dice.uniform(-10, WIDTH), dice.uniform(top + 3, HEIGHT), dice.uniform(6, 22), 0.9)


def _tree(pen: Pen, light: Light) -> None:
    pen.oval("#00000018", 0, 0, 20, 3)
    pen.rect("#6b4f3a", -2.6, -36, 5.2, 36, 1)
    for x, y, radius, glow in ((-13, -40, 14, 0), (13, -41, 15, 0), (0, -55, 18, 0.1), (-6, -59, 10, 0.22)):
        pen.oval(mix(light.leaves, light.sun, glow), x, y, radius)


def _parasol(pen: Pen) -> None:
    pen.oval("#00000018", 0, 0, 26, 4)
    pen.stroke("#fffaf0", 1.4, 0, 0, 0, -58)
    for colour, across in (("#ef476f", 30), ("#fffaf0", 19), ("#ef476f", 7)):
        turns = [math.pi * step / 24 for step in range(25)]
        pen.polygon(colour, *(value for t in turns for value in (across * math.cos(t), -50 - 17 * math.sin(t))))


def _house(pen: Pen, light: Light, dice: Random) -> None:
    floors, paint = dice.randint(2, 4), mix(dice.choice(_FACADES), light.zenith, 0.6 if light is NIGHT else 0.1)
    top = -30 - 22 * floors
    pen.rect(paint, 0, top, 53, -top)
    pen.polygon(mix(paint, "#3d2b3d", 0.55), -1, top, 9, top - 12, 44, top - 12, 54, top)
    pen.rect(mix(paint, "#3d2b3d", 0.6), 20, -24, 13, 24, 1)
    for floor in range(floors):
        for x in (7, 22, 37):
            lit = light is NIGHT and dice.random() < 0.6
            pen.rect("#ffffff90", x - 1, top + 6 + 22 * floor, 11, 15)
            pen.rect("#ffd166" if lit else mix(light.zenith, "#33415c", 0.5), x, top + 7 + 22 * floor, 9, 13)


def _window(pen: Pen, light: Light, curtains: str) -> None:
    pen.rect("#fffaf0", -36, 0, 72, 74, 1)
    pen.rect(mix(light.zenith, light.horizon, 0.3), -33, 3, 66, 68)
    pen.oval(light.sun, 15, 19, 7)
    pen.polygon(light.land, -33, 71, -33, 58, -10, 50, 14, 59, 33, 54, 33, 71)
    pen.rect("#fffaf0", -1, 0, 2, 74)
    pen.rect("#fffaf0", -36, 36, 72, 2)
    for side in (-1, 1):
        pen.polygon(curtains, 45 * side, -4, 24 * side, -4, 37 * side, 52, 33 * side, 88, 45 * side, 88)
    pen.stroke("#6b4f3a", 2, -48, -4, 48, -4)


def _sofa(pen: Pen, cloth: str) -> None:
    for x, height in ((-28, 30), (4, 22)):
        pen.rect("#6b4f3a", x, -112, 25, height)
        pen.rect("#fdf0d5", x + 2, -110, 21, height - 4)
        pen.oval(cloth, x + 12.5, height / 2 - 112, height / 4)
    for x in (-42, 38):
        pen.rect("#6b4f3a", x, -8, 4, 8)
    pen.rect(mix(cloth, "#000000", 0.15), -44, -52, 88, 40, 9)
    pen.rect("#fdf0d5", -36, -42, 18, 17, 4)
    pen.rect(mix(cloth, "#ffffff", 0.14), -44, -27, 88, 20, 3)
    for x in (-52, 39):
        pen.rect(cloth, x, -36, 13, 30, 5)
