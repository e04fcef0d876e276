"""Our own statement text. Lines that begin with `#!` carry what is no statement; to `tell` they are comments."""

from closeup.exchange.statements.exporting import write
from closeup.exchange.statements.importing import read

__all__ = ["read", "write"]
