"""Reads all that a file and its sidecars say, and merges it so that the more trusted metadata wins."""

import io
from collections.abc import Sequence
from pathlib import Path

from PIL import Image
from PIL.ExifTags import IFD, Base

from featurelayer.exif import Metadata, read_metadata, read_orientation
from featurelayer.opening import open_picture
from indexer.errors import BadMetadata, cause
from indexer.metadata.blocks import XMP, blocks_of
from indexer.metadata.iptc import read_iptc
from indexer.metadata.notes import FileNotes, Frame, Notes, prose
from indexer.metadata.packets import MAX_BYTES, Packet
from indexer.metadata.takeout import read_takeout
from indexer.metadata.values import from_exif
from indexer.metadata.xmp import read_xmp

_IIM_KEYWORD_BYTES = 64


def read_notes(
    path: Path, sidecars: Sequence[str], exif: Metadata | None, max_pixels: int, warnings: list[str]
) -> FileNotes:
    """Reads a picture's EXIF, IPTC and XMP, and its sidecars. What cannot be read is added to `warnings`."""
    with open_picture(path, max_pixels) as image:
        camera = from_exif(exif or read_metadata(image))
        written = _written(image, path, warnings)
        # Asking a PNG for its EXIF would decode it again.
        if not sidecars and written == Notes():
            return FileNotes.without_sidecars(camera)
        frame = frame_of(image)
        # Editors copy a camera's slogan from EXIF into the caption.
        slogan = "" if "caption" in camera.values else _exif_text(image, Base.ImageDescription)
        embedded = camera.then(_without(written, slogan))
        if first_hand := _first_hand(camera, image):
            embedded = embedded.then(first_hand)
    return FileNotes(embedded, read_sidecars(path, sidecars, frame, embedded, warnings, slogan))


def read_sidecars(
    path: Path, sidecars: Sequence[str], frame: Frame, embedded: Notes, warnings: list[str], slogan: str = ""
) -> Notes | None:
    """Returns what the sidecars say together, or None if one cannot be read. A caption equal to `slogan` is ignored."""
    notes = Notes()
    for name in sidecars:
        try:
            notes = notes.then(_without(_sidecar(path.with_name(name), frame, embedded), slogan))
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


def _sidecar(path: Path, frame: Frame, embedded: Notes) -> Notes:
    if path.suffix.lower() == ".xmp":
        return read_xmp(Packet(read_sidecar(path)), frame)
    return read_takeout(read_sidecar(path), embedded)


def _is_takeout(path: Path) -> bool:
    """Labelling tools keep an `a.json` beside `a.jpg` too, and what is wrong with theirs is not our concern."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            start = file.read(4096)
    except OSError:
        return True
    return b'"imageViews"' in start or b'"photoTakenTime"' in start


def _written(image: Image.Image, path: Path, warnings: list[str]) -> Notes:
    """Returns what programs have written into the file. Where XMP and IPTC differ, XMP holds."""
    iptc = xmp = Notes()
    try:
        for kind, block in blocks_of(image, path):
            if kind == XMP:
                xmp = xmp.then(read_xmp(Packet(block), frame_of(image)))
            else:
                iptc = read_iptc(block)
    except BadMetadata as error:
        warnings.append(f"its embedded metadata was not read in full: {error}")
    return _without_echoes(iptc, xmp).then(xmp)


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


def _first_hand(camera: Notes, image: Image.Image) -> Notes | None:
    """The camera's own time and place hold against copies of them. EXIF's other dates are an editor's."""
    original = _exif_text(image, Base.DateTimeOriginal)[:4] == camera.values.get("taken", "none")[:4]
    wanted = ("latitude", "longitude", "taken") if original else ("latitude", "longitude")
    values = {feature: value for feature, value in camera.values.items() if feature in wanted}
    return Notes(values, utc_offset=camera.utc_offset if original else None) if values else None


def _exif_text(image: Image.Image, tag: int) -> str:
    try:
        return prose(str(image.getexif().get(tag) or image.getexif().get_ifd(IFD.Exif).get(tag) or ""))
    except Exception:  # Pillow parses lazily, and a damaged block can raise nearly anything.
        return ""


def _without(notes: Notes, slogan: str) -> Notes:
    if notes.values.get("caption") == slogan:
        del notes.values["caption"]
    return notes
