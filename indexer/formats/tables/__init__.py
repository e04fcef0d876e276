"""CSV and TSV catalogues."""

from indexer.formats.tables.exporting import write

__all__ = ["write"]
