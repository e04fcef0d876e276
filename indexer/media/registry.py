"""The kinds of media that a folder may hold. To add one, see docs/internals/new-media-kind.md."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from featurelayer.decoding import PICTURE_SUFFIXES
from indexer.media.reader import Reader

_PICTURE_READER = "indexer.media.picture:PictureReader"


@dataclass(frozen=True)
class MediaKind:
    name: str
    """As a report says it: "11 PDF, 6 video"."""
    suffixes: str
    """In lower case, each with its dot, and with spaces between them."""
    reader: str | None = None
    """A subclass of `Reader` as "module:Class", which is imported on first use.

    The files of a kind without a reader are counted and reported, but not indexed.
    """


KINDS = [
    MediaKind("picture", " ".join(sorted(PICTURE_SUFFIXES)), _PICTURE_READER),
    MediaKind("video", ".3gp .avi .flv .m2ts .m4v .mkv .mov .mp .mp4 .mpeg .mpg .mts .webm .wmv"),
    MediaKind(
        "RAW",
        ".3fr .arw .cr2 .cr3 .crw .dng .erf .iiq .kdc .mrw .nef .nrw .orf .pef .raf .raw .rw2 .rwl .sr2 .srf .srw .x3f",
    ),
    MediaKind("PDF", ".pdf"),
    MediaKind("other picture", ".eps .exr .ico .j2k .jp2 .jxl .pbm .pcx .pgm .ppm .psb .psd .svg .tga .xcf"),
]


def kinds_by_suffix() -> dict[str, MediaKind]:
    """Where two kinds have one suffix, a kind with a reader gets it. Otherwise the first in the list does."""
    found: dict[str, MediaKind] = {}
    for kind in sorted(KINDS, key=lambda kind: kind.reader is None):
        for suffix in kind.suffixes.split():
            found.setdefault(suffix, kind)
    return found


def reader_for(path: Path) -> Reader:
    """A file that no reader claims is tried as a picture, since that reader goes by the content."""
    suffix = path.suffix.lower()
    claiming = (kind.reader for kind in KINDS if kind.reader and suffix in kind.suffixes.split())
    reader: Reader = resolve_name(next(claiming, _PICTURE_READER))()
    return reader
