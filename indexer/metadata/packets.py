"""XMP's dialect of RDF/XML: properties, structures and arrays, in each of the ways they may be written."""

import re
from collections.abc import Iterable, Iterator
from xml.dom.minidom import Attr, Document, Element, Text
from xml.parsers.expat import ErrorString, ExpatError

from defusedxml import DefusedXmlException, minidom

from indexer.errors import BadMetadata
from indexer.text import decode_text
from kb.errors import Error

Property = Element | Attr

NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "lr": "http://ns.adobe.com/lightroom/1.0/",
    "digiKam": "http://www.digikam.org/ns/1.0/",
    "Iptc4xmpExt": "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
    "crs": "http://ns.adobe.com/camera-raw-settings/1.0/",
    "xmpMM": "http://ns.adobe.com/xap/1.0/mm/",
    "mwg-rs": "http://www.metadataworkinggroup.com/schemas/regions/",
    "stArea": "http://ns.adobe.com/xmp/sType/Area#",
    "stDim": "http://ns.adobe.com/xap/1.0/sType/Dimensions#",
    "MicrosoftPhoto": "http://ns.microsoft.com/photo/1.0/",
    "MP": "http://ns.microsoft.com/photo/1.2/",
    "MPRI": "http://ns.microsoft.com/photo/1.2/t/RegionInfo#",
    "MPReg": "http://ns.microsoft.com/photo/1.2/t/Region#",
    "closeup": "https://closeup.invalid/xmp/1.0/",
}
MAX_BYTES = 16_000_000

# Some programs leave out a namespace's last character.
_PREFIXES = {spelling: prefix for prefix, uri in NAMESPACES.items() for spelling in (uri, uri[:-1])}
_ARRAYS = ("rdf:Bag", "rdf:Seq", "rdf:Alt")
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_STRAY = re.compile("[\udc80-\udcff]")
_EMPTY = f'<x:xmpmeta xmlns:x="adobe:ns:meta/">\n <rdf:RDF xmlns:rdf="{NAMESPACES["rdf"]}">\n </rdf:RDF>\n</x:xmpmeta>'


class Packet:
    def __init__(self, content: bytes = b"") -> None:
        self.document = _parse(content)
        top = self.document.documentElement
        assert top
        found = next((one for one in (top, *_elements(top)) if name_of(one) == "rdf:RDF"), None)
        if found is None:
            raise BadMetadata("it is XML, but not XMP")
        self._rdf = found
        self._properties: dict[str, list[Property]] = {}
        for description in _elements(found):
            for name, one in _own_fields(description):
                self._properties.setdefault(name, []).append(one)

    def get(self, name: str) -> Property | None:
        return next(iter(self.all(name)), None)

    def all(self, name: str) -> list[Property]:
        return self._properties.get(name, [])

    def texts(self, name: str) -> list[str]:
        return [text for one in self.all(name) for text in map(text_of, items(one)) if text]

    def remove(self, name: str) -> None:
        for one in self._properties.pop(name, ()):
            detach(one)

    def add(self, name: str, text: str = "", *, structure: bool = False) -> Element:
        """Adds a top-level property, in a description of its own as ExifTool writes them."""
        first = next(_elements(self._rdf), None)
        description = append(self._rdf, "rdf:Description")
        description.setAttributeNS(NAMESPACES["rdf"], "rdf:about", first.getAttribute("rdf:about") if first else "")
        added = append(description, name, text, structure=structure)
        self._properties.setdefault(name, []).append(added)
        return added

    def to_bytes(self) -> bytes:
        """Descriptions that have been left without any property are dropped."""
        for description in list(_elements(self._rdf)):
            names = (name for name in description.attributes.keys() if not name.startswith("xmlns"))  # noqa: SIM118
            if not any(_elements(description)) and all(name.endswith("about") for name in names):
                detach(description)
        return "".join(f"{node.toxml()}\n" for node in self.document.childNodes).encode()


