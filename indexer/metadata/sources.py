from pathlib import Path

from featurelayer.exif import Metadata
from indexer.metadata.notes import Notes


def read_notes(
    path: Path, sidecars: tuple[str, ...], exif: Metadata | None, max_pixels: int, warnings: list[str]
) -> tuple[Notes, Notes | None]:
    return Notes(), Notes()
