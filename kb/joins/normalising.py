"""From a resolved `select` to patterns."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from kb.errors import Error
from kb.joins.patterns import Link, Pattern, Test, Valued
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.values import Value
from kb.logic.concepts import Compared, Related
from kb.logic.relations import positions
from kb.logic.schema import Schema

MAX_PATTERNS = 256


def patterns(select: q.Select, schema: Schema, concept: Callable[[s.Expr], int]) -> list[Pattern]:
    """Their union is the query. Each individual and each step of a chain gets a hidden variable."""
    head = tuple(variable.name for variable in select.variables)
    return [one for branch in select.branches for one in _Normaliser(schema, concept).branch(branch, head)]


class _Normaliser:
    def __init__(self, schema: Schema, concept: Callable[[s.Expr], int]) -> None:
        self._schema = schema
        self._concepts = schema.concepts
        self._concept = concept
        self._numbers = count()

    def branch(self, branch: q.Branch, head: tuple[str, ...]) -> list[Pattern]:
        found = [Pattern(self._concepts, head, {})]
        for atom in sorted(branch.atoms, key=lambda atom: isinstance(atom, q.Test)):
            found = _few([one for pattern in found for one in self._add(pattern, atom)])
        return [self._equated(pattern) for pattern in found]

    def _fresh(self) -> str:
        return f"#{next(self._numbers)}"

    def _thing(self, pattern: Pattern, term: q.Term | Value) -> tuple[Pattern, str]:
        if isinstance(term, q.Variable):
            return pattern.typed(term.name, self._schema.proper), term.name
        assert isinstance(term, s.Name)
        variable = self._fresh()
        return pattern.typed(variable, self._concepts.one_of([term.id])), variable

    def _add(self, pattern: Pattern, atom: q.Atom) -> list[Pattern]:
        if isinstance(atom, q.Test):
            return [self._test(pattern, atom)]
        if isinstance(atom, q.Related):
            row = self._fresh()
            for term, position in zip(atom.members, positions(atom.relation.id, self._schema.vocabulary), strict=True):
                pattern, member = self._thing(pattern.typed(row), term)
                pattern = replace(pattern, links=pattern.links | {Link(member, position, row)})
            return [pattern]
        pattern, subject = self._thing(pattern, atom.term if isinstance(atom, q.Typed) else atom.subject)
        if isinstance(atom, q.Typed):
            return [pattern.typed(subject, self._concept(atom.of))]
        role = s.single_role(atom.path)
        if role is None or self._schema.vocabulary.kind(role.name.id) is s.Kind.ROLE:
            pattern, target = self._thing(pattern, atom.target)
            return self._along(pattern, subject, atom.path, target)
        if isinstance(atom.target, q.Variable):
            pattern = pattern.typed(subject, self._concepts.has(role.name.id))
            return [replace(pattern, values=pattern.values | {Valued(subject, role.name.id, atom.target.name)})]
        return [pattern.typed(subject, self._compared(role.name.id, "=", atom.target))]

    def _along(self, pattern: Pattern, subject: str, path: s.Path, target: str) -> list[Pattern]:
        found, stops = [pattern], [subject, *(self._fresh() for _ in path[1:]), target]
        for step, start, end in zip(path, stops, stops[1:], strict=False):
            if isinstance(step, s.Choice):
                found = _few(
                    [one for p in found for way in step.paths for one in self._along(p.typed(end), start, way, end)]
                )
            else:
                link = Link(start, step, end)
                if isinstance(step, s.Role) and step.inverse:
                    link = Link(end, s.Role(step.name), start)
                found = [replace(one.typed(end), links=one.links | {link}) for one in found]
        return found

    def _compared(self, feature: int, sign: str, value: s.Name | Value) -> int:
        return self._concepts.of(Compared(feature, sign, value.id if isinstance(value, s.Name) else value))

    def _test(self, pattern: Pattern, test: q.Test) -> Pattern:
        left, right = test.left.name, test.right
        if isinstance(right, q.Variable):
            return replace(pattern, tests=pattern.tests | {Test(left, test.sign, right.name)})
        if left in pattern.types:
            assert isinstance(right, s.Name)
            return pattern.typed(left, self._concepts.one_of([right.id]) * (1 if test.sign == "=" else -1))
        for subject, feature, value in pattern.values:
            pattern = pattern.typed(subject, self._compared(feature, test.sign, right)) if value == left else pattern
        return pattern

    def _equated(self, pattern: Pattern) -> Pattern:
        while equal := [test for test in pattern.tests if test.sign == "="]:
            pattern = replace(pattern, tests=pattern.tests - {min(equal)}).merged({min(equal).left, min(equal).right})
        return tidied(pattern)


def tidied(pattern: Pattern) -> Pattern:
    """What one thing's values say of each other becomes its concept, and hidden values that are left over go."""
    for one in sorted(pattern.values):
        for other in (other for other in pattern.values if other.subject == one.subject):
            between = {test for test in pattern.tests if (test.left, test.right) == (one.value, other.value)}
            signs = [test.sign for test in between]
            if one.value == other.value and one != other:
                signs.append("=")
            related = (pattern.concepts.of(Related(one.feature, sign, other.feature)) for sign in signs)
            pattern = replace(pattern.typed(one.subject, *related), tests=pattern.tests - between)
    tested = {*pattern.head, *(side for test in pattern.tests for side in (test.left, test.right))}
    shared = {
        one.value
        for one in pattern.values
        for other in pattern.values
        if one.value == other.value and one.subject != other.subject
    }
    return replace(pattern, values=frozenset(one for one in pattern.values if one.value in tested | shared))


def with_shared_subjects(pattern: Pattern) -> Iterator[Pattern]:
    """A value that nobody knows still equals itself: the pattern, and those where its owners are one thing."""
    yield pattern
    groups = [{one.subject for one in pattern.values if one.value in values} for values in _linked_values(pattern)]
    for subjects in (subjects for subjects in groups if len(subjects) > 1):
        yield from with_shared_subjects(tidied(pattern.merged(subjects)))


def _linked_values(pattern: Pattern) -> list[set[str]]:
    hidden = sorted({one.value for one in pattern.values} - set(pattern.head))
    return [{value} for value in hidden] + [
        {t.left, t.right} for t in sorted(pattern.tests) if t.left not in pattern.types
    ]


def _few(found: list[Pattern]) -> list[Pattern]:
    if len(found) > MAX_PATTERNS:
        raise Error(f"the paths of a select may offer at most {MAX_PATTERNS} combinations of alternatives")
    return found
