"""A pattern for one row, as alternatives that the tableau can be asked to avoid.

It rests on the forest model property, as the usual procedures for conjunctive queries do: each hidden variable is a
named individual or lies in a tree of unnamed things, and what lies in a tree rolls up into a concept. Where paths,
transitive roles or counts break that argument, `Grounding.doubt` says so and the row is undecided.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from kb.budget import Budget
from kb.joins.comparing import Binding, Comparing
from kb.joins.matching import Matcher
from kb.joins.patterns import Link, Pattern, named_by
from kb.joins.simplifying import simplified
from kb.joins.unnamed import is_direct, may_be_unnamed, may_stay, one_way
from kb.language import syntax as s
from kb.logic.concepts import TOP, AtLeast
from kb.logic.roles import signed
from kb.logic.translation import along


class Alternative(NamedTuple):
    claims: frozenset[tuple[int, int]]
    """Individuals, and concepts that they are in."""
    somewhere: frozenset[int]


class Grounding:
    def __init__(self, matcher: Matcher, patterns: list[Pattern], comparing: Comparing, budget: Budget) -> None:
        self._comparing = comparing
        self._matcher = matcher
        self._abox = matcher.module.abox
        self._roles = self._abox.schema.roles
        self._budget = budget
        # A model that avoids the query may have unnamed things for that very purpose.
        self._reach = matcher.module.obligations.reach(
            -c for one in patterns for c in [*one.types.values(), *one.somewhere]
        )
        self._counted = any(
            isinstance(form := self._abox.schema.concepts[c], AtLeast) and c < 0 and form.number > 1
            for c in self._reach.concepts
        )
        self._folded = True

    @property
    def doubt(self) -> str:
        """Why a model that avoids the alternatives given so far might have a match even so, if it might."""
        if not self._folded:
            return (
                "a row depends on unnamed things in a way that cannot be decided: in a cycle with a transitive "
                "role or a path, or compared with each other; selecting those variables settles it"
            )
        return "" if self._comparing.complete else "a row depends on how several values compare that are not told"

    def alternatives(
        self, pattern: Pattern, binding: Binding, unnamed: frozenset[str] = frozenset()
    ) -> Iterator[Alternative]:
        """Each cycle of hidden variables passes through a named individual, or folds up."""
        self._budget.check()
        loosened = self._loosened(pattern, binding)
        if loosened is None:
            return
        if free := [variable for variable in loosened.hidden if variable not in unnamed]:
            yield from self._choices(pattern, loosened, binding, unnamed, free[0])
        elif loosened.values:
            for case in self._comparing.cases(pattern, loosened, binding):
                yield from self.alternatives(*case, unnamed)
        elif not loosened.hidden:
            claims = frozenset((int(binding[v]), concept) for v, concept in loosened.types.items() if concept != TOP)  # type: ignore[arg-type]
            located = {(id, one) for one in loosened.somewhere if (id := named_by(pattern.concepts, one))}
            yield Alternative(claims | located, loosened.somewhere - {concept for _, concept in located})
        else:
            for folded in self._foldings(pattern, loosened):
                yield from self.alternatives(folded, binding, unnamed)

    def _choices(
        self, pattern: Pattern, loosened: Pattern, binding: Binding, unnamed: frozenset[str], variable: str
    ) -> Iterator[Alternative]:
        for id in self._abox.everybody - self._matcher.bounds.sure(-loosened.types[variable]):
            yield from self.alternatives(pattern, {**binding, variable: id}, unnamed)
        if may_be_unnamed(pattern, variable, self._reach, self._roles):
            yield from self.alternatives(pattern, binding, unnamed | {variable})

    def _loosened(self, pattern: Pattern, binding: Binding) -> Pattern | None:
        """With the bound variables as its head, and what links or compares them turned into concepts."""
        extensible = self._comparing.bound(pattern, binding)
        if extensible is None:
            return None
        for test in (test for test in extensible.tests if test.left in pattern.types):
            bound = [side for side in (test.left, test.right) if side in binding]
            if test.left == test.right or (len(bound) == 2 and binding[test.left] == binding[test.right]):
                return None
            if len(bound) == 1:
                other = test.right if bound[0] == test.left else test.left
                extensible = extensible.typed(other, -extensible.concepts.one_of([int(binding[bound[0]])]))  # type: ignore[arg-type]
            extensible = replace(extensible, tests=extensible.tests - {test}) if bound else extensible
        return simplified(_cut(extensible, binding), self._abox.schema)

    def _foldings(self, pattern: Pattern, loosened: Pattern) -> Iterator[Pattern]:
        """Among unnamed things, which form trees, two neighbours of one thing must be the same, or two links one."""
        core = set(loosened.hidden)
        links = [link for link in loosened.links if {link.subject, link.target} <= core]
        if not self._reach.closed_for_unnamed and (idle := one_way(links, self._roles)):
            if may_stay(idle):
                yield replace(pattern, links=pattern.links - {idle}).merged({idle.subject, idle.target})
            return
        new_nominals = self._counted and self._reach.closed_for_unnamed
        if (
            new_nominals
            or any(map(loosened.is_compared, core))
            or not all(is_direct(link, self._roles) for link in links)
        ):
            self._folded = False
        if any(link.subject == link.target for link in links):
            return
        for one, other in combinations(links, 2):
            if {one.subject, one.target} == {other.subject, other.target}:
                yield from self._as_one(pattern, one, other)
                return
        pairs = {pair for variable in core for pair in combinations(sorted(loosened.neighbours(variable) & core), 2)}
        yield from (pattern.merged(pair) for pair in sorted(pairs))

    def _as_one(self, pattern: Pattern, one: Link, other: Link) -> Iterator[Pattern]:
        roles = [s.single_role(link.seen_from(one.subject)[0]) for link in (one, other)]
        if roles[0] and roles[1]:
            first, second = signed(roles[0]), signed(roles[1])
            both = self._roles.below(first) & self._roles.below(second)
            # Counts can force two roles of one family onto one link.
            if self._counted and first in self._roles.relatives(second) and not both & {first, second}:
                self._folded = False
            for role in both:
                link = Link(one.subject, s.Role(s.Name(id=abs(role)), role < 0), one.target)
                yield replace(pattern, links=pattern.links - {one, other} | {link})


def _cut(pattern: Pattern, binding: Binding) -> Pattern:
    """Leaves each part of hidden variables one link to a named individual; the others become `value`."""
    concepts, kept = pattern.concepts, set()
    for part in pattern.parts(pattern.hidden):
        links = (link for variable in sorted(part) for link in pattern.links_of(variable))
        outward = [link for link in links if {link.subject, link.target} - part]
        kept.update(outward[:1])
    for link in pattern.links - kept:
        if named := [end for end in (link.target, link.subject) if end in pattern.head]:
            start = link.seen_from(named[0])[1]
            concept = along(concepts, link.seen_from(start)[0], concepts.one_of([int(binding[named[0]])]))  # type: ignore[arg-type]
            pattern = replace(pattern.typed(start, concept), links=pattern.links - {link})
    return pattern
