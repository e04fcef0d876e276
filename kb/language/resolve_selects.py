"""Gives the names in a `select` their ids, and checks that each variable is a thing or a value of one datatype."""

from kb.errors import LanguageError
from kb.language import builtins
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.resolve import Resolver
from kb.language.scope import Scope, a
from kb.language.values import Datatype, Value, datatype_of

_THING = "thing"
Sorts = dict[q.Variable, str]


class SelectResolver:
    def __init__(self, resolver: Resolver, scope: Scope) -> None:
        self._resolver = resolver
        self._scope = scope

    def select(self, select: q.Select) -> q.Select:
        branches, selected = [], Sorts()
        for branch in select.branches:
            sorts = dict(selected)
            used: set[q.Variable] = set()
            atoms: dict[q.Atom, q.Atom] = {
                atom: self._atom(atom, sorts, used) for atom in branch.atoms if not isinstance(atom, q.Test)
            }
            tests = [atom for atom in branch.atoms if isinstance(atom, q.Test)]
            for variable in [*select.variables, *(part for test in tests for part in s.walk(test))]:
                if isinstance(variable, q.Variable) and variable not in used:
                    reason = f"?{variable.name} must occur with Type, a role or a feature in every part of the query"
                    raise LanguageError(reason, *variable.at)
            atoms |= {test: self._test(test, sorts) for test in tests}
            branches.append(q.Branch(tuple(atoms[atom] for atom in branch.atoms)))
            selected = {variable: sorts[variable] for variable in select.variables}
        return q.Select(select.variables, tuple(branches))

    def _atom(self, atom: q.Atom, sorts: Sorts, used: set[q.Variable]) -> q.Atom:
        def thing(term: q.Term | Value) -> q.Term:
            used.update([term] if isinstance(term, q.Variable) else [])
            return self._thing(term, sorts, next(s.names_in(atom), s.Name()))

        if isinstance(atom, q.Typed):
            return q.Typed(thing(atom.term), self._resolver.query(atom.of))
        if isinstance(atom, q.Related):
            return q.Related(self._resolver.relation(atom.relation, len(atom.members)), tuple(map(thing, atom.members)))
        assert isinstance(atom, q.Linked)
        role = s.single_role(atom.path)
        name = self._resolver.name(role.name, s.Kind.ROLE, s.Kind.FEATURE) if role and not role.inverse else None
        if name is None or self._scope.vocabulary.kind(name.id) is s.Kind.ROLE:
            path = s.map_roles(atom.path, lambda one: s.Role(self._resolver.name(one.name, s.Kind.ROLE), one.inverse))
            return q.Linked(thing(atom.subject), path, thing(atom.target))
        target = atom.target
        if isinstance(target, q.Variable):
            used.add(target)
            self._sort(target, self._scope.vocabulary.datatype(name.id), sorts)
        elif isinstance(target, s.Name) and name.id != builtins.IMAGE:
            raise LanguageError("a feature takes a value; text goes in double quotes", *target.at)
        elif isinstance(target, s.Name):
            target = self._resolver.name(target, s.Kind.INDIVIDUAL)
        else:
            self._scope.require(name, datatype_of(target))
        return q.Linked(thing(atom.subject), (s.Role(name),), target)

    def _thing(self, term: q.Term | Value, sorts: Sorts, near: s.Name) -> q.Term:
        if isinstance(term, s.Name):
            return self._resolver.name(term, s.Kind.INDIVIDUAL)
        if not isinstance(term, q.Variable):
            raise LanguageError("an individual or a variable belongs here, and not a value", *near.at)
        self._sort(term, _THING, sorts)
        return term

    def _test(self, test: q.Test, sorts: Sorts) -> q.Test:
        sort, right = sorts[test.left], test.right
        if isinstance(right, q.Variable):
            self._sort(right, sort, sorts)
        elif isinstance(right, s.Name) and sort in (_THING, Datatype.PICTURE):
            right = self._resolver.name(right, s.Kind.INDIVIDUAL)
        else:
            self._sort(test.left, _THING if isinstance(right, s.Name) else datatype_of(right), sorts)
        orderless = sort in (_THING, Datatype.BOOLEAN, Datatype.PICTURE) and test.sign not in ("=", "!=")
        if orderless or (test.sign == "contains" and sort != Datatype.STRING):
            raise LanguageError(f"?{test.left.name} is {a(sort)}, which '{test.sign}' cannot compare", *test.left.at)
        return q.Test(test.left, test.sign, right)

    @staticmethod
    def _sort(variable: q.Variable, sort: str, sorts: Sorts) -> None:
        if sorts.setdefault(variable, sort) != sort:
            raise LanguageError(f"?{variable.name} is used as {a(sorts[variable])} and as {a(sort)}", *variable.at)
