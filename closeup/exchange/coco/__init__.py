"""COCO JSON, and LVIS, which adds to it what is known to be absent."""

from closeup.exchange.coco.exporting import write
from closeup.exchange.coco.importing import read

__all__ = ["read", "write"]
