"""Reads all that a file and its sidecars say, and merges it so that the more trusted metadata wins."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from unicodedata import normalize

from PIL import Image
from PIL.ExifTags import IFD, Base

from featurelayer.exif import Metadata, read_metadata, read_orientation
from featurelayer.opening import open_picture
from indexer.errors import BadMetadata, cause
from indexer.metadata.blocks import EXIF, IPTC, XMP, Block, blocks_of
from indexer.metadata.file_names import with_date_in_name
from indexer.metadata.iptc import read_iptc
from indexer.metadata.notes import FileNotes, Frame, Keyword, Notes, prose
from indexer.metadata.packets import MAX_BYTES, Packet
from indexer.metadata.png import read_png_text
from indexer.metadata.takeout import read_takeout
from indexer.metadata.values import from_exif
from indexer.metadata.xmp import is_for, read_xmp, read_xmp_sidecar, with_first_hand

_IIM_KEYWORD_BYTES = 64
_NOT_IN_FULL = "its embedded metadata was not read in full: {}"


def read_notes(
    path: Path, sidecars: Sequence[str], exif: Metadata | None, max_pixels: int, warnings: list[str]
) -> FileNotes:
    """Reads a picture's EXIF, IPTC and XMP, and its sidecars. What cannot be read is added to `warnings`."""
    with open_picture(path, max_pixels) as image:
        blocks = _blocks(image, path, warnings)
        if image.format == "PNG":  # Pillow would decode the pixels in search of EXIF.
            image.info.setdefault("exif", dict(blocks).get(EXIF, b""))
        camera = from_exif(exif or read_metadata(image))
        if not sidecars and not blocks:
            return FileNotes.without_sidecars(with_date_in_name(camera, path.name))
        frame = frame_of(image)
        # Editors copy a camera's slogan from EXIF into the caption.
        has_caption = "caption" in camera.values and not camera.grade("caption")
        slogan = "" if has_caption else _exif_text(image, Base.ImageDescription)
    written = _written(blocks, frame, slogan, warnings)
    camera.keywords = _without_copies(camera.keywords, written.keywords)
    embedded = with_first_hand(camera.then(written), _first_hand(camera))
    sidecar = read_sidecars(path, sidecars, frame, embedded, warnings, slogan)
    return FileNotes(with_date_in_name(embedded, path.name), sidecar)


def read_sidecars(
    path: Path, sidecars: Sequence[str], frame: Frame, embedded: Notes, warnings: list[str], slogan: str = ""
) -> Notes | None:
    """Returns what the sidecars say together, or None if one cannot be read. A caption equal to `slogan` is ignored."""
    notes = Notes()
    for name in sidecars:
        try:
            notes = notes.then(_sidecar(path, name, frame, embedded, slogan))
        except (BadMetadata, OSError) as error:
            if name.lower() == f"{path.stem}.json".lower() and not _is_takeout(path.with_name(name)):
                continue
            reason = cause(error) if isinstance(error, OSError) else error
            warnings.append(f"its sidecar {name} was not read: {reason}")
            return None
    return notes


def frame_of(image: Image.Image) -> Frame:
    # Two decoders give the size as displayed, and HEIF's has reset the orientation too.
    turned = image.info.get("original_orientation")
    orientation = turned if isinstance(turned, int) and 1 <= turned <= 8 else read_orientation(image)
    swapped = orientation >= 5 and image.format in ("HEIF", "TIFF")
    return Frame(*(image.size[::-1] if swapped else image.size), orientation)


def read_sidecar(path: Path) -> bytes:
    if not path.is_file():  # Opening a pipe would block.
        raise BadMetadata("it is not a regular file")
    if path.stat().st_size > MAX_BYTES:
        raise BadMetadata(f"it is larger than the limit of {MAX_BYTES // 1_000_000} MB")
    if content := path.read_bytes():
        return content
    raise BadMetadata("it is empty")


