"""The ways in which a pattern's variables may stand for one thing, as far as anything can tell.

A counter-example in which two variables coincide can be unfolded into one where they do not, unless a count,
an individual's name or the length of a path is in the way.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from itertools import combinations

from kb.joins.patterns import Pattern
from kb.joins.unnamed import may_stay, roles_along
from kb.language import syntax as s
from kb.logic.concepts import AtLeast, OneOf
from kb.logic.relations import positions
from kb.logic.schema import Schema


def settled(pattern: Pattern, schema: Schema) -> Pattern:
    """With those made one that must be: by their name, as tuples with the same members, or as one thing's value."""
    while True:
        groups: dict[Hashable, set[str]] = defaultdict(set)
        for variable in pattern.types:
            groups[pattern.individual(variable) or _members(pattern, variable, schema) or variable].add(variable)
        for subject, feature, value in pattern.values:
            groups[subject, feature].add(value)
        if (same := next((group for group in groups.values() if len(group) > 1), None)) is None:
            return pattern
        pattern = pattern.merged(same)


def _members(pattern: Pattern, variable: str, schema: Schema) -> tuple[str, ...]:
    """If it is a tuple and the pattern has them all."""
    links = (link for link in pattern.links if link.target == variable and isinstance(link.step, s.Role))
    by_position = {link.step: link.subject for link in links}
    for relation in schema.relations:
        if by_position.keys() >= set(places := positions(relation, schema.vocabulary)):
            return tuple(by_position[place] for place in places)
    return ()


class Coincidences:
    def __init__(self, concepts: Collection[int], schema: Schema) -> None:
        """`concepts` are all that a counter-example may have to meet."""
        self._schema = schema
        forms = [(concept > 0, schema.concepts[concept]) for concept in concepts]
        counts = (form for holds, form in forms if not holds and isinstance(form, AtLeast) and form.number > 1)
        self._counted = {schema.roles.family(form.role) for form in counts}
        self._named = {id for holds, form in forms if holds and isinstance(form, OneOf) for id in form.members}
        self._named |= {id for some, _ in schema.rules.asserted for id in some}
        self._positions = {role.name.id for one in schema.relations for role in positions(one, schema.vocabulary)}

    def of(self, pattern: Pattern) -> Iterator[Pattern]:
        """The pattern itself comes first."""
        queue, seen = [settled(pattern, self._schema)], set()
        for one in queue:
            if not any(test.left == test.right and test.left in one.types for test in one.tests):
                yield one
                for closer in (settled(other, self._schema) for other in self._closer(one)):
                    key = (closer.head, frozenset(closer.types.items()), closer.links, closer.values, closer.tests)
                    if key not in seen:
                        seen.add(key)
                        queue.append(closer)

    def _closer(self, pattern: Pattern) -> Iterator[Pattern]:
        steps = [(link, roles_along(link, 1)) for link in sorted(pattern.links, key=str)]
        tuples = {link.target for link, roles in steps if isinstance(link.step, s.Role) and roles <= self._positions}
        for variable in (one for one in pattern.types if one not in tuples and not pattern.individual(one)):
            yield from (pattern.typed(variable, pattern.concepts.one_of([id])) for id in sorted(self._named))
        paths = [link for link in pattern.links if isinstance(link.step, s.Repeat)]
        # That a tuple has one member in each position ties no two others together.
        if (paths or self._named) and any(-family not in self._positions for family in self._counted):
            pairs = [set(pair) for pair in combinations(pattern.types, 2) if len(tuples.intersection(pair)) != 1]
        else:
            pairs = [{link.subject, link.target} for link in paths if may_stay(link)] + self._siblings(pattern)
        yield from (pattern.merged(pair) for pair in sorted(map(sorted, pairs)) if len(pair) == 2)

    def _siblings(self, pattern: Pattern) -> list[set[str]]:
        """The pairs that count against the same `max`."""
        around: dict[tuple[str, int], set[str]] = defaultdict(set)
        for link in (link for link in pattern.links if isinstance(link.step, s.Role)):
            for way, centre, end in ((1, link.subject, link.target), (-1, link.target, link.subject)):
                around[centre, self._schema.roles.family(min(roles_along(link, way)))].add(end)
        counted = (ends for (_, family), ends in around.items() if family in self._counted)
        return [set(pair) for ends in counted for pair in combinations(ends, 2)]
