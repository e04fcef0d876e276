"""Finds the blocks of metadata inside a picture's file."""

import mmap
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from indexer.errors import BadMetadata
from indexer.metadata.packets import MAX_BYTES

XMP, IPTC, EXIF = "XMP", "IPTC", "EXIF"
Block = tuple[str, bytes]
"""Its kind and its content. The kind of a PNG's plain text is its key, such as "title"."""

_EXTENDED = b"http://ns.adobe.com/xmp/extension/\0"
_TIFF_XMP, _TIFF_IPTC = 700, 33723
_PHOTOSHOP_IPTC = 0x0404
_PNG_KEYS = {b"XML:com.adobe.xmp": XMP, b"Raw profile type xmp": XMP, b"Raw profile type iptc": IPTC}
_PNG_KEYS |= {b"Raw profile type exif": EXIF, b"Raw profile type APP1": EXIF}
_PNG_TEXTS = (b"title", b"description", b"comment", b"author", b"copyright", b"keywords", b"creation time")
_GIF_XMP = b"\x21\xff\x0bXMP DataXMP"
_GIF_TRAILER = b"\x01\xff\xfe\xfd"


def blocks_of(image: Image.Image, path: Path) -> Iterator[Block]:
    """The image is open, and need not be decoded."""
    if image.format == "PNG":
        yield from _png(path)
        return
    if image.format == "GIF":
        yield from _gif(path)
        return
    tags = getattr(getattr(image, "tag_v2", None), "_tagdata", {})
    xmp = tags.get(_TIFF_XMP) or image.info.get("xmp")
    iptc = tags.get(_TIFF_IPTC) or image.info.get("photoshop", {}).get(_PHOTOSHOP_IPTC)
    for kind, block in ((IPTC, iptc), (XMP, _extended(image)), (XMP, xmp)):
        if block and isinstance(block, bytes):
            yield kind, block


def _extended(image: Image.Image) -> bytes:
    """What does not fit a JPEG segment follows in numbered parts. Phones keep depth maps there, too."""
    segments = (data[len(_EXTENDED) :] for _, data in getattr(image, "applist", ()) if data.startswith(_EXTENDED))
    # A part has 32 bytes of digest, 4 of whole length and 4 of offset.
    whole = b"".join(part[40:] for part in sorted(segments, key=lambda part: part[:40]))
    return whole if any(mark in whole for mark in (b"rdf:Bag", b"rdf:Seq", b"rdf:Alt")) else b""


def _gif(path: Path) -> Iterator[Block]:
    """The packet may follow any frame. It is stored whole, with a trailer that leads decoders past it."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = content.find(_GIF_XMP)
        if start < 0:
            return
        start += len(_GIF_XMP)
        end = content.find(_GIF_TRAILER, start, start + MAX_BYTES)
        if end < 0:
            raise BadMetadata("its XMP is cut short")
        yield XMP, content[start:end]


def _png(path: Path) -> Iterator[Block]:
    """Text chunks may follow the pixels, where Pillow would find them only by decoding."""
    with path.open("rb") as file:
        file.seek(8)
        while len(head := file.read(8)) == 8 and head[4:] != b"IEND":
            length, chunk = int.from_bytes(head[:4]), head[4:]
            if chunk in (b"iTXt", b"zTXt", b"tEXt") and length <= MAX_BYTES:
                key, _, data = file.read(length).partition(b"\0")
                if key in _PNG_KEYS:
                    yield _PNG_KEYS[key], _png_text(chunk, key, data)
                elif key.lower() in _PNG_TEXTS:
                    yield key.decode().lower(), _png_text(chunk, key, data)
                length = 0
            elif chunk == b"eXIf" and length <= MAX_BYTES:
                yield EXIF, file.read(length)
                length = 0
            file.seek(length + 4, os.SEEK_CUR)


def _png_text(chunk: bytes, key: bytes, data: bytes) -> bytes:
    if chunk == b"iTXt":  # A flag and a method of compression come first, and then a language and a translated key.
        packed, text = data[:1] == b"\1", data[2:].split(b"\0", 2)[-1]
    elif chunk == b"zTXt":  # The method of compression comes first.
        packed, text = True, data[1:]
    else:
        packed, text = False, data
    try:
        text = zlib.decompressobj().decompress(text, MAX_BYTES + 1) if packed else text
        # ImageMagick's form: a name, a length and hexadecimal digits.
        text = bytes.fromhex(b"".join(text.split()[2:]).decode()) if key.startswith(b"Raw") else text
    except (zlib.error, ValueError):
        raise BadMetadata("a text chunk is damaged") from None
    if (start := text.find(b"8BIM\x04\x04")) >= 0 and _PNG_KEYS.get(key) == IPTC:
        # IPTC is wrapped as a Photoshop resource, whose header holds a name that is padded to an even length.
        name_length = text[start + 6]
        return text[start + 12 + name_length - name_length % 2 :]
    return text
