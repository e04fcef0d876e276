"""A few drawn pictures: two reds, two blues, a green, and a smaller copy of the green."""

import io

import numpy as np
from PIL import Image

A, B, C, D, E, COPY = NAMES = [f"album/{name}.png" for name in ("a", "b", "c", "d", "e", "z-copy")]
RED, BLUE, GREEN = (200, 30, 30), (30, 40, 200), (30, 170, 50)


def drawn(colour, seed):
    light = np.random.default_rng(seed).uniform(0.55, 1.2, (6, 8, 1))
    return Image.fromarray((light * colour).astype(np.uint8)).resize((240, 180), Image.Resampling.BICUBIC)


def png(colour, seed=99):
    content = io.BytesIO()
    drawn(colour, seed).save(content, "PNG")
    return content.getvalue()


def write(folder):
    (folder / "album").mkdir()
    for seed, (name, colour) in enumerate(zip(NAMES, (RED, BLUE, GREEN, RED, BLUE), strict=False)):
        drawn(colour, seed).save(folder / name)
    drawn(GREEN, 2).resize((160, 120)).save(folder / COPY)
    return folder / "album"
