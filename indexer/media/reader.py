"""The protocol of a kind of media: how Closeup gets pixels and metadata out of one of its files."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

from featurelayer.boxes import Box
from featurelayer.decoding import MAX_PIXELS, WORKING_SIZE, Picture
from featurelayer.exif import Metadata
from featurelayer.rendering import render_with
from indexer.metadata.file_names import with_date_in_name
from indexer.metadata.notes import FileNotes, Frame
from indexer.metadata.values import from_exif


class Reader(ABC):
    """Only `decode` has to be written. The other methods build on it, and are overridden to do better or faster.

    A reader keeps no state and writes nothing, because it may run in a worker process or on another computer.
    """

    @abstractmethod
    def decode(self, path: Path, longest: int, max_pixels: int = MAX_PIXELS) -> Picture:
        """Returns the picture that stands for the file, at most `longest` pixels a side.

        It raises `UnreadablePicture`, with the reason, for a damaged file or one of more than `max_pixels`.
        """

    def decoding_cost(self, path: Path, longest: int, max_pixels: int) -> int:
        """Estimates the bytes that `decode` takes at its peak, so that a large file can wait to run alone."""
        return path.stat().st_size

    def frame(self, path: Path, max_pixels: int) -> Frame:
        """Returns the size and orientation of the pixels as they are stored, which places a sidecar's faces."""
        picture = self.decode(path, WORKING_SIZE, max_pixels)
        return Frame(picture.width, picture.height, orientation=1)

    def read_notes(
        self, path: Path, sidecars: Sequence[str], metadata: Metadata | None, max_pixels: int, warnings: list[str]
    ) -> FileNotes:
        """Returns what the file and its sidecars say, and adds to `warnings` what could not be read.

        `metadata` is that of the decoded picture, or None if the file did not have to be decoded.
        """
        from indexer.metadata.reading import read_sidecars

        embedded = from_exif(metadata or self.decode(path, WORKING_SIZE, max_pixels).metadata)
        named = with_date_in_name(embedded, path.name)
        if not sidecars:
            return FileNotes.without_sidecars(named)
        return FileNotes(named, read_sidecars(path, sidecars, self.frame(path, max_pixels), embedded, warnings))

    def render(self, path: Path, longest: int, box: Box | None = None) -> bytes:
        """Returns a JPEG of the picture, or of the part under `box`, at most `longest` pixels a side."""
        return render_with(lambda size: self.decode(path, size), longest, box)
