"""The photos that ship inside scikit-image. Their labels are model-labelled; the captions give its credits."""

from importlib.util import find_spec
from pathlib import Path

from sample_collection.labels import Labels, Progress

_MIDDLEBURY = "Middlebury 2014 stereo benchmark: Nesic, Westling, Wang, Kitajima, Krathwohl and Scharstein."

PHOTOS = {
    "astronaut.png": Labels(
        Progress.PEOPLE,
        "Indoor",
        [("Person", (0.04, 0.03, 0.68, 0.97)), ("Helmet", (0.54, 0.67, 0.46, 0.33)), ("Flag", (0, 0, 0.2, 0.8))],
        "NASA Great Images. Public domain.",
    ),
    "brick.png": Labels(Progress.COMPLETE, "Surface", caption="CC0Textures, Bricks25. CC0."),
    "camera.png": Labels(
        Progress.PARTLY,
        "Outdoor",
        [("Person", (0, 0.12, 0.65, 0.88)), ("Camera", (0.5, 0.27, 0.14, 0.11))],
        "Photo by Lav Varshney. CC0.",
    ),
    "chelsea.png": Labels(Progress.COMPLETE, None, [("Cat", (0, 0, 0.9, 1))], "Photo by Stefan van der Walt. CC0."),
    "coffee.png": Labels(
        Progress.COMPLETE,
        None,
        [("Cup", (0.28, 0.04, 0.41, 0.74)), ("Saucer", (0.12, 0.18, 0.68, 0.8)), ("Spoon", (0.54, 0.16, 0.17, 0.66))],
        "Photo by Rachel Michetti, courtesy of Pikolo Espresso Bar. CC0.",
    ),
    "coins.png": Labels(Progress.UNTOUCHED, caption="Brooklyn Museum Collection. No known copyright restrictions."),
    "grass.png": Labels(Progress.COMPLETE, "Surface", caption="By linolafett, on DeviantArt. CC0."),
    "gravel.png": Labels(Progress.UNTOUCHED, caption="CC0Textures, Gravel04. CC0."),
    "horse.png": Labels(Progress.COMPLETE, None, [("Horse", (0.04, 0.02, 0.94, 0.94))], "By Andreas Preuss. CC0."),
    "hubble_deep_field.jpg": Labels(Progress.PARTLY, "Astrophoto", caption="NASA, from HubbleSite. Public domain."),
    "moon.png": Labels(Progress.PARTLY, "Astrophoto", caption="From scikit-image, which names no source."),
    "motorcycle_left.png": Labels(Progress.PEOPLE, "Indoor", [("Motorcycle", (0.12, 0.14, 0.81, 0.77))], _MIDDLEBURY),
    "motorcycle_right.png": Labels(Progress.UNTOUCHED, caption=_MIDDLEBURY),
    "rocket.jpg": Labels(Progress.PEOPLE, "Outdoor", [("Rocket", (0.48, 0.3, 0.045, 0.66))], "SpaceX. Public domain."),
}


def installed() -> list[Path]:
    """Those that this version has. The functions of `skimage.data` would download the others."""
    spec = find_spec("skimage")
    folders = spec.submodule_search_locations if spec else None
    paths = (Path(folder, "data", name) for folder in folders or () for name in PHOTOS)
    return [path for path in paths if path.is_file()]
