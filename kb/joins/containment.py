"""Containment of selects: the narrower one is frozen into facts, and the wider one must find its row there."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Error, LanguageError, Undecided
from kb.facts.columns import Facts
from kb.facts.edges import Edges
from kb.facts.values import Values
from kb.joins.answers import Answers
from kb.joins.normalising import patterns
from kb.joins.patterns import Pattern
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.values import Datatype, Value
from kb.logic.concepts import AtLeast, Compared, OneOf, Related
from kb.logic.reach import Reach
from kb.logic.relations import TUPLE, positions
from kb.logic.roles import signed
from kb.logic.schema import Schema
from kb.logic.translation import along
from kb.reasoner.reasoner import Reasoner
from kb.reasoner.subsumption import Possibilities
from kb.reasoner.world import InconsistentError

_FRESH_VALUES: dict[Datatype, Callable[[int], Value | int]] = {
    Datatype.NUMBER: Decimal,
    Datatype.STRING: str,
    Datatype.PICTURE: int,
    Datatype.DATE: lambda number: datetime.min + timedelta(number),
}


def contained(
    query: q.Select, view: q.Select, schema: Schema, concept: Callable[[s.Expr], int], budget: Budget
) -> bool:
    if len(query.variables) != len(view.variables):
        raise Error(
            f"the query selects {len(query.variables)} variables and the view {len(view.variables)}; they must agree"
        )
    for test in (part for part in s.walk(view) if isinstance(part, q.Test) and part.sign == "!="):
        raise LanguageError("containment in a query with != is undecidable; leave it out of the view", *test.left.at)
    wider = [one.rolled_up() for one in patterns(view, schema, concept)]
    return all(_Test(one, wider, schema, budget).holds() for one in patterns(query, schema, concept))


class _Test:
    def __init__(self, narrow: Pattern, wider: Sequence[Pattern], schema: Schema, budget: Budget) -> None:
        self._narrow = narrow.rolled_up()
        self._wider = wider
        self._schema = schema
        self._budget = budget
        starts = [*self._narrow.types.values(), *self._narrow.somewhere, *(c for _, c in schema.rules.asserted)]
        starts += [along(schema.concepts, (link.step,), 1) for link in self._narrow.links]
        starts += [-c for one in wider for c in [*one.types.values(), *one.somewhere]]
        self._forms = [schema.concepts[concept] for concept in Reach(schema, starts).concepts]
        self._named = sorted(
            {id for form in self._forms if isinstance(form, OneOf) for id in form.members}
            | {id for some, _ in schema.rules.asserted for id in some}
        )

    def holds(self) -> bool:
        if (verdict := self._as_concepts()) is not None:
            return verdict
        same_sorts = all(
            (a in self._narrow.types) == (b in self._wider[0].types)
            for a, b in zip(self._narrow.head, self._wider[0].head, strict=True)
        )
        if any(_maps_into(one, self._narrow) for one in self._wider):
            return True
        if self._compares_joined_values():
            raise Undecided("containment is not decided for joined values that are also compared")
        return all(self._finds(pattern, names, same_sorts) for pattern, names in self._identifications())

    def _as_concepts(self) -> bool | None:
        """Trees with one selected variable are class expressions. A spanning tree of the query may do as well."""
        narrow, concepts = self._narrow, self._schema.concepts
        if len(narrow.head) != 1 or narrow.head[0] not in narrow.types or not all(map(_is_concept, self._wider)):
            return None
        tree = concepts.both([narrow.types[narrow.head[0]], narrow.spanning(narrow.head[0], narrow.hidden)[0]])
        outside = concepts.both([tree, -concepts.either(one.types[one.head[0]] for one in self._wider)])
        if not Possibilities(self._schema, [outside], self._budget).exists(outside):
            return True
        return False if _is_concept(narrow) else None

    def _compares_joined_values(self) -> bool:
        """Then one fresh value cannot stand for all that a variable may be."""
        narrow = self._narrow
        compared = {
            feature for form in self._forms if isinstance(form, Compared | Related) for feature in form.features
        }
        tested = any(test.left not in one.types for one in [narrow, *self._wider] for test in one.tests)
        joined = {one.feature for pattern in [narrow, *self._wider] for one in pattern.values}
        booleans = any(self._schema.vocabulary.datatype(feature) is Datatype.BOOLEAN for feature in joined)
        return bool(tested or booleans or joined & compared)

    def _identifications(self) -> Iterator[tuple[Pattern, dict[str, int]]]:
        """Names are unique and variables are not. Only counts, paths, nominals and values can tell."""
        counted = any(isinstance(form, AtLeast) and form.number > 1 for form in self._forms)
        narrow = self._narrow
        paths = any(isinstance(link.step, s.Repeat) for link in narrow.links)
        if not (counted or paths or self._named or narrow.values):
            yield narrow, {}
            return
        values = sorted({one.value for one in narrow.values})
        for blocks in _partitions(list(narrow.types), [[id] for id in self._named]):
            for equal in _partitions(values, []):
                pattern, names = narrow, dict[str, int]()
                for block in [*blocks, *equal]:
                    variables = [one for one in block if isinstance(one, str)]
                    pattern = pattern.merged(variables) if len(variables) > 1 else pattern
                    names |= {variable: block[0] for variable in variables if isinstance(block[0], int)}
                yield pattern, names

    def _finds(self, pattern: Pattern, names: dict[str, int], same_sorts: bool) -> bool:
        self._budget.check()
        sorts = {one.value: self._schema.vocabulary.datatype(one.feature) for one in pattern.values}
        mixed = any(sorts[one.value] is not self._schema.vocabulary.datatype(one.feature) for one in pattern.values)
        if mixed or any(test.left == test.right and test.sign == "!=" for test in pattern.tests):
            return True
        first = max([*self._named, *(symbol.id for symbol in self._schema.vocabulary), 1000]) + 1
        ids = {variable: names.get(variable, first + number) for number, variable in enumerate(pattern.types)}
        values = {value: _FRESH_VALUES.get(sorts[value], bool)(number) for number, value in enumerate(sorted(sorts))}
        labels = [(concept, BitMap([ids[variable]])) for variable, concept in pattern.types.items()]
        concepts = self._schema.concepts
        paths = (link for link in pattern.links if isinstance(link.step, s.Repeat))
        labels += [
            (along(concepts, (step,), concepts.one_of([ids[target]])), BitMap([ids[subject]]))
            for subject, step, target in paths
        ]
        facts = self._frozen(pattern, ids, values, first + len(ids))
        labels += [(concepts.at_least(1, _ANYWHERE, concept), facts.individuals[-1:]) for concept in pattern.somewhere]
        try:
            flow = Reasoner(facts, self._schema, facts.values, labels).open(self._budget, check=True)
        except InconsistentError:
            return True
        row = tuple(ids[variable] if variable in ids else values[variable] for variable in pattern.head)
        return same_sorts and Answers(flow, self._wider, {}, self._budget).includes(row)

    def _frozen(self, pattern: Pattern, ids: dict[str, int], values: dict[str, Value | int], spare: int) -> Facts:
        pairs, told = defaultdict(list), defaultdict(list)
        for subject, step, target in pattern.links:
            if isinstance(step, s.Role):
                pairs[abs(signed(step))].append((ids[subject], ids[target])[:: -1 if step.inverse else 1])
        for subject, feature, value in pattern.values:
            told[feature].append((ids[subject], values[value]))
        vocabulary = self._schema.vocabulary
        relations = vocabulary.of_kind(s.Kind.RELATION)
        to_tuples = {role.name.id for relation in relations for role in positions(relation, vocabulary)}
        return replace(
            Facts(vocabulary, BitMap([*ids.values(), *self._named] or [spare])),
            members={TUPLE: BitMap(target for role in to_tuples for _, target in pairs.get(role, ()))},
            links={role: Edges.of(*np.array(some).T) for role, some in pairs.items()},
            features={f: Values.of(vocabulary.datatype(f), *zip(*some, strict=True)) for f, some in told.items()},
        )


# A role that no name has: what must exist somewhere hangs from any individual by it.
_ANYWHERE = 997


def _is_concept(pattern: Pattern) -> bool:
    return list(pattern.types) == list(pattern.head) and not (
        pattern.links or pattern.values or pattern.tests or pattern.somewhere
    )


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


def _partitions(items: Sequence[str], blocks: list[list[str | int]]) -> Iterator[list[list[str | int]]]:
    """Every way to put the items into these blocks or new ones, starting with each in its own."""
    if not items:
        yield blocks
        return
    yield from _partitions(items[1:], [*blocks, [items[0]]])
    for position, block in enumerate(blocks):
        yield from _partitions(items[1:], [*blocks[:position], [*block, items[0]], *blocks[position + 1 :]])
