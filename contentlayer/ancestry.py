"""What the vocabulary plainly says lies above each class. No reasoner is asked."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from functools import cache
from typing import TypeAlias

from kb.facts.columns import Facts
from kb.language import statements as st
from kb.language import syntax as s

Classes = frozenset[int]
Above: TypeAlias = Callable[[Iterable[int]], Set[int]]
"""From some classes to those and all that they lie in."""


class Ancestry:
    def __init__(self, parents: Mapping[int, Iterable[int]]) -> None:
        self._parents = parents
        self._of_one = cache(self._walk)

    def of(self, classes: Iterable[int]) -> Classes:
        """With the classes themselves."""
        return frozenset[int]().union(*map(self._of_one, classes))

    def _walk(self, start: int) -> Classes:
        found, waiting = {start}, [start]
        while waiting:
            new = set(self._parents.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return frozenset(found)


def ancestry(facts: Facts, further: Iterable[tuple[int, int]] = ()) -> Ancestry:
    """`further` are pairs of a class and its parent that the facts do not have yet."""
    parents = implied_parents(facts)
    for term in facts.axioms:
        match facts.terms[term]:
            case st.SubClass(s.Class(sub), s.Class(sup)):
                parents[sub.id].append(sup.id)
    for child, parent in further:
        parents[child].append(parent)
    return Ancestry(parents)


def implied_parents(facts: Facts) -> defaultdict[int, list[int]]:
    """From definitions and conjunctions, rather than from one named class told below another."""
    parents = defaultdict(list)
    for term in facts.axioms:
        match facts.terms[term]:
            case st.Equivalent(s.Class(left), s.Class(right)):
                parents[left.id].append(right.id)
                parents[right.id].append(left.id)
            case st.Equivalent(s.Class(left), s.Or(parts)):
                for part in parts:
                    parents[part.name.id if isinstance(part, s.Class) else 0].append(left.id)
            case st.Equivalent(s.Class(left), s.And(parts)) | st.SubClass(s.Class(left), s.And(parts)):
                parents[left.id] += [part.name.id for part in parts if isinstance(part, s.Class)]
    return parents


def is_vaguer(classes: Collection[int], than: int, above: Above) -> bool:
    """Whether a thing of these classes says no more than `than` does: an animal may be the dog, a cat may not."""
    return bool(classes) and set(classes) <= above([than])
