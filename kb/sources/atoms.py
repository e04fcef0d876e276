"""RewriteAtom of Goasdoué and Rousset: the ways in which sources can give one atom of a query.

We count the collection's own facts as one more source, and test subsumption with the tableau, so that a definition
may be any class expression.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cache
from itertools import count, product
from math import prod
from typing import NamedTuple

from kb.budget import Budget
from kb.errors import Undecided
from kb.language import syntax as s
from kb.logic.concepts import BOTTOM, TOP, AtLeast, Atom, Compared, Has, OneOf, Related
from kb.logic.roles import signed
from kb.reasoner.subsumption import Satisfiability
from kb.sources.completeness import is_balanced
from kb.sources.premises import Premises
from kb.sources.relevance import Relevance

MAX_CANDIDATES = 2000
OWN = ""
"""In place of a source's name: the collection."""


class Shape(IntEnum):
    MEMBER = 0
    PAIR = 1
    CHECK = 2
    """A condition on what the other parts of a plan give."""


class Use(NamedTuple):
    shape: Shape
    source: str
    predicate: int
    """A role or a feature for a pair, and else a concept."""
    variables: tuple[str, ...]


Way = frozenset[Use]
Path = tuple[int, ...]


def combined(choices: Sequence[Sequence[Way]]) -> list[Way]:
    """One way from each."""
    if prod(map(len, choices)) > MAX_CANDIDATES:
        raise Undecided(f"there are more than {MAX_CANDIDATES:,} ways to combine the sources")
    return list(dict.fromkeys(Way().union(*ways) for ways in product(*choices)))


