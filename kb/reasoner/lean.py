"""Assumes that neighbours are outside every class that they need not be in, as they are in the sparest model.

A model under more assumptions is still a model. And with nothing left to ask of the neighbours, far fewer
individuals have to be told apart.
"""

from collections.abc import Iterable

from pyroaring import BitMap

from kb.logic.concepts import Atom
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds, Sparest
from kb.reasoner.obligations import Obligations


def lean_bounds(obligations: Obligations, bounds: Bounds, reach: Reach, roots: BitMap) -> Bounds | None:
    """None where that would assume nothing of use."""
    required, wanted = (_classes(bounds, fillers.values()) for fillers in (reach.required, reach.wanted))
    if obligations.far_reaching or not any(c < 0 for c in required):
        return None
    model, denials = Sparest(bounds, obligations.chosen, obligations.loose), {-abs(c) for c in required | wanted}
    assumed = {c: bounds.sure(c) | (model.sure(c) - roots) for c in denials if -c not in required}
    return bounds.learning({**bounds.given, **assumed})


def _classes(bounds: Bounds, fillers: Iterable[set[int]]) -> set[int]:
    """Those that stand near the top of the fillers, with their signs."""
    concepts = bounds.world.schema.concepts
    parts = (part for some in fillers for filler in some for part in concepts.conjuncts(filler))
    cases = (case for part in parts for case in concepts.disjuncts(part))
    return {c for c in cases if isinstance(form := concepts[c], Atom) and isinstance(form.key, int)}
