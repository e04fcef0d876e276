"""COCO JSON, and LVIS, which adds to it what is known to be absent."""

from indexer.formats.coco.exporting import write
from indexer.formats.coco.importing import read

__all__ = ["read", "write"]
