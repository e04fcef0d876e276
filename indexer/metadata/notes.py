"""What a block of metadata or a sidecar says about a picture, in one form for all their formats."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from contentlayer.counting.rules import is_same_face
from featurelayer.boxes import Box, overlap

Keyword = tuple[str, ...]
"""The levels of a keyword, from the top of its hierarchy down. A plain keyword has one part."""

TEXT_FEATURES = ("title", "creator", "rights", "credit", "city", "country", "inventory_number")
"""The keys of `Notes.values` that stand for ordinary string features, and not for built-in ones."""

MAX_LABEL = 200
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\ufffe\uffff\ud800-\udfff]")


class Frame(NamedTuple):
    """A picture as its file holds it, before it is turned upright."""

    width: int
    height: int
    orientation: int


class Face(NamedTuple):
    box: Box
    """In fractions of the picture as displayed."""
    name: str = ""
    human: bool = True


@dataclass
class Notes:
    values: dict[str, str] = field(default_factory=dict)
    """The values by feature, spelled as in the store. An empty one hides a less trusted value."""
    keywords: list[Keyword] = field(default_factory=list)
    people: list[str] = field(default_factory=list)
    faces: list[Face] = field(default_factory=list)
    utc_offset: int | None = None
    """Minutes east of UTC at `taken`."""
    by_model: list[Keyword] = field(default_factory=list)
    """Those of the keywords that are model-labelled."""
    removed: list[Keyword] = field(default_factory=list)
    """The keywords and people that were removed in Closeup, although the picture's own file may still have them."""

    def then(self, better: "Notes") -> "Notes":
        """Merges these notes with more trusted ones. Where they differ on a value or a face, the better one holds."""
        values = self.values | better.values
        taken = self.values.get("taken", "")
        # The better notes may have no time, or just the day. Neither replaces a time on that day.
        keeps_time = taken.startswith(better.values.get("taken", ""))
        if taken and keeps_time:
            values["taken"] = taken
        own_faces = [face for face in self.faces if not any(same_face(face, other) for other in better.faces)]
        return Notes(
            values=values,
            keywords=list(dict.fromkeys(self.keywords + better.keywords)),
            people=list(dict.fromkeys(self.people + better.people)),
            faces=own_faces + better.faces,
            utc_offset=self.utc_offset if keeps_time and better.utc_offset is None else better.utc_offset,
            by_model=list(dict.fromkeys(self.by_model + better.by_model)),
            removed=list(dict.fromkeys(self.removed + better.removed)),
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
            list(map(tuple, stored.get("removed", ()))),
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
    return is_same_face(overlap(one.box, other.box), is_same_person=one.name == other.name != "")


def prose(text: str) -> str:
    """Cleans text so that the store and XML can hold it."""
    return unicodedata.normalize("NFC", _CONTROLS.sub("", text).replace("\r\n", "\n")).strip()


def label(text: str) -> str:
    """Cleans a keyword or a person's name, and puts it on one line."""
    return " ".join(prose(text).split())[:MAX_LABEL].strip()
