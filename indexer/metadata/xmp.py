"""What an XMP packet says about a picture."""

from xml.dom.minidom import Element

from indexer.metadata import values
from indexer.metadata.faces import microsoft_people, read_faces
from indexer.metadata.notes import Frame, Keyword, Notes, label, prose
from indexer.metadata.packets import Packet, Property, fields, items, text_of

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
"""The property of each text feature. The last is a field of the structures in `Iptc4xmpExt:ArtworkOrObject`."""
_DATES = ("exif:DateTimeOriginal", "photoshop:DateCreated", "xmp:CreateDate")
_CAPTIONS = ("dc:description", "dc:title", "photoshop:Headline")
_DEEPEST = 20


def read_xmp(packet: Packet, frame: Frame) -> Notes:
    notes = next(filter(None, (values.dated(text_of(packet.get(name))) for name in _DATES)), Notes())
    place = (values.degrees(text_of(packet.get(f"exif:GPS{axis}"))) for axis in ("Latitude", "Longitude"))
    notes.values |= values.placed(*place) | values.rated(text_of(packet.get("xmp:Rating")))
    if caption := next(filter(None, (prose(text_of(in_default_language(packet, name))) for name in _CAPTIONS)), ""):
        notes.values["caption"] = caption
    notes.values |= _texts(packet)
    notes.keywords = read_keywords(packet)
    notes.removed = list(dict.fromkeys(filter(None, map(split, packet.texts(REMOVED)))))
    notes.by_model = [one for one in map(split, packet.texts(BY_MODEL)) if one in notes.keywords]
    people = [*map(label, packet.texts(PEOPLE)), *(name for _, name in microsoft_people(packet))]
    notes.people = list(dict.fromkeys(filter(None, people)))
    notes.faces = read_faces(packet, frame)
    return notes


def _texts(packet: Packet) -> dict[str, str]:
    found = {feature: text_of(in_default_language(packet, name)) for feature, name in TEXTS.items()}
    found["creator"] = "; ".join(packet.texts("dc:creator"))
    works = map(fields, items(packet.get("Iptc4xmpExt:ArtworkOrObject")))
    found["inventory_number"] = "; ".join(
        filter(None, (text_of(work.get(TEXTS["inventory_number"])) for work in works))
    )
    return {feature: prose(text) for feature, text in found.items() if prose(text)}


def in_default_language(packet: Packet, name: str) -> Property | None:
    versions = items(packet.get(name))
    default = (one for one in versions if isinstance(one, Element) and one.getAttribute("xml:lang") == "x-default")
    return next(default, versions[0] if versions else None)


def split(text: str, separator: str = "|") -> Keyword:
    return tuple(filter(None, map(label, text.replace(separator, "|").split("|"))))[-_DEEPEST:]


def read_keywords(packet: Packet) -> list[Keyword]:
    """A program writes one keyword into several lists. The first reading holds, which keeps `AC/DC` in one piece."""
    found: dict[str, Keyword] = {}
    for name, separator in (SEPARATORS | {"dc:subject": "|"}).items():
        for text in packet.texts(name):
            if keyword := split(text, separator):
                found.setdefault("/".join(keyword), keyword)
    return list(found.values())
