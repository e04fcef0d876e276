"""CSV and TSV catalogues."""

from indexer.formats.tables.exporting import write
from indexer.formats.tables.importing import read

__all__ = ["read", "write"]
