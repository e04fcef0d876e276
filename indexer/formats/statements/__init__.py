"""Our own statement text. Lines that begin with `#!` carry what is no statement; to `tell` they are comments."""

from indexer.formats.statements.exporting import write
from indexer.formats.statements.importing import read

__all__ = ["read", "write"]