def _sidecar(picture: Path, name: str, frame: Frame, embedded: Notes, slogan: str) -> Notes:
    """A sidecar that is named after the stem alone may say that it belongs to another file."""
    content = read_sidecar(picture.with_name(name))
    is_by_stem = not normalize("NFC", name).lower().startswith(normalize("NFC", picture.name).lower())
    if not name.lower().endswith(".xmp"):
        return read_takeout(content, embedded, slogan, _Namesakes(picture) if is_by_stem else ())
    packet = Packet(content)
    if is_by_stem and not is_for(packet, picture):
        return Notes()
    return read_xmp_sidecar(packet, frame, embedded, slogan)


class _Namesakes:
    """The files beside a picture that differ from it only in their suffix."""

    def __init__(self, picture: Path) -> None:
        self._picture = picture

    def __contains__(self, name: object) -> bool:
        stem, _, suffix = str(name).rpartition(".")
        is_other = (
            stem == self._picture.stem and suffix.isalnum() and f".{suffix.lower()}" != self._picture.suffix.lower()
        )
        return is_other and os.path.exists(self._picture.with_suffix(f".{suffix}"))


def _is_takeout(path: Path) -> bool:
    """Labelling tools keep an `a.json` beside `a.jpg` too, and what is wrong with theirs is not our concern."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            start = file.read(4096)
    except OSError:
        return True
    return b'"imageViews"' in start or b'"photoTakenTime"' in start


def _blocks(image: Image.Image, path: Path, warnings: list[str]) -> list[Block]:
    found: list[Block] = []
    try:
        found += blocks_of(image, path)
    except BadMetadata as error:
        warnings.append(_NOT_IN_FULL.format(error))
    return found


def _written(blocks: Sequence[Block], frame: Frame, slogan: str, warnings: list[str]) -> Notes:
    """Returns what programs have written into the file. XMP holds against IPTC, and IPTC against a PNG's text."""
    iptc, xmp = Notes(), Notes()
    for kind, block in blocks:
        try:
            if kind == XMP:
                xmp = xmp.then(read_xmp(Packet(block), frame, slogan))
            elif kind == IPTC:
                iptc = read_iptc(block, slogan)
        except BadMetadata as error:
            warnings.append(_NOT_IN_FULL.format(error))
    texts = {kind: block for kind, block in blocks if kind not in (XMP, IPTC, EXIF)}
    written = _without_echoes(iptc, xmp).then(xmp)
    return read_png_text(texts).then(written) if texts else written


def _without_copies(plain: list[Keyword], others: list[Keyword]) -> list[Keyword]:
    """Windows repeats each keyword in EXIF, with slashes in a hierarchy. Other programs join them all with commas."""
    joined = {"/".join(keyword).casefold() for keyword in others}

    def is_copy(text: str) -> bool:
        return text in joined or joined.issuperset(map(str.strip, text.split(",")))

    return [keyword for keyword in plain if not is_copy("/".join(keyword).casefold())]


def _without_echoes(iptc: Notes, xmp: Notes) -> Notes:
    """IPTC's copy of an XMP keyword may be cut short, or have lost the letters that its character set lacks."""

    def plain(text: str) -> str:
        return "".join(letter for letter in text if letter.isascii() and letter != "?")

    parts = {part for keyword in xmp.keywords for part in (*keyword, "/".join(keyword))}
    echoes = {plain(part) for part in parts} | {
        plain(part.encode()[:_IIM_KEYWORD_BYTES].decode(errors="ignore").strip()) for part in parts
    }
    damaged = [one for one in iptc.keywords if plain(one[0]) in echoes and (plain(one[0]) or "?" in one[0])]
    iptc.keywords = [one for one in iptc.keywords if len(one) > 1 or one not in damaged]
    return iptc


def _first_hand(camera: Notes) -> Notes:
    """The camera's own time and place hold against copies of them. EXIF's other dates are an editor's."""
    wanted = ("latitude", "longitude") if camera.grade("taken") else ("latitude", "longitude", "taken")
    values = {feature: value for feature, value in camera.values.items() if feature in wanted}
    return Notes(values, utc_offset=camera.utc_offset)


def _exif_text(image: Image.Image, tag: int) -> str:
    try:
        return prose(str(image.getexif().get(tag) or image.getexif().get_ifd(IFD.Exif).get(tag) or ""))
    except Exception:  # Pillow parses lazily, and a damaged block can raise nearly anything.
        return ""
