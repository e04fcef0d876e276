"""CSV and TSV catalogues."""

from closeup.exchange.tables.exporting import write
from closeup.exchange.tables.importing import read

__all__ = ["read", "write"]
