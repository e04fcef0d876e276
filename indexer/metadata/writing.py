"""Edits an XMP packet. A field that says the right thing already, or that is not ours, stays as it is."""

from collections.abc import Callable, Iterable, Sequence
from xml.dom.minidom import Element

from featurelayer.boxes import overlap
from indexer.metadata import faces, values, xmp
from indexer.metadata.collecting import Edits
from indexer.metadata.notes import Face, Frame, Keyword, Notes, label, prose
from indexer.metadata.packets import NAMESPACES, Packet, Property, append, array_of, detach, fields, items, text_of

_UNCHANGED = 0.95
"""Above this overlap, a face in the sidecar is just as we would write it, apart from rounding."""


def edit(packet: Packet, edits: Edits, frame: Frame) -> None:
    _edit_values(packet, edits.wanted.values, xmp.read_xmp_sidecar(packet, frame, Notes()))
    _edit_keywords(packet, edits)
    _edit_people(packet, edits)
    _edit_faces(packet, edits, frame)


def _edit_values(packet: Packet, wanted: dict[str, str], now: Notes) -> None:
    """An empty value is written as an empty property, which takes the file's own value away."""
    differing = {name: value for name, value in wanted.items() if now.values.get(name) != value}
    if "caption" in differing:
        _set_in_default_language(packet, "dc:description", differing["caption"])
    for feature in sorted(differing.keys() & xmp.TEXTS.keys()):
        _set_text(packet, feature, differing[feature])
    if "rating" in differing and (not differing["rating"] or values.rated(differing["rating"])):
        _set(packet, "xmp:Rating", differing["rating"] or "0")
    if "taken" in differing:
        for name, text in xmp.date_properties(differing["taken"]).items():
            _set(packet, name, text)
    for axis, hemispheres, furthest in (("latitude", "NS", 90), ("longitude", "EW", 180)):
        value = differing.get(axis)
        if value is not None and abs(float(value or 0)) <= furthest:
            _set(packet, f"exif:GPS{axis.title()}", value and _coordinate(value, hemispheres))
            packet.remove(f"exif:GPS{axis.title()}Ref")  # It would overrule the new coordinate's hemisphere.


def _coordinate(degrees: str, hemispheres: str) -> str:
    """XMP writes whole degrees, minutes and the hemisphere, such as `52,1.200000N`."""
    whole, minutes = divmod(round(abs(float(degrees)) * 60, 6), 60)
    hemisphere = hemispheres[1] if degrees.startswith("-") else hemispheres[0]
    return f"{whole:.0f},{minutes:.6f}{hemisphere}"


def _set(packet: Packet, name: str, text: str | None) -> None:
    """None removes the property."""
    if text is None or not packet.get(name) or text_of(packet.get(name)) != text:
        packet.remove(name)
        if text is not None:
            packet.add(name, text)


def _set_text(packet: Packet, feature: str, text: str) -> None:
    name = xmp.TEXTS[feature]
    if feature in ("title", "rights"):
        _set_in_default_language(packet, name, text)
    elif feature == "creator":
        packet.remove(name)
        array = _array(packet, name, "rdf:Seq")
        for creator in filter(None, text.split("; ")):
            append(array, "rdf:li", creator)
    elif feature == "inventory_number":
        _set_inventory_number(packet, name, text)
    else:
        _set(packet, name, text)


def _set_inventory_number(packet: Packet, name: str, text: str) -> None:
    """It is a field of the first work that the picture shows. What else is said of the works stays."""
    works = [one for one in items(packet.get(xmp.WORKS)) if isinstance(one, Element)]
    for old in filter(None, (fields(work).get(name) for work in works)):
        detach(old)
    work = works[0] if works else append(_array(packet, xmp.WORKS, "rdf:Bag"), "rdf:li", structure=True)
    inner = fields(work).get("rdf:Description")
    if isinstance(inner, Element):
        append(inner, name, text)
    elif work.getAttribute("rdf:parseType"):
        append(work, name, text)
    else:  # Its fields are written as attributes.
        prefix = name.partition(":")[0]
        work.setAttribute(f"xmlns:{prefix}", NAMESPACES[prefix])
        work.setAttributeNS(NAMESPACES[prefix], name, text)


def _set_in_default_language(packet: Packet, name: str, text: str) -> None:
    """Versions in other languages stay, unless the text is cleared.

    XMP repeats the default under the language that it is in. That twin changes along with it.
    """
    if not text or not array_of(packet.get(name)):
        packet.remove(name)
    old = xmp.in_default_language(packet, name)
    has_default = isinstance(old, Element) and old.getAttribute("xml:lang") in ("", "x-default")
    twins = [one for one in items(packet.get(name)) if has_default and text_of(one) == text_of(old)]
    languages = [one.getAttribute("xml:lang") or "x-default" for one in twins if isinstance(one, Element)]
    for twin in twins:
        detach(twin)
    array = _array(packet, name, "rdf:Alt")
    for language in reversed(dict.fromkeys(["x-default", *languages])):  # The default comes first.
        item = append(array, "rdf:li", text)
        item.setAttribute("xml:lang", language)
        array.insertBefore(item, array.firstChild)


