"""RewriteQuery of Goasdoué and Rousset: the maximally contained plans of a select.

Plans that are inconsistent or redundant are left out. A plan is never run: it only says which sources to read.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.containment import contained
from kb.joins.patterns import Pattern, Test
from kb.language import builtins
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.vocabulary import Symbol, Vocabulary
from kb.logic.concepts import BOTTOM, TOP
from kb.logic.roles import signed
from kb.logic.schema import Schema
from kb.sources.atoms import MAX_CANDIDATES, Atoms, Shape, Use, Way, combined
from kb.sources.variants import variants


class Rewriting(NamedTuple):
    head: tuple[str, ...]
    uses: Way
    tests: frozenset[Test]

    @property
    def sources(self) -> set[str]:
        return {use.source for use in self.uses if use.source}

    @property
    def relations(self) -> set[Hashable]:
        return {*(use[:3] for use in self.uses), *(test.sign for test in self.tests)}


def rewritings(patterns: Sequence[Pattern], atoms: Atoms, schema: Schema, budget: Budget) -> list[Rewriting]:
    """Raises Undecided if there are too many to list."""
    found: dict[Rewriting, None] = {}
    for variant in (one for pattern in patterns for one in variants(pattern, budget)):
        found |= dict.fromkeys(_candidates(variant, atoms))
        if len(found) > MAX_CANDIDATES:
            raise Undecided(f"there are more than {MAX_CANDIDATES:,} ways to combine the sources")
    order = _Order(found, budget)
    kept: list[Rewriting] = []
    is_consistent = cache(lambda uses: _is_consistent(uses, schema, budget))
    for one in sorted(found, key=lambda one: (len(one.relations), len(one.uses))):
        budget.check()
        if not any(order.within(one, other) for other in kept) and is_consistent(one.uses):
            kept = [*(other for other in kept if not order.within(other, one)), order.shortened(one)]
    return kept


def _candidates(pattern: Pattern, atoms: Atoms) -> Iterator[Rewriting]:
    links = sorted(pattern.links, key=str)
    choices = [atoms.pair(signed(step), one, other) if isinstance(step, s.Role) else [] for one, step, other in links]
    choices += [atoms.pair(feature, subject, value) for subject, feature, value in sorted(pattern.values)]
    if all(choices):
        choices += [atoms.member(concept, variable) for variable, concept in pattern.types.items()]
        choices += [atoms.somewhere(concept) for concept in sorted(pattern.somewhere)]
        yield from (Rewriting(pattern.head, way, pattern.tests) for way in combined(choices))


def _typed(variable: str, concept: int) -> q.Atom:
    """The name's id carries a concept, which `_carried` takes out again."""
    return q.Typed(q.Variable(variable), s.Class(s.Name(id=concept)))


def _carried(expression: s.Expr) -> int:
    return next(s.names_in(expression)).id


def _linked(role: int, subject: str, target: str) -> q.Atom:
    return q.Linked(q.Variable(subject), (s.Role(s.Name(id=abs(role)), role < 0),), q.Variable(target))


def _select(head: Sequence[str], atoms: Sequence[q.Atom]) -> q.Select:
    return q.Select(tuple(map(q.Variable, head)), (q.Branch(tuple(atoms)),))


def _is_consistent(uses: Way, schema: Schema, budget: Budget) -> bool:
    """Whether the definitions of its sources can hold together, joined as the plan joins them."""

    def expanded(use: Use) -> q.Atom:
        if use.shape is not Shape.PAIR:
            return _typed(use.variables[0], use.predicate if use.shape is Shape.MEMBER else TOP)
        if schema.vocabulary.kind(use.predicate) is s.Kind.FEATURE:
            return _typed(use.variables[0], schema.concepts.has(use.predicate))
        return _linked(use.predicate, *use.variables)

    things = sorted({use.variables[0] for use in uses})
    plan = _select(things, [expanded(use) for use in sorted(uses)])
    return not (
        things and contained(plan, _select(things, [_typed(v, BOTTOM) for v in things]), schema, _carried, budget)
    )


class _Order:
    """Containment between plans. A source may lack any row, so its definition plays no part: it is a bare name."""

    def __init__(self, plans: dict[Rewriting, None], budget: Budget) -> None:
        relations = {relation for plan in plans for relation in plan.relations}
        self._ids = {relation: id for id, relation in enumerate(relations, builtins.FIRST_FREE_ID)}
        self._schema = Schema([], Vocabulary(Symbol(id, str(id), s.Kind.ROLE) for id in self._ids.values()))
        self._budget = budget

    def within(self, narrow: Rewriting, wide: Rewriting) -> bool:
        if not wide.relations <= narrow.relations:
            return False
        if wide.head == narrow.head and wide.uses <= narrow.uses and wide.tests <= narrow.tests:
            return True
        return contained(self._query(narrow), self._query(wide), self._schema, _carried, self._budget)

    def shortened(self, plan: Rewriting) -> Rewriting:
        """Without the uses that others repeat."""
        for use in sorted(plan.uses, key=lambda use: not any(one.startswith("#") for one in use.variables)):
            shorter = plan._replace(uses=plan.uses - {use})
            plan = shorter if self.within(shorter, plan) else plan
        return plan

    def _query(self, plan: Rewriting) -> q.Select:
        # The normaliser makes up variables that start with #, so these get another first letter.
        parts = [(use[:3], use.variables) for use in plan.uses] + [(t.sign, (t.left, t.right)) for t in plan.tests]
        atoms = [_typed(f"v{variable}", TOP) for variable in plan.head]
        for relation, variables in parts:
            id, names = self._ids[relation], [f"v{variable}" for variable in variables]
            atoms.append(_linked(id, *names) if names[1:] else _typed(names[0], self._schema.concepts.atom(id)))
        return _select([f"v{variable}" for variable in plan.head], atoms)