class Atoms:
    def __init__(self, premises: Premises, relevance: Relevance, budget: Budget) -> None:
        self._schema, self._concepts, self._budget = premises.schema, premises.schema.concepts, budget
        self._numbers = count()
        self._subsumed = cache(self._is_subsumed)
        self._ways = cache(self._for_conjunct)
        sources = [one for one in premises.sources if relevance.helps(premises.says(one))]
        self._members = [(one.name, premises.says(one)) for one in sources if isinstance(one.definition, s.Expr)]
        self._members += [(OWN, concept) for concept in premises.own if relevance.helps(concept)]
        self._pairs = [(one.name, signed(one.definition)) for one in sources if isinstance(one.definition, s.Role)]
        own = [*premises.facts.links, *premises.facts.features]
        self._pairs += [(OWN, name) for name in own if relevance.helps(premises.linked(name))]

    def pair(self, name: int, subject: str, target: str) -> list[Way]:
        """For a role or a feature."""
        below, found = self._schema.roles.below(name), []
        for source, given in self._pairs:
            for sign in (sign for sign in (1, -1) if sign * given in below):
                asked = Use(Shape.PAIR, OWN, abs(name), (subject, target)[:: 1 if name > 0 else -1])
                found.append(Use(Shape.PAIR, source, given, (subject, target)[::sign]) if source else asked)
        return [Way([use]) for use in dict.fromkeys(found)]

    def member(self, concept: int, variable: str) -> list[Way]:
        parts = (part for part in self._concepts.conjuncts(concept) if part != self._schema.proper)
        return combined([self._ways(part, variable) for part in parts])

    def somewhere(self, concept: int) -> list[Way]:
        """The complements: the thing may hang from a source's member, by the roles that its definition nests."""
        paths = {
            path[start:] for _, told in self._members for path in self._nestings(told) for start in range(len(path))
        }
        found = []
        for path in sorted(paths):
            reached = concept
            for role in reversed(path):
                reached = self._concepts.at_least(1, role, reached)
            found += self.member(reached, self._fresh())
        return found

    def _fresh(self) -> str:
        return f"#new{next(self._numbers)}"

    def _for_conjunct(self, concept: int, variable: str) -> list[Way]:
        form, check = self._concepts[concept], Way([Use(Shape.CHECK, OWN, concept, (variable,))])
        if isinstance(form, OneOf) or (isinstance(form, Atom) and not isinstance(form.key, int)):
            return [check]
        found = list(self._entailing(concept, variable))
        if isinstance(form, Compared | Related):
            found += combined([[check], *(self.pair(one, variable, self._fresh()) for one in form.features)])
        if len(pieces := self._pieces(concept)) > 1:
            found += combined([list(self._entailing(piece, variable)) for piece in pieces])
        if isinstance(form, AtLeast):
            found += self._jointly(concept, form.role, variable)
        return list(dict.fromkeys(found))

    def _jointly(self, concept: int, role: int, variable: str) -> Iterator[Way]:
        """Beyond chains of `all`, one view may say that there is a neighbour and others what it is."""
        concepts = self._concepts
        views = [
            (source, told, path, reached)
            for source, told in self._members
            for path, reached in self._descents(told)
            if any(getattr(concepts[part], "role", None) == role for part in concepts.conjuncts(reached))
        ]
        if self._schema.rules.domains or not all(is_balanced(concepts, view[-1]) for view in views):
            views = [view for view in views if not self._subsumed(view[-1], concept)]
            for chosen in self._sufficient([view[-1] for view in views], concept, ()):
                yield from combined(
                    [
                        self._along(source, told if source else self._only(path, reached), path, variable)
                        for source, told, path, reached in map(views.__getitem__, chosen)
                    ]
                )

    def _sufficient(self, offers: Sequence[int], concept: int, chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """Choices of offers that can hold together and then imply the concept. All minimal ones are among them."""
        together = self._concepts.both(map(offers.__getitem__, chosen))
        if chosen and self._subsumed(together, concept):
            if not self._subsumed(together, BOTTOM):
                yield chosen
            return
        for number in range(chosen[-1] + 1 if chosen else 0, len(offers)):
            if not self._subsumed(self._concepts.both([together, *offers[number:]]), concept):
                return
            yield from self._sufficient(offers, concept, (*chosen, number))

    def _pieces(self, concept: int) -> list[int]:
        """Chains of `all` that together imply it, and that different sources can give."""
        concepts, form = self._concepts, self._concepts[concept]
        if not isinstance(form, AtLeast) or form.number > 1:
            return [concept]
        parts = concepts.conjuncts(form.filler if concept > 0 else -form.filler) or (TOP,)
        inner = dict.fromkeys(piece for part in parts for piece in self._pieces(part))
        return [concepts.both([concepts.at_least(1, form.role, one), concepts.only(form.role, one)]) for one in inner]

    def _entailing(self, concept: int, variable: str) -> Iterator[Way]:
        """One view gives it: of its own members, or of those that pairs lead to from them."""
        seen = set()
        for source, told in self._members:
            for path, reached in self._descents(told):
                if (source, path) not in seen and self._gives(source, reached, concept):
                    seen.add((source, path))
                    yield from self._along(source, told if source else self._only(path, concept), path, variable)
        for source, name in self._pairs:
            for sign, reached in self._ends(name):
                if self._subsumed(reached, concept):
                    yield Way([Use(Shape.PAIR, source, name, (variable, self._fresh())[::sign])])

    def _gives(self, source: str, reached: int, concept: int) -> bool:
        # The collection may tell thousands of classes, so the hierarchy answers for those.
        if source == OWN and all(one > 0 and isinstance(self._concepts[one], Atom) for one in (reached, concept)):
            return concept in self._schema.ancestors(reached)
        return self._subsumed(reached, concept)

    def _along(self, source: str, told: int, path: Path, variable: str) -> list[Way]:
        stops = [*(self._fresh() for _ in path), variable]
        steps = [self.pair(role, *ends) for role, *ends in zip(path, stops, stops[1:], strict=False)]
        return combined([[Way([Use(Shape.MEMBER, source, told, (stops[0],))])], *steps])

    def _only(self, path: Path, concept: int) -> int:
        return self._concepts.only(path[0], self._only(path[1:], concept)) if path else concept

    def _ends(self, name: int) -> list[tuple[int, int]]:
        """What a pair says of its first (1) and its second (-1) column."""
        if self._schema.vocabulary.kind(name) is s.Kind.FEATURE:
            return [(1, self._concepts.has(name))]
        return [(sign, self._concepts.at_least(1, sign * name, TOP)) for sign in (1, -1)]

    def _descents(self, concept: int, path: Path = ()) -> Iterator[tuple[Path, int]]:
        """What it says of everything at the end of each chain of `only`."""
        yield path, concept
        fillers: dict[int, list[int]] = defaultdict(list)
        for form in self._restrictions(-part for part in self._concepts.conjuncts(concept)):
            # A `max` says nothing of any one neighbour, but its role is still a way down.
            fillers[form.role] += [-form.filler] if form.number == 1 else []
        for role, some in fillers.items():
            yield from self._descents(self._concepts.both(some), (*path, role))

    def _nestings(self, concept: int) -> Iterator[Path]:
        for part in self._concepts.conjuncts(concept):
            if isinstance(form := self._concepts[part], AtLeast):
                deeper = self._nestings(form.filler if part > 0 else -form.filler)
                if part > 0:
                    yield (form.role,)
                yield from ((form.role, *rest) for rest in deeper)

    def _restrictions(self, parts: Iterable[int]) -> list[AtLeast]:
        return [form for part in parts if part > 0 and isinstance(form := self._concepts[part], AtLeast)]

    def _is_subsumed(self, narrow: int, wide: int) -> bool:
        self._budget.check()
        if isinstance(self._concepts[narrow], Atom | Has) and wide in self._schema.ancestors(narrow):
            return True
        outside = self._concepts.both([narrow, -wide])
        return not Satisfiability(self._schema, [outside], self._budget).exists(outside)