def _edit_keywords(packet: Packet, edits: Edits) -> None:
    def joined(keyword: Keyword) -> str:
        return "/".join(keyword).casefold()

    wanted = list(dict.fromkeys(edits.wanted.keywords))
    gone = {joined(tag.keyword) for tag in edits.withdrawn if tag.keyword} - set(map(joined, wanted))
    staying = [keyword for keyword in xmp.read_keywords(packet) if len(keyword) > 1 and joined(keyword) not in gone]
    # The levels of a withdrawn keyword go with it, unless another needs them.
    levels = (level for tag in edits.withdrawn for level in _levels(tag.keyword))
    gone |= set(map(joined, levels)) - {joined(level) for one in (*wanted, *staying) for level in _levels(one)}
    for name, separator in (xmp.SEPARATORS | {"dc:subject": "|"}).items():
        if packet.get(name) or name in ("dc:subject", "lr:hierarchicalSubject"):
            texts = (keyword[-1] if name == "dc:subject" else separator.join(keyword) for keyword in wanted)
            _edit_list(packet, name, texts, lambda text: joined(xmp.split(text)) in gone)
    marked = {joined(keyword): "|".join(keyword) for keyword in edits.wanted.by_model}
    unmarked = (gone | set(map(joined, wanted))) - marked.keys()
    _edit_list(packet, xmp.BY_MODEL, marked.values(), lambda text: joined(xmp.split(text)) in unmarked)
    removed = ["|".join(keyword) for keyword in edits.wanted.removed]
    _edit_list(packet, xmp.REMOVED, removed, lambda text: text not in removed)


def _levels(keyword: Keyword) -> list[Keyword]:
    """Programs repeat each level of a keyword, both on its own and with the levels above it."""
    return [level for end, part in enumerate(keyword, 1) for level in ((part,), keyword[:end])]


def _edit_people(packet: Packet, edits: Edits) -> None:
    gone = {tag.person for tag in edits.withdrawn if tag.person} - set(edits.wanted.people)
    _edit_list(packet, xmp.PEOPLE, edits.wanted.people, lambda text: label(text) in gone)
    for item, name in list(faces.people_without_box(packet)):
        if name in gone:
            detach(item)


def _edit_list(packet: Packet, name: str, wanted: Iterable[str], is_gone: Callable[[str], bool]) -> None:
    old = packet.texts(name)
    new = {_folded(text): text for text in old if not is_gone(text)}
    same = len(new) == len(set(map(_folded, old)))
    added = {_folded(text): text for text in wanted if _folded(text) not in new}
    if same and not added:
        return
    packet.remove(name)
    for text in (new | added).values():
        append(_array(packet, name, "rdf:Seq" if name == "digiKam:TagsList" else "rdf:Bag"), "rdf:li", text)


def _folded(text: str) -> str:
    """Unlike `label`, this does not cut the text short, since two deep keywords may differ only at their end."""
    return " ".join(prose(text).split()).casefold()


def _array(packet: Packet, name: str, kind: str) -> Element:
    return array_of(packet.get(name)) or append(packet.add(name), kind)


def _edit_faces(packet: Packet, edits: Edits, frame: Frame) -> None:
    gone = [tag.face for tag in edits.withdrawn if tag.face]
    present: list[tuple[Property, Face]] = [*faces.working_group_faces(packet, frame), *faces.microsoft_faces(packet)]
    for item, face in present:
        if _is_among(face, gone):
            detach(item)
    kept = [face for _, face in present if not _is_among(face, gone)]
    for face in edits.wanted.faces:
        if not _is_among(face, kept):
            _add_face(packet, face, frame)


def _is_among(face: Face, others: Sequence[Face]) -> bool:
    return any(face.name == other.name and overlap(face.box, other.box) > _UNCHANGED for other in others)


def _add_face(packet: Packet, face: Face, frame: Frame) -> None:
    item = append(_region_list(packet, frame), "rdf:li", structure=True)
    x, y, width, height = faces.turned(face.box, faces.orientation_of_regions(packet, frame), back=True)
    area = append(item, "mwg-rs:Area", structure=True)
    for key, number in zip("xywh", (x + width / 2, y + height / 2, width, height), strict=True):
        append(area, f"stArea:{key}", f"{number:.7f}")
    append(area, "stArea:unit", "normalized")
    append(item, "mwg-rs:Name", face.name)
    if face.human:
        append(item, "mwg-rs:Type", "Face")


def _region_list(packet: Packet, frame: Frame) -> Element:
    regions = fields(packet.get("mwg-rs:Regions")).get("mwg-rs:RegionList")
    if (array := array_of(regions)) and items(regions):
        return array
    packet.remove("mwg-rs:Regions")
    whole = packet.add("mwg-rs:Regions", structure=True)
    size = append(whole, "mwg-rs:AppliedToDimensions", structure=True)
    for key, text in (("w", frame.width), ("h", frame.height), ("unit", "pixel")):
        append(size, f"stDim:{key}", str(text))
    if not packet.get("tiff:Orientation"):  # Programs that read only the sidecar need it to place the regions.
        packet.add("tiff:Orientation", str(frame.orientation))
    return append(append(whole, "mwg-rs:RegionList"), "rdf:Bag")
