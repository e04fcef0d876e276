"""One conjunctive query as a graph of variables, and the rewritings that keep its meaning.

The main one is rolling up, which turns a tree of variables that are not selected into one concept.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from kb.algorithms import reachable
from kb.language import syntax as s
from kb.language.values import Value
from kb.logic.concepts import TOP, AtLeast, Compared, Concepts, OneOf
from kb.logic.translation import along


class Link(NamedTuple):
    """The step is a role, or a path under `*` or `+`."""

    subject: str
    step: s.Role | s.Repeat
    target: str

    def seen_from(self, variable: str) -> tuple[s.Path, str]:
        return ((self.step,), self.target) if variable == self.subject else (s.inverted((self.step,)), self.subject)


class Valued(NamedTuple):
    subject: str
    feature: int
    value: str


class Test(NamedTuple):
    left: str
    sign: str
    right: str


@dataclass(frozen=True)
class Pattern:
    concepts: Concepts
    head: tuple[str, ...]
    types: Mapping[str, int]
    """The concept of each variable that stands for a thing."""
    links: frozenset[Link] = frozenset()
    values: frozenset[Valued] = frozenset()
    tests: frozenset[Test] = frozenset()
    somewhere: frozenset[int] = frozenset()
    """Concepts that must have a member, whoever it is."""

    @property
    def hidden(self) -> list[str]:
        """The things that are not selected, and so may be unnamed."""
        return [variable for variable in self.types if variable not in self.head]

    def individual(self, variable: str) -> int | None:
        return named_by(self.concepts, self.types[variable])

    def links_of(self, variable: str) -> list[Link]:
        return sorted((link for link in self.links if variable in (link.subject, link.target)), key=_order)

    def neighbours(self, variable: str) -> set[str]:
        return {link.seen_from(variable)[1] for link in self.links_of(variable)}

    def is_compared(self, variable: str) -> bool:
        """Whether its identity or one of its values matters, which no concept can say."""
        return any(variable in (test.left, test.right) for test in self.tests) or any(
            one.subject == variable for one in self.values
        )

    def typed(self, variable: str, *concepts: int) -> "Pattern":
        return replace(
            self, types={**self.types, variable: self.concepts.both([self.types.get(variable, TOP), *concepts])}
        )

    def merged(self, variables: Collection[str]) -> "Pattern":
        """With these variables made one."""
        kept = min(variables, key=lambda variable: (variable not in self.head, variable))

        def to(variable: str) -> str:
            return kept if variable in variables else variable

        renamed = replace(
            self,
            head=tuple(map(to, self.head)),
            types={variable: concept for variable, concept in self.types.items() if variable not in variables},
            links=frozenset(Link(to(subject), step, to(target)) for subject, step, target in self.links),
            values=frozenset(Valued(to(subject), feature, to(value)) for subject, feature, value in self.values),
            tests=frozenset(Test(to(left), sign, to(right)) for left, sign, right in self.tests),
        )
        return renamed.typed(kept, *(self.types[one] for one in variables)) if kept in self.types else renamed

    def without(self, variables: Collection[str]) -> "Pattern":
        """Leaves out the variables and all that is said of them, which can only add rows."""
        values = frozenset(one for one in self.values if one.subject not in variables)
        types = {variable: concept for variable, concept in self.types.items() if variable not in variables}
        left = {*types, *(one.value for one in values)}
        links = frozenset(link for link in self.links if {link.subject, link.target} <= left)
        tests = frozenset(test for test in self.tests if {test.left, test.right} <= left)
        return replace(self, types=types, links=links, values=values, tests=tests)

    def rolled_up(self) -> "Pattern":
        """Trees of hidden variables become concepts of the variables that they hang from."""
        pattern = self
        while leaves := [v for v in pattern.hidden if pattern._is_leaf(v)]:
            leaf, concept = leaves[-1], pattern.types[leaves[-1]]
            links, pattern = pattern.links_of(leaf), pattern.without([leaf])
            if links:
                stem = links[0].seen_from(leaf)[1]
                pattern = pattern.typed(stem, along(self.concepts, links[0].seen_from(stem)[0], concept))
            else:
                pattern = replace(pattern, somewhere=pattern.somewhere | {concept})
        return pattern

    def parts(self, variables: Collection[str]) -> Iterator[set[str]]:
        """The connected parts that these variables form among themselves."""
        rest = set(variables)
        while rest:
            part = reachable([min(rest)], lambda variable: self.neighbours(variable).intersection(variables))
            rest -= part
            yield part

    def spanning(self, root: str, part: Collection[str]) -> tuple[int, int]:
        """What a spanning tree of the part says of the root, and how many links it uses."""
        seen = {root}

        def visit(variable: str) -> int:
            found = []
            for link in self.links_of(variable):
                path, other = link.seen_from(variable)
                if other in part and other not in seen:
                    seen.add(other)
                    found.append(along(self.concepts, path, self.concepts.both([self.types[other], visit(other)])))
            return self.concepts.both(found)

        return visit(root), len(seen) - 1

    def _is_leaf(self, variable: str) -> bool:
        return (
            len(self.links_of(variable)) <= 1
            and variable not in self.neighbours(variable)
            and not self.is_compared(variable)
        )


def named_by(concepts: Concepts, concept: int) -> int | None:
    """The individual that one of its parts says it is."""
    forms = (concepts[part] for part in concepts.conjuncts(concept) if part > 0)
    return next((min(form.members) for form in forms if isinstance(form, OneOf) and len(form.members) == 1), None)


def _order(link: Link) -> tuple[str, str, str]:
    return link.subject, link.target, link.step.digest


def fixed_steps(concept: int, concepts: Concepts) -> Iterator[tuple[int, Value | int]]:
    """Each feature that the concept gives a constant, and each role by which it links to an individual."""
    for part in concepts.conjuncts(concept):
        form = concepts[part]
        # A day stands for many moments, so it fixes none.
        if part > 0 and isinstance(form, Compared) and form.sign == "=" and not isinstance(form.value, date):
            yield form.feature, form.value
        elif part > 0 and isinstance(form, AtLeast):
            named = (named_by(concepts, inner) for inner in concepts.conjuncts(form.filler))
            yield from ((form.role, individual) for individual in named if individual)
