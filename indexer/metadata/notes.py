"""What a block of metadata or a sidecar says about a picture, in one form for all their formats."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from enum import IntEnum
from typing import Any, NamedTuple

from contentlayer.counting.rules import is_same_face
from featurelayer.boxes import Box, overlap
from kb.language.spans import Span
from kb.language.values import instants, read_date

Keyword = tuple[str, ...]
"""The levels of a keyword, from the top of its hierarchy down. A plain keyword has one part."""

READING = 1
"""The version of the readers. Raising it makes the next run read each file's metadata again, but not its pixels."""

TEXT_FEATURES = ("title", "creator", "rights", "credit", "city", "country", "inventory_number")
"""The keys of `Notes.values` that stand for ordinary string features, and not for built-in ones."""

MAX_LABEL = 200
_DEEPEST = 20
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


class Grade(IntEnum):
    """How far the field that a value was read from is from what its feature means. The nearest field holds."""

    PROPER = 0
    NEAR = 1
    """For `taken`, the time of digitising. For `caption`, a title."""
    FAR = 2
    """For `taken`, the time of the last edit. For `caption`, a headline or a comment."""
    FILE_NAME = 3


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
    grades: dict[str, Grade] = field(default_factory=dict)
    """The grade of each value that is not from its proper field."""
    is_date_typed: bool = False
    """Whether `taken` is a date known in part that Closeup wrote, which no exact date is to narrow."""

    def grade(self, feature: str) -> Grade:
        return self.grades.get(feature, Grade.PROPER)

    def offer(self, feature: str, text: str, grade: Grade = Grade.PROPER) -> None:
        """Sets a value, unless there is one from a field that is as near."""
        if feature not in self.values or grade < self.grade(feature):
            self.values[feature] = text
            self.grades.pop(feature, None)
            if grade:
                self.grades[feature] = grade

    def then(self, better: "Notes") -> "Notes":
        """Merges these notes with more trusted ones.

        A value comes from the field that is nearest to its feature's meaning. Among equals, and for a face, the more
        trusted notes hold.
        """
        sources = dict.fromkeys(self.values, self)
        sources |= {feature: better for feature in better.values if not self._holds_against(better, feature)}
        dated = sources.get("taken", self)
        utc_offset = dated.utc_offset
        if utc_offset is None and _narrows(dated.values.get("taken", ""), better.values.get("taken", "")):
            utc_offset = better.utc_offset
        own_faces = [face for face in self.faces if not any(same_face(face, other) for other in better.faces)]
        return Notes(
            values={feature: notes.values[feature] for feature, notes in sources.items()},
            keywords=list(dict.fromkeys(self.keywords + better.keywords)),
            people=list(dict.fromkeys(self.people + better.people)),
            faces=own_faces + better.faces,
            utc_offset=utc_offset,
            by_model=list(dict.fromkeys(self.by_model + better.by_model)),
            removed=list(dict.fromkeys(self.removed + better.removed)),
            grades={feature: notes.grades[feature] for feature, notes in sources.items() if feature in notes.grades},
            is_date_typed=dated.is_date_typed,
        )

    def _holds_against(self, better: "Notes", feature: str) -> bool:
        if feature not in self.values:
            return False
        if self.grade(feature) != better.grade(feature):
            return self.grade(feature) < better.grade(feature)
        # A day or a year does not replace a time within it.
        return (
            feature == "taken" and not better.is_date_typed and _narrows(self.values[feature], better.values[feature])
        )

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value or (key == "utc_offset" and value == 0)}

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
            {feature: Grade(grade) for feature, grade in stored.get("grades", {}).items()},
            stored.get("is_date_typed", False),
        )


class FileNotes(NamedTuple):
    """What a file says of itself, and what its sidecars say of it."""

    embedded: Notes
    sidecar: Notes | None
    """None if a sidecar cannot be read."""

    @classmethod
    def without_sidecars(cls, embedded: Notes) -> "FileNotes":
        return cls(embedded, Notes())


def _narrows(taken: str, other: str) -> bool:
    """Whether a date says more exactly what another says. A period's first midnight is only a stand-in for it."""
    narrow, wide = read_date(taken), read_date(other)
    if narrow is None or wide is None:
        return False
    if (
        isinstance(wide, Span)
        and isinstance(narrow, date)
        and narrow in (wide.first, datetime.combine(wide.first, time()))
    ):
        return False
    (first, last), (wide_first, wide_last) = instants(narrow), instants(wide)
    return wide_first <= first and last <= wide_last


def same_face(one: Face, other: Face) -> bool:
    return is_same_face(overlap(one.box, other.box), is_same_person=one.name == other.name != "")


def prose(text: str) -> str:
    """Cleans text so that the store and XML can hold it."""
    return unicodedata.normalize("NFC", _CONTROLS.sub("", text).replace("\r\n", "\n")).strip()


def label(text: str) -> str:
    """Cleans a keyword or a person's name, and puts it on one line."""
    return " ".join(prose(text).split())[:MAX_LABEL].strip()


def split(text: str, separator: str = "|") -> Keyword:
    return tuple(filter(None, map(label, text.replace(separator, "|").split("|"))))[-_DEEPEST:]


def keywords_in(texts: Iterable[str]) -> list[Keyword]:
    return list(dict.fromkeys(filter(None, map(split, texts))))
