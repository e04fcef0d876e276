"""What an XMP packet says about a picture."""

import os
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from xml.dom.minidom import Element

from indexer.metadata import values
from indexer.metadata.faces import people_without_box, read_faces
from indexer.metadata.notes import Frame, Grade, Keyword, Notes, keywords_in, label, prose
from indexer.metadata.notes import split as split
from indexer.metadata.packets import Packet, Property, fields, items, text_of
from kb.language.spans import Span
from kb.language.values import read_date

SEPARATORS = {"lr:hierarchicalSubject": "|", "digiKam:TagsList": "/", "MicrosoftPhoto:LastKeywordXMP": "/"}
PEOPLE = "Iptc4xmpExt:PersonInImage"
BY_MODEL = "closeup:ModelLabelled"
"""XMP has no way to say where one keyword came from, so those that a model labelled are listed again."""
REMOVED = "closeup:Removed"
"""A sidecar cannot take a keyword out of the picture's own file, so it lists those that no longer hold."""
TEXTS = {
    "title": "dc:title",
    "creator": "dc:creator",
    "rights": "dc:rights",
    "credit": "photoshop:Credit",
    "city": "photoshop:City",
    "country": "photoshop:Country",
    "inventory_number": "Iptc4xmpExt:AOSourceInvNo",
}
"""The property of each text feature. The last is a field of the structures in `WORKS`."""
WORKS = "Iptc4xmpExt:ArtworkOrObject"
TYPED_DATE = "closeup:Taken"
"""XMP's dates can be a year or a month, but no other span."""
_ORIGINAL_DATES = ("exif:DateTimeOriginal", "photoshop:DateCreated")
_DIGITISED_DATES = ("exif:DateTimeDigitized", "xmp:CreateDate")
_KEYWORD_LISTS = SEPARATORS | {"dc:subject": "|"}
_DEVELOPED = ("jpg", "png", "tif", "webp", "heic", "avif", "gif", "bmp", "psd")
_SAME_FORMAT = {"jpeg": "jpg", "jpe": "jpg", "tiff": "tif", "heif": "heic"}


def read_xmp(packet: Packet, frame: Frame, slogan: str = "") -> Notes:
    """`slogan` is the camera's filler in EXIF, which editors copy into the caption."""
    notes = _date(packet)
    place = (
        values.degrees(*_texts_of(packet, f"exif:GPS{axis}", f"exif:GPS{axis}Ref"))
        for axis in ("Latitude", "Longitude")
    )
    notes.values |= values.placed(*place) | values.rated(text_of(packet.get("xmp:Rating")))
    for feature, grade, text in _text_fields(packet):
        if text and (feature != "caption" or prose(text) != slogan):
            values.offer_text(notes, feature, text, grade)
    notes.keywords = read_keywords(packet)
    notes.removed = keywords_in(packet.texts(REMOVED))
    notes.by_model = [one for one in map(split, packet.texts(BY_MODEL)) if one in notes.keywords]
    people = [*map(label, packet.texts(PEOPLE)), *(name for _, name in people_without_box(packet))]
    notes.people = list(dict.fromkeys(filter(None, people)))
    notes.faces = read_faces(packet, frame)
    return notes


def read_xmp_sidecar(packet: Packet, frame: Frame, embedded: Notes, slogan: str = "") -> Notes:
    """In a sidecar, a property that is there but empty takes the file's value away."""
    notes = read_xmp(packet, frame, slogan)
    for feature, grade, text in _text_fields(packet):
        if not text:
            notes.offer(feature, "", grade)
            if feature == "title":
                notes.offer("caption", "", Grade.NEAR)
    # darktable writes an empty original time for every picture that has none, which must not clear another date.
    clears_original = packet.get(TYPED_DATE) or ("taken" in embedded.values and not embedded.grade("taken"))
    for feature, names, grade in (
        ("taken", [*_ORIGINAL_DATES, TYPED_DATE] if clears_original else [], Grade.PROPER),
        ("taken", _DIGITISED_DATES, Grade.NEAR),
        ("rating", ["xmp:Rating"], Grade.PROPER),
        ("latitude", ["exif:GPSLatitude"], Grade.PROPER),
        ("longitude", ["exif:GPSLongitude"], Grade.PROPER),
    ):
        if _are_empty(packet, names):
            notes.offer(feature, "", grade)
    if _are_empty(packet, _KEYWORD_LISTS):
        notes.removed = list(dict.fromkeys(notes.removed + embedded.keywords))
    return notes