def _parse(content: bytes) -> Document:
    if len(content) > MAX_BYTES:
        raise BadMetadata(f"it is larger than the limit of {MAX_BYTES // 1_000_000} MB")
    text = _NOT_XML.sub("", _decode(content))
    try:
        return minidom.parseString(_DECLARATION.sub(r"\1", text) if content else _EMPTY)
    except DefusedXmlException:
        raise BadMetadata("it declares XML entities, which XMP does not allow") from None
    except ExpatError as error:
        raise BadMetadata(f"line {error.lineno}: it is not well-formed XML ({ErrorString(error.code)})") from None


def _decode(content: bytes) -> str:
    """A stray byte in UTF-8 must not garble every other accent, so it is taken for Windows-1252 on its own."""
    declared = _ENCODING.match(content)
    if declared or b"\0" in content[:8]:
        try:
            return decode_text(content, declared[1].decode() if declared else None)
        except Error:
            raise BadMetadata("it is not in the encoding that it declares") from None
    text = content.decode("utf-8-sig", "surrogateescape")
    return _STRAY.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), text)


def name_of(node: Property) -> str:
    """Returns the name with the usual prefix of its namespace, whichever prefix the file uses."""
    return f"{_PREFIXES.get(node.namespaceURI or '')}:{node.localName}"


def _elements(parent: Element) -> Iterator[Element]:
    return (child for child in parent.childNodes if isinstance(child, Element))


def _own_fields(element: Element) -> Iterator[tuple[str, Property]]:
    own: Iterable[Property] = (*element.attributes.values(), *_elements(element))
    return ((name_of(one), one) for one in own if one.namespaceURI in _PREFIXES)


def fields(structure: Property | None) -> dict[str, Property]:
    if not isinstance(structure, Element):
        return {}
    found = dict(_own_fields(structure))
    inner = found.get("rdf:Description")
    return found | dict(_own_fields(inner)) if isinstance(inner, Element) else found


def array_of(one: Property | None) -> Element | None:
    return next((child for name, child in fields(one).items() if name in _ARRAYS and isinstance(child, Element)), None)


def items(one: Property | None) -> list[Property]:
    """Returns the members of an array. A lone value counts as one."""
    array = array_of(one)
    if array:
        return list(_elements(array))
    return [one] if one else []


def text_of(one: Property | None) -> str:
    if isinstance(one, Element) and (qualified := fields(one).get("rdf:value")):
        one = qualified
    if isinstance(one, Element):
        return "".join(child.data for child in one.childNodes if isinstance(child, Text)).strip()
    return one.value.strip() if one else ""


def append(parent: Element, name: str, text: str = "", *, structure: bool = False) -> Element:
    """Adds a last child, on a line of its own."""
    document, prefix = parent.ownerDocument, name.partition(":")[0]
    assert document
    child = document.createElementNS(NAMESPACES[prefix], name)
    ancestors = list(_ancestors(parent))
    for used in {prefix, "rdf"}:
        bound = next(filter(None, (one.getAttribute(f"xmlns:{used}") for one in ancestors)), None)
        if bound != NAMESPACES[used]:
            child.setAttribute(f"xmlns:{used}", NAMESPACES[used])
    if structure:
        child.setAttributeNS(NAMESPACES["rdf"], "rdf:parseType", "Resource")
    if text:
        child.appendChild(document.createTextNode(text))
    indent = "\n" + " " * len(ancestors)
    if not isinstance(parent.lastChild, Text):
        parent.appendChild(document.createTextNode(indent[:-1]))
    parent.insertBefore(document.createTextNode(indent), parent.lastChild)
    parent.insertBefore(child, parent.lastChild)
    return child


def _ancestors(element: object) -> Iterator[Element]:
    while isinstance(element, Element):
        yield element
        element = element.parentNode


def detach(one: Property) -> None:
    if isinstance(one, Attr):
        assert one.ownerElement
        one.ownerElement.removeAttributeNode(one)
    elif isinstance(parent := one.parentNode, Element):
        if isinstance(indent := one.previousSibling, Text) and not indent.data.strip():
            parent.removeChild(indent)
        parent.removeChild(one)
