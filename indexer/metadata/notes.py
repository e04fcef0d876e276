"""What one source says about a picture, whatever its format."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Box = tuple[float, float, float, float]
"""Left, top, width and height, as fractions of the picture."""
Keyword = tuple[str, ...]
"""From the top of its hierarchy down. A plain keyword has one part."""

MAX_LABEL = 200
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\ufffe\uffff\ud800-\udfff]")


class Frame(NamedTuple):
    """A picture as its file holds it, before it is turned upright."""

    width: int
    height: int
    orientation: int


class Face(NamedTuple):
    box: Box
    """On the picture as displayed."""
    name: str = ""
    human: bool = True


@dataclass
class Notes:
    values: dict[str, str] = field(default_factory=dict)
    """By built-in feature, spelled as in the store. An empty one hides the value of a less trusted source."""
    keywords: list[Keyword] = field(default_factory=list)
    people: list[str] = field(default_factory=list)
    faces: list[Face] = field(default_factory=list)
    utc_offset: int | None = None
    """Minutes east of UTC at `taken`."""
    by_model: list[Keyword] = field(default_factory=list)
    """Those of the keywords that are model-labelled."""

    def then(self, better: "Notes") -> "Notes":
        """Both together. Where they differ on a value or a face, the better one holds."""
        faces = [face for face in self.faces if not any(same_face(face, other) for other in better.faces)]
        values, taken = self.values | better.values, self.values.get("taken", "")
        # A day alone does not replace a time on that day.
        same_time = taken.startswith(better.values.get("taken", ""))
        return Notes(
            values | ({"taken": taken} if taken and same_time else {}),
            list(dict.fromkeys(self.keywords + better.keywords)),
            list(dict.fromkeys(self.people + better.people)),
            faces + better.faces,
            self.utc_offset if same_time and better.utc_offset is None else better.utc_offset,
            list(dict.fromkeys(self.by_model + better.by_model)),
        )

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value or value == 0}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Notes":
        return cls(
            stored.get("values", {}),
            list(map(tuple, stored.get("keywords", ()))),
            stored.get("people", []),
            [Face(tuple(box), *rest) for box, *rest in stored.get("faces", ())],
            stored.get("utc_offset"),
            list(map(tuple, stored.get("by_model", ()))),
        )


class FileNotes(NamedTuple):
    """What a file says of itself, and what its sidecars say of it."""

    embedded: Notes
    sidecar: Notes | None
    """None if a sidecar cannot be read."""

    @classmethod
    def without_sidecars(cls, embedded: Notes) -> "FileNotes":
        return cls(embedded, Notes())


def same_face(one: Face, other: Face) -> bool:
    shared = overlap(one.box, other.box)
    return shared > 0.6 or (shared > 0 and one.name == other.name != "")


def overlap(one: Box, other: Box) -> float:
    """The intersection over the union."""
    width, height = (
        max(0.0, min(one[i] + one[i + 2], other[i] + other[i + 2]) - max(one[i], other[i])) for i in (0, 1)
    )
    return width * height / (one[2] * one[3] + other[2] * other[3] - width * height or 1)


def prose(text: str) -> str:
    """Text that the store and XML can hold."""
    return unicodedata.normalize("NFC", _CONTROLS.sub("", text).replace("\r\n", "\n")).strip()


def label(text: str) -> str:
    """A keyword or a person's name, on one line."""
    return " ".join(prose(text).split())[:MAX_LABEL].strip()