def is_for(packet: Packet, picture: Path) -> bool:
    """Whether an `a.xmp` may belong to this picture, since it names no file of another format, such as a RAW."""
    for text in _texts_of(packet, "photoshop:SidecarForExtension"):
        if text:
            return _format(text) == _format(picture.name)
    # These two outlast a renaming or a conversion. So only a RAW's suffix counts, or that of a file that is there.
    named = (text for text in _texts_of(packet, "crs:RawFileName", "xmpMM:DerivedFrom") if "." in text)
    others = {text.rpartition(".")[2] for text in named if _format(text) != _format(picture.name)}
    return not any(
        _format(suffix) not in _DEVELOPED or os.path.exists(picture.with_suffix(f".{suffix}"))
        for suffix in others
        if suffix.isalnum()
    )


def date_properties(taken: str) -> dict[str, str | None]:
    """Returns the text of each property for this date, or None where it has to go. An empty date clears the file's."""
    span = read_date(taken)
    if not isinstance(span, Span):
        return {**dict.fromkeys(_ORIGINAL_DATES, taken), TYPED_DATE: None if taken else ""}
    plainly = Span.between(span.first, span.last).text
    return {**dict.fromkeys(_ORIGINAL_DATES, None if "/" in plainly else plainly), TYPED_DATE: taken}


def _date(packet: Packet) -> Notes:
    typed = values.dated(text_of(packet.get(TYPED_DATE)))
    if typed:
        # It no longer holds once another program has set the date.
        written = date_properties(typed.values["taken"])
        if all(text_of(packet.get(name)) in ("", written[name]) for name in _ORIGINAL_DATES):
            return replace(typed, is_date_typed=True)
    found = Notes()
    for names, grade in ((_ORIGINAL_DATES, Grade.PROPER), (_DIGITISED_DATES, Grade.NEAR)):
        for text in _texts_of(packet, *names):
            if notes := values.dated(text, grade):
                found = with_first_hand(notes, found)
    return found


def with_first_hand(copy: Notes, first_hand: Notes) -> Notes:
    """Merges notes with what the camera recorded. That holds, except against a date known in part.

    Only a person writes such a date, as when a print of 1957 has been photographed in 2021.
    """
    is_typed = isinstance(read_date(copy.values.get("taken", "")), Span) and not copy.grade("taken")
    if is_typed and "taken" in first_hand.values:
        place = {feature: value for feature, value in first_hand.values.items() if feature != "taken"}
        return first_hand.then(copy).then(Notes(place))
    return copy.then(first_hand)


def _text_fields(packet: Packet) -> Iterator[tuple[str, Grade, str]]:
    """Yields the feature, the grade and the text of each property that is there."""
    names = [("caption", Grade.PROPER, "dc:description"), ("caption", Grade.FAR, "photoshop:Headline")]
    for feature, grade, name in [*names, *((feature, Grade.PROPER, name) for feature, name in TEXTS.items())]:
        if feature == "inventory_number":
            works = map(fields, items(packet.get(WORKS)))
            if numbers := [text_of(work[name]) for work in works if name in work]:
                yield feature, grade, "; ".join(filter(None, numbers))
        elif packet.get(name) and feature == "creator":
            yield feature, grade, "; ".join(packet.texts(name))
        elif packet.get(name):
            yield feature, grade, text_of(in_default_language(packet, name))
    for place in map(fields, items(packet.get("Iptc4xmpExt:LocationCreated"))[:1]):
        for feature, name in (("city", "Iptc4xmpExt:City"), ("country", "Iptc4xmpExt:CountryName")):
            if text := text_of(place.get(name)):
                yield feature, Grade.NEAR, text


def _texts_of(packet: Packet, *names: str) -> list[str]:
    return [text_of(packet.get(name)) for name in names]


def _are_empty(packet: Packet, names: Collection[str]) -> bool:
    """Whether some of the properties are there, and none of them holds anything."""
    return any(map(packet.get, names)) and not any(map(packet.texts, names))


def _format(name: str) -> str:
    suffix = name.rpartition(".")[2].lower()
    return _SAME_FORMAT.get(suffix, suffix)


def in_default_language(packet: Packet, name: str) -> Property | None:
    versions = items(packet.get(name))
    default = (one for one in versions if isinstance(one, Element) and one.getAttribute("xml:lang") == "x-default")
    return next(default, versions[0] if versions else None)


def read_keywords(packet: Packet) -> list[Keyword]:
    """A program writes one keyword into several lists. The first reading holds, which keeps `AC/DC` in one piece."""
    found: dict[str, Keyword] = {}
    for name, separator in _KEYWORD_LISTS.items():
        for text in packet.texts(name):
            if keyword := split(text, separator):
                found.setdefault("/".join(keyword), keyword)
    return list(found.values())
