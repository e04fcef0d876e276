"""Dates that are known only to lie in a span, and the few moments that comparisons can tell apart."""

from collections.abc import Iterable
from datetime import date

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.sets import NOBODY, ids_of, set_of
from kb.facts.values import Values
from kb.language.spans import Span
from kb.language.values import Datatype, instants
from kb.logic.concepts import Compared, Concepts, Conjunction, Form, Related
from kb.reasoner.obligations import Obligations
from kb.trampoline import Step, each, run

Instants = NDArray[np.int64]


def cuts_of(feature: int, forms: Iterable[Form]) -> Instants | None:
    """The moments at which some comparison of a date changes its outcome, or None if two features are compared."""
    cuts = set()
    for form in forms:
        if isinstance(form, Related) and feature in form.features:
            return None
        if isinstance(form, Compared) and form.feature == feature and isinstance(form.value, date | Span):
            first, last = instants(form.value)
            cuts |= {first, last + 1}
    return np.array(sorted(cuts), np.int64)


def possible_by_date(obligations: Obligations, concept: int, candidates: BitMap) -> BitMap:
    """Those whose span has a moment that puts them in the concept, if that only compares one date with constants.

    Where no open obligation speaks of the feature, a model stays one when a date is moved within its span. So these
    need no tableau.
    """
    concepts = obligations.abox.schema.concepts
    leaves = _leaves(concepts, concept)
    features = {form.feature if isinstance(form, Compared) else None for form in leaves}
    if len(features) != 1 or (feature := features.pop()) is None:
        return NOBODY
    if obligations.abox.schema.vocabulary.datatype(feature) is not Datatype.DATE:
        return NOBODY
    told, cuts = obligations.abox.values(feature), cuts_of(feature, leaves)
    stated = cuts_of(feature, map(concepts.__getitem__, obligations.reach([]).concepts))
    if cuts is None or stated is None or len(stated):
        return NOBODY
    # One moment stands for each stretch between two cuts.
    stretches = Values(Datatype.DATE, np.arange(len(cuts) + 1, dtype=np.uint32), np.append(cuts[0] - 1, cuts))
    fitting = ids_of(run(_satisfying(concepts, concept, stretches)))
    ids = ids_of(candidates & told.owners)
    rows = told.ids.searchsorted(ids)
    low, high = told.low[rows], told.high[rows]
    starts, stops = np.append(-1, cuts), np.append(cuts, np.iinfo(np.int64).max)
    possible = np.zeros(len(ids), bool)
    for start, stop in zip(starts[fitting], stops[fitting], strict=True):
        possible |= (low < stop) & (high >= start)
    return set_of(ids[possible])


def _leaves(concepts: Concepts, concept: int) -> list[Form]:
    seen, waiting = {abs(concept)}, [abs(concept)]
    leaves: list[Form] = []
    while waiting:
        form = concepts[waiting.pop()]
        if isinstance(form, Conjunction):
            waiting += (new := set(map(abs, form.parts)) - seen)
            seen |= new
        else:
            leaves.append(form)
    return leaves


def _satisfying(concepts: Concepts, concept: int, moments: Values) -> Step[BitMap]:
    form = concepts[concept]
    if isinstance(form, Compared):
        found = moments.compare(form.sign, form.value)[0]
    else:
        assert isinstance(form, Conjunction)
        parts = yield from each(_satisfying(concepts, part, moments) for part in form.parts)
        found = BitMap.intersection(moments.owners, *parts) if parts else moments.owners
    return found if concept > 0 else moments.owners - found
