"""Leaves out axioms that cannot take part in a proof, so that a large vocabulary does not slow explanations.

This is a simple form of reachability-based module extraction: only inclusions and disjointness of named classes go.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from kb.algorithms import reachable
from kb.language import statements as st
from kb.language import syntax as s


def relevant(axioms: Sequence[st.Statement], names: Iterable[int]) -> list[st.Statement]:
    """A class that nothing leads to can be empty in any model, and then what is said of its members is idle."""
    said_of: dict[int, set[int]] = defaultdict(set)
    starts = set(names)
    for axiom in axioms:
        if isinstance(axiom, st.SubClass) and isinstance(axiom.sub, s.Class):
            said_of[axiom.sub.name.id] |= s.ids_in(axiom.sup)
        elif not _is_of_plain_classes(axiom):
            starts |= s.ids_in(axiom)
    reached = reachable(starts, said_of.__getitem__)

    def applies(axiom: st.Statement) -> bool:
        if isinstance(axiom, st.SubClass) and isinstance(axiom.sub, s.Class):
            return axiom.sub.name.id in reached
        return not _is_of_plain_classes(axiom) or not reached.isdisjoint(s.ids_in(axiom))

    return list(filter(applies, axioms))


def _is_of_plain_classes(axiom: st.Statement) -> bool:
    return isinstance(axiom, st.Disjoint) and all(isinstance(one, s.Class) for one in axiom.classes)
