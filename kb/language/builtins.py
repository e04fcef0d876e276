"""The names that every collection has. Their ids are part of the stored format."""

from kb.language.syntax import Kind
from kb.language.values import Datatype

DOCUMENT, REGION = 1, 2
DEPICTS, HAS_REGION, SHOWS, LEFT_OF, ABOVE, OVERLAPS, INSIDE = range(10, 17)
IMAGE, PATH, FOLDER, WIDTH, HEIGHT, COVERAGE = range(20, 26)
TAKEN, CAMERA, CAPTION, RATING, LATITUDE, LONGITUDE = range(26, 32)
FIRST_FREE_ID = 1000

COLOURS = ("black", "blue", "brown", "grey", "green", "orange", "pink", "purple", "red", "white", "yellow")
# `colour red >= 0.3` compares a feature whose values the concrete domain supplies.
SHARES = {40 + position: colour for position, colour in enumerate(COLOURS)}

NAMES: dict[int, tuple[str, Kind, Datatype | None]] = {
    DOCUMENT: ("Document", Kind.CLASS, None),
    REGION: ("Region", Kind.CLASS, None),
    DEPICTS: ("depicts", Kind.ROLE, None),
    HAS_REGION: ("hasRegion", Kind.ROLE, None),
    SHOWS: ("shows", Kind.ROLE, None),
    LEFT_OF: ("leftOf", Kind.ROLE, None),
    ABOVE: ("above", Kind.ROLE, None),
    OVERLAPS: ("overlaps", Kind.ROLE, None),
    INSIDE: ("inside", Kind.ROLE, None),
    IMAGE: ("image", Kind.FEATURE, Datatype.PICTURE),
    PATH: ("path", Kind.FEATURE, Datatype.STRING),
    FOLDER: ("folder", Kind.FEATURE, Datatype.STRING),
    WIDTH: ("width", Kind.FEATURE, Datatype.NUMBER),
    HEIGHT: ("height", Kind.FEATURE, Datatype.NUMBER),
    COVERAGE: ("coverage", Kind.FEATURE, Datatype.NUMBER),
    TAKEN: ("taken", Kind.FEATURE, Datatype.DATE),
    CAMERA: ("camera", Kind.FEATURE, Datatype.STRING),
    CAPTION: ("caption", Kind.FEATURE, Datatype.STRING),
    RATING: ("rating", Kind.FEATURE, Datatype.NUMBER),
    LATITUDE: ("latitude", Kind.FEATURE, Datatype.NUMBER),
    LONGITUDE: ("longitude", Kind.FEATURE, Datatype.NUMBER),
    **{share: (f"colour {colour}", Kind.FEATURE, Datatype.NUMBER) for share, colour in SHARES.items()},
}

SPATIAL = (LEFT_OF, ABOVE, OVERLAPS, INSIDE)
INTEGERS = frozenset({WIDTH, HEIGHT})
OPEN = frozenset({DEPICTS, SHOWS, TAKEN, CAMERA, CAPTION, RATING, LATITUDE, LONGITUDE})
ALWAYS_CLOSED = frozenset(NAMES) - OPEN
