"""Orders the unknown of a query by how likely they are to match it. It ranks, and never answers."""

from pyroaring import BitMap

from closeup.assist.suggestions import likelihood
from closeup.core.answers import window
from closeup.core.vectors import Vectors
from kb.language import syntax as s
from kb.snapshot import Snapshot


def likeliest(snapshot: Snapshot, vectors: Vectors, query: s.Expr, unknown: BitMap, start: int, stop: int) -> list[int]:
    """Those at these positions of the order. Whoever no suggestion speaks of stays in the order of their ids."""
    first, rest, span, last = likelihood.page(snapshot, query, unknown, (start, stop))
    return [*first, *window(rest, *span), *last]
