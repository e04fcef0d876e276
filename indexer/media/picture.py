"""Still pictures: JPEG, PNG, WebP, TIFF, GIF, BMP, HEIC and AVIF."""

from collections.abc import Sequence
from pathlib import Path

from featurelayer import decoding
from featurelayer.decoding import MAX_PIXELS, Picture
from featurelayer.exif import Metadata
from featurelayer.opening import open_picture
from indexer.media.reader import Reader
from indexer.metadata import reading
from indexer.metadata.notes import FileNotes, Frame


class PictureReader(Reader):
    """Everything but `decode` gets by with the file's header."""

    def decode(self, path: Path, longest: int, max_pixels: int = MAX_PIXELS) -> Picture:
        return decoding.decode(path, longest=longest, max_pixels=max_pixels)

    def decoding_cost(self, path: Path, longest: int, max_pixels: int) -> int:
        return decoding.decoding_cost(path, longest=longest, max_pixels=max_pixels)

    def frame(self, path: Path, max_pixels: int) -> Frame:
        with open_picture(path, max_pixels) as image:
            return reading.frame_of(image)

    def read_notes(
        self, path: Path, sidecars: Sequence[str], metadata: Metadata | None, max_pixels: int, warnings: list[str]
    ) -> FileNotes:
        return reading.read_notes(path, sidecars, metadata, max_pixels, warnings)
