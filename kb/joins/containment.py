"""Containment of selects: the narrower one is frozen into facts, and the wider one must find its row there.

This is Chandra and Merlin's canonical database, which Calvanese et al. use too. Our names are unique, so the narrower
select is frozen once for each way in which its variables may coincide. Two cheaper tests are tried first.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Error, LanguageError, Undecided
from kb.joins.answers import Answers
from kb.joins.coinciding import Coincidences, settled
from kb.joins.freezing import Assignment, Assignments, frozen
from kb.joins.normalising import patterns, tidied
from kb.joins.patterns import Link, Pattern
from kb.joins.simplifying import simplified
from kb.joins.unnamed import roles_along
from kb.language import selects as q
from kb.language import syntax as s
from kb.logic.concepts import TOP, OneOf
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.logic.translation import along
from kb.reasoner.abox import InconsistentError
from kb.reasoner.reasoner import Reasoner
from kb.reasoner.subsumption import Satisfiability

# A role that no name has: what must exist somewhere hangs from any individual by it.
_ANYWHERE = 997


def contained(
    query: q.Select, view: q.Select, schema: Schema, concept: Callable[[s.Expr], int], budget: Budget
) -> bool:
    if len(query.variables) != 1 and view.branches == (q.Branch((q.Typed(q.Variable("x"), s.NOTHING),)),):
        # To be within Nothing is to have no row, of whatever width.
        query, view = q.Select((), query.branches), q.Select((), view.branches)
    if len(query.variables) != len(view.variables):
        raise Error(
            f"the query selects {len(query.variables)} variables and the view {len(view.variables)}; they must agree"
        )
    for test in (part for part in s.walk(view) if isinstance(part, q.Test) and part.sign == "!="):
        raise LanguageError("containment in a query with != is undecidable; leave it out of the view", *test.left.at)
    wider, doubt = patterns(view, schema, concept), None
    for narrow in patterns(query, schema, concept):
        try:
            narrow, *others = _without_carried_values([settled(narrow, schema) if schema.relations else narrow, *wider])
            if not _Test(narrow, others, schema, budget).holds():
                return False
        except Undecided as reason:
            # Another alternative may still refute it.
            doubt = reason
    if doubt:
        raise doubt
    return True


def _without_carried_values(union: list[Pattern]) -> list[Pattern]:
    """A column that is, in all of them, just a feature of the same other column makes no difference."""

    def origin(pattern: Pattern, value: str) -> tuple[int, int] | None:
        owners = [one for one in pattern.values if one.value == value]
        tested = any(value in (test.left, test.right) for test in pattern.tests)
        if len(owners) != 1 or tested or pattern.head.count(value) > 1 or owners[0].subject not in pattern.head:
            return None
        return pattern.head.index(owners[0].subject), owners[0].feature

    origins = [{origin(one, one.head[column]) for one in union} for column in range(len(union[0].head))]
    kept = [column for column, some in enumerate(origins) if len(some) > 1 or None in some]
    if len(kept) == len(origins):
        return union
    return [tidied(replace(one, head=tuple(one.head[column] for column in kept))) for one in union]


class _Test:
    def __init__(self, narrow: Pattern, wider: Sequence[Pattern], schema: Schema, budget: Budget) -> None:
        self._narrow = simplified(narrow, schema)
        self._wider = [simplified(one, schema) for one in wider]
        self._schema = schema
        self._budget = budget
        starts = [*self._narrow.types.values(), *self._narrow.somewhere, *(c for _, c in schema.rules.asserted)]
        starts += [schema.concepts.at_least(1, role, TOP) for one in self._narrow.links for role in roles_along(one, 1)]
        starts += [-c for one in self._wider for c in [*one.types.values(), *one.somewhere]]
        self._reached = Reach(schema, starts).concepts
        self._forms = [schema.concepts[concept] for concept in self._reached]
        self._named = {id for form in self._forms if isinstance(form, OneOf) for id in form.members}
        self._named |= {id for some, _ in schema.rules.asserted for id in some}

    def holds(self) -> bool:
        if any(_maps_into(one, self._narrow) for one in self._wider):
            return True
        if (verdict := self._as_concepts()) is not None:
            return verdict
        assignments = Assignments([self._narrow, *self._wider], self._forms, self._schema)
        cases = Coincidences(self._reached, self._schema).of(self._narrow)
        if not all(self._finds(pattern, values) for pattern in cases for values in assignments.of(pattern)):
            return False
        if not assignments.suffice(self._narrow):
            raise Undecided("containment is not decided for joined values that are compared in this way")
        return True

    def _as_concepts(self) -> bool | None:
        """What can be said of the first selected variable alone often settles it."""
        concepts, union = self._schema.concepts, [self._narrow, *self._wider]
        if not self._narrow.head or not all(set(one.head) <= one.types.keys() for one in union):
            return None
        narrow, *wider = map(marked, union)
        outside = concepts.both([narrow.concept, *(-one.concept for one in wider if one.is_whole)])
        try:
            if not Satisfiability(self._schema, [outside], self._budget).exists(outside):
                return True
        except Undecided:
            return None
        return False if narrow.is_tree and all(one.is_whole for one in wider) else None

    def _finds(self, pattern: Pattern, values: Assignment) -> bool:
        self._budget.check()
        schema, concepts = self._schema, self._schema.concepts
        first = max([*self._named, *(symbol.id for symbol in schema.vocabulary), 1000]) + 1
        ids = {variable: pattern.individual(variable) or id for id, variable in enumerate(pattern.types, first)}
        labels = [(concept, BitMap([ids[variable]])) for variable, concept in pattern.types.items()]
        paths = (link for link in pattern.links if isinstance(link.step, s.Repeat))
        labels += [
            (along(concepts, (step,), concepts.one_of([ids[target]])), BitMap([ids[subject]]))
            for subject, step, target in paths
        ]
        facts = frozen(pattern, ids, values, BitMap([*ids.values(), *self._named] or [first]), schema)
        labels += [(concepts.at_least(1, _ANYWHERE, concept), facts.individuals[-1:]) for concept in pattern.somewhere]
        try:
            module = Reasoner(facts, schema, labels).open(facts.values, self._budget, check=True)
        except InconsistentError:
            return True
        row = tuple(ids[variable] if variable in ids else values[variable] for variable in pattern.head)
        same_sorts = _sorts(pattern, schema) == _sorts(self._wider[0], schema)
        return same_sorts and Answers(module, self._wider, {}, self._budget).includes(row)


def _sorts(pattern: Pattern, schema: Schema) -> list[object]:
    datatypes = {one.value: schema.vocabulary.datatype(one.feature) for one in pattern.values}
    return [datatypes.get(variable) for variable in pattern.head]


def _maps_into(wide: Pattern, narrow: Pattern) -> bool:
    """Whether the one just repeats part of the other, under the same names."""
    conjuncts = wide.concepts.conjuncts
    typed = all(
        v in narrow.types and set(conjuncts(c)) <= set(conjuncts(narrow.types[v])) for v, c in wide.types.items()
    )
    atoms = (
        wide.links <= narrow.links,
        wide.values <= narrow.values,
        wide.tests <= narrow.tests,
        wide.somewhere <= narrow.somewhere,
    )
    return wide.head == narrow.head and typed and all(atoms)


class Marked(NamedTuple):
    concept: int
    is_whole: bool
    """Whether it says all that the pattern does."""
    is_tree: bool
    """Whether it does so with each mark in one place."""


def marked(pattern: Pattern) -> Marked:
    """The pattern as one concept of its first selected variable, with a class that marks each selected one.

    Each such class is taken to have one member, as a name-formula has in Calvanese et al. The marks occur only
    unnegated, so a model in which they have more is as good a counter-example once they are cut down.
    """
    concepts, seen, used, cut = pattern.concepts, {pattern.head[0]}, set[Link](), set[str]()

    def marks(variable: str) -> int:
        return concepts.both(concepts.atom(("column", n)) for n, one in enumerate(pattern.head) if one == variable)

    def visit(variable: str) -> int:
        parts = [pattern.types[variable], marks(variable)]
        for link in (link for link in pattern.links_of(variable) if link not in used):
            used.add(link)
            path, other = link.seen_from(variable)
            is_new = other not in seen
            (seen if is_new else cut).add(other)
            parts.append(along(concepts, path, visit(other) if is_new else marks(other)))
        return concepts.both(parts)

    concept = visit(pattern.head[0])
    plain = not (pattern.values or pattern.tests or pattern.somewhere)
    is_whole = plain and seen == pattern.types.keys() and cut <= set(pattern.head)
    return Marked(concept, is_whole, is_whole and not cut)
