"""The walk up the superclasses, from what the vocabulary plainly says. No reasoner is asked.

The walk follows definitions too. Given `Puppy EquivalentTo Dog and Young`, a puppy is a dog just as if that had been
told, and a walk that missed it would count a puppy and the keyword "dog" as two animals.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import TypeAlias

from kb.facts.columns import Facts
from kb.language import statements as st
from kb.language import syntax as s

Classes = frozenset[int]
Above: TypeAlias = Callable[[Iterable[int]], Set[int]]
"""From some classes to those and all that they lie in, as `Ancestry.of`."""


class Ancestry:
    def __init__(self, parents: Mapping[int, Iterable[int]], implied: Iterable[tuple[int, int]] = ()) -> None:
        """`implied` are further pairs of a class and one that it lies in. `ancestry` gives that of a collection."""
        self.parents = defaultdict(set, {child: set(some) for child, some in parents.items()})
        """The told ones. `link` and `unlink` change them."""
        self._implied: dict[int, set[int]] = defaultdict(set)
        self._walked: dict[int, Classes] = {}
        for child, parent in implied:
            self._implied[child].add(parent)

    def of(self, classes: Iterable[int]) -> Classes:
        """The classes themselves, and all that they lie in."""
        return Classes().union(*map(self._walk, classes))

    def link(self, child: int, parent: int) -> None:
        """Follows a change that is still under way."""
        self.parents[child].add(parent)
        self._walked.clear()

    def unlink(self, child: int, parent: int) -> None:
        self.parents[child].discard(parent)
        self._walked.clear()

    def _walk(self, start: int) -> Classes:
        if start not in self._walked:
            found, waiting = {start}, [start]
            while waiting:
                child = waiting.pop()
                new = {*self.parents.get(child, ()), *self._implied.get(child, ())} - found
                found |= new
                waiting += new
            self._walked[start] = frozenset(found)
        return self._walked[start]


def ancestry(facts: Facts, further: Iterable[tuple[int, int]] = ()) -> Ancestry:
    """`further` are pairs of a class and its parent that the facts do not have yet."""
    return Ancestry(told_parents(facts), [*_implied_pairs(facts), *further])


def named_class(id: int) -> s.Class:
    return s.Class(s.Name(id=id))


def below(child: int, parent: int) -> st.SubClass:
    """The statement that puts one named class below another."""
    return st.SubClass(named_class(child), named_class(parent))


def is_parent(statement: st.Statement) -> bool:
    """Whether it puts one named class below another."""
    return isinstance(statement, st.SubClass) and type(statement.sub) is type(statement.sup) is s.Class


def told_parents(facts: Facts) -> dict[int, list[int]]:
    """The tree that people see and edit, which leaves definitions out."""
    parents = defaultdict(list)
    for term in facts.axioms:
        match facts.terms[term]:
            case st.SubClass(s.Class(child), s.Class(parent)):
                parents[child.id].append(parent.id)
    return dict(parents)


def is_taxonomy(facts: Facts) -> bool:
    """Whether the told classes and their ancestors are all that is known of anybody."""
    harmless = (*st.CLOSURES, st.Complete, st.FeatureRange, st.Judged)
    return all(isinstance(one, harmless) or is_parent(one) for one in facts.terms.values())


def _implied_pairs(facts: Facts) -> Iterator[tuple[int, int]]:
    for term in facts.axioms:
        match facts.terms[term]:
            case st.Equivalent(s.Class(left), s.Class(right)):
                yield left.id, right.id
                yield right.id, left.id
            case st.Equivalent(s.Class(whole), s.Or(parts)):
                yield from ((part.name.id, whole.id) for part in parts if isinstance(part, s.Class))
            case st.Equivalent(s.Class(child), s.And(parts)) | st.SubClass(s.Class(child), s.And(parts)):
                yield from ((child.id, part.name.id) for part in parts if isinstance(part, s.Class))
