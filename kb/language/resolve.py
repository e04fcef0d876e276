"""Gives the names in parsed text their ids, and checks kinds and datatypes on the way."""

from collections.abc import Mapping, Sequence

from kb.errors import LanguageError
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import Scope, a, suggest
from kb.language.spans import read_span
from kb.language.syntax import Kind, Name
from kb.language.values import RANGES, Datatype, datatype_of, read_date
from kb.trampoline import Step, each, run

_ORDERLESS = (Datatype.BOOLEAN, Datatype.PICTURE)
_PROPERTY = (Kind.ROLE, Kind.FEATURE)


class Resolver:
    def __init__(
        self, scope: Scope, radii: Mapping[str, float] | None = None, views: Mapping[str, s.Expr] | None = None
    ) -> None:
        """`views` are resolved already, and stand in for classes of their names."""
        self._views = views or {}
        self._scope = scope
        self._radii = radii or {}
        self._compared: list[tuple[Name, str, Name]] = []

    def query(self, expression: s.Expr) -> s.Expr:
        resolved = self._class(expression)
        self._type_compared()
        return resolved

    def statements(self, statements: Sequence[st.Statement]) -> list[st.Statement]:
        """Those that fix a kind go before those that only use one, so that the order does not matter."""
        resolved = list(statements)
        keys = (one for one in statements if isinstance(one, st.Key))
        ends = {path[-1].name.text.casefold() for key in keys for path in key.all_paths}
        for position in sorted(range(len(statements)), key=lambda position: _turn(statements[position], ends)):
            resolved[position] = self._statement(statements[position])
        self._type_compared()
        return resolved

    def name(self, name: Name, *kinds: Kind) -> Name:
        return Name(id=self._scope.use(name, *kinds).id, at=name.at)

    def _individual(self, name: Name) -> Name:
        return self.name(name, Kind.INDIVIDUAL)

    def _role(self, role: s.Role, *kinds: Kind) -> s.Role:
        return s.Role(self.name(role.name, *(kinds if kinds and not role.inverse else [Kind.ROLE])), role.inverse)

    def _class(self, expression: s.Expr) -> s.Expr:
        return run(self._expression(expression))

    def _expression(self, expression: s.Expr) -> Step[s.Expr]:
        match expression:
            case s.Class(name) if name.text in self._views:
                return self._views[name.text]
            case s.Class(name):
                return s.Class(self.name(name, Kind.CLASS))
            case s.OneOf(members):
                return s.OneOf(tuple(map(self._individual, members)))
            case s.Not(operand):
                return s.Not((yield self._expression(operand)))
            case s.And(operands) | s.Or(operands):
                return s.connect(type(expression), (yield from each(map(self._expression, operands))))
            case s.Restriction(path, quantifier, filler):
                roles = s.map_roles(path, self._role)
                return s.Restriction(roles, quantifier, (yield self._expression(filler)))
            case s.Count(role, quantifier, number, filler):
                return s.Count(self._role(role), quantifier, number, (yield self._expression(filler)))
            case s.Has(feature):
                return s.Has(self.name(feature, Kind.FEATURE))
            case s.Compare():
                return self._comparison(expression)
            case s.Like(witnesses, another, conditions):
                resolved = yield self._expression(self._example(witnesses))
                return s.Like(resolved, another, tuple(dict.fromkeys(map(self._condition, conditions))))
        return expression

    def _comparison(self, comparison: s.Compare) -> s.Compare:
        feature, sign, other = (self.name(comparison.feature, Kind.FEATURE), comparison.comparison, comparison.other)
        if not isinstance(other, Name):
            self._require(feature, sign, datatype_of(other))
        elif feature.id == builtins.IMAGE:
            self._require(feature, sign, Datatype.PICTURE)
            other = self._individual(other)
        else:
            other = self.name(other, Kind.FEATURE)
            self._compared.append((feature, sign, other))
        return s.Compare(feature, sign, other)

    def _require(self, feature: Name, sign: str, datatype: Datatype) -> None:
        self._scope.require(feature, datatype)
        if sign == "contains" and datatype is not Datatype.STRING:
            raise LanguageError(f"'contains' works on strings, not on {a(datatype)}", *feature.at)
        if datatype in _ORDERLESS and sign not in ("=", "!="):
            raise LanguageError(f"{a(datatype)} is compared only with = and !=", *feature.at)

    def _type_compared(self) -> None:
        """Features compared with each other share a datatype, which any of them may bring."""
        datatype = self._scope.datatype
        while self._compared:
            typed = [c for c in self._compared if datatype(c[0].id) or datatype(c[2].id) or c[1] == "contains"]
            ready = typed or self._compared
            self._compared = [c for c in self._compared if c not in ready]
            for left, sign, right in ready:
                default = Datatype.STRING if sign == "contains" else Datatype.NUMBER
                shared = datatype(left.id) or datatype(right.id) or default
                self._require(left, sign, shared)
                self._require(right, sign, shared)

    def _example(self, witnesses: s.Expr) -> s.Expr:
        if isinstance(witnesses, s.Class) and witnesses.name.text not in self._views:
            symbol = self._scope.use(witnesses.name, Kind.CLASS, Kind.INDIVIDUAL)
            if symbol.kind is Kind.INDIVIDUAL:
                return s.OneOf((witnesses.name,))
        return witnesses

    def _condition(self, condition: s.Near | s.Against) -> s.Near | s.Against:
        if isinstance(condition, s.Against):
            own, its = self.name(condition.feature, Kind.FEATURE), self.name(condition.its, Kind.FEATURE)
            self._compared.append((own, condition.comparison, its))
            return s.Against(own, condition.comparison, its)
        descriptor = find_descriptor(condition.descriptor, self._radii)
        if descriptor is None:
            raise LanguageError(no_descriptor(condition.descriptor, self._radii), *condition.at)
        return s.Near(descriptor, condition.radius)

    def _statement(self, statement: st.Statement) -> st.Statement:
        match statement:
            case st.Declaration(kind, name):
                return st.Declaration(kind, Name(id=self._scope.declare(name, kind).id, at=name.at))
            case st.Relation() | st.Tuple():
                return self._relation(statement)
            case st.SubClass(s.Class(sub), s.Class(sup)) | st.SubRole(s.Role(sub, False), s.Role(sup, False)) if (
                self._is_relation(sub)
            ):
                return st.SubRole(*map(s.Role, self._alike([sub, sup])))
            case st.Disjoint(classes) if all(
                isinstance(one, s.Class) and self._is_relation(one.name) for one in classes
            ):
                return st.Disjoint(tuple(map(s.Class, self._alike(list(s.names_in(statement))))))
            case st.SubClass(left, right) | st.Equivalent(left, right):
                return type(statement)(self._class(left), self._class(right))
            case st.Disjoint(classes):
                return st.Disjoint(tuple(map(self._class, classes)))
            case st.SubRole(sub, sup):
                return st.SubRole(self._role(sub), self._role(sup))
            case st.InverseOf(name, role):
                return st.InverseOf(self.name(name, Kind.ROLE), self._role(role))
            case st.Domain(role, domain):
                return st.Domain(self._role(role, *_PROPERTY), self._class(domain))
            case st.Range():
                return self._range(statement)
            case st.FeatureRange(feature, datatype):
                feature = self.name(feature, Kind.FEATURE)
                self._scope.require(feature, RANGES[datatype])
                return st.FeatureRange(feature, datatype)
            case st.Characteristic(trait, role):
                return st.Characteristic(trait, self._role(role, *(_PROPERTY if trait == "Functional" else ())))
            case st.Closed() | st.ClosedOn():
                return self._closure(statement)
            case st.Key(of, against, paths, determines):
                classes = self._class(of), self._class(against)
                return st.Key(*classes, tuple(dict.fromkeys(map(self._key_path, paths))), self._key_path(determines))
        return self._fact(statement)

    def _key_path(self, path: st.KeyPath) -> st.KeyPath:
        """A new name at the end is a feature, since a role would need a statement that makes it functional."""
        return (*map(self._role, path[:-1]), *(self._role(last, Kind.FEATURE, Kind.ROLE) for last in path[-1:]))

    def _is_relation(self, name: Name) -> bool:
        symbol = self._scope.vocabulary.exact(name.text)
        return symbol is not None and symbol.kind is Kind.RELATION

    def _alike(self, relations: list[Name]) -> list[Name]:
        first = self._existing(relations[0], Kind.RELATION)
        return [self.relation(name, self._scope.vocabulary.arity(first.id)) for name in relations]

    def relation(self, name: Name, arity: int) -> Name:
        symbol = self._scope.find(name, Kind.RELATION)
        if symbol is None:
            raise self._scope.unknown(
                name, (Kind.RELATION,), f" (declare it with 'Relation: {quote(name.text[:200])}/{arity}')"
            )
        if (declared := self._scope.vocabulary.arity(symbol.id)) != arity:
            raise LanguageError(f"{quote(symbol.name)} has {declared} positions, not {arity}", *name.at)
        return Name(id=symbol.id, at=name.at)

    def _relation(self, statement: st.Relation | st.Tuple) -> st.Statement:
        if isinstance(statement, st.Tuple):
            return st.Tuple(
                self.relation(statement.relation, len(statement.members)),
                tuple(map(self._individual, statement.members)),
            )
        self._scope.declare_relation(statement.name, statement.arity)
        return st.Relation(self.relation(statement.name, statement.arity), statement.arity)

    def _range(self, statement: st.Range) -> st.Statement:
        role = self._role(statement.role, *_PROPERTY)
        if self._scope.vocabulary.kind(role.name.id) is Kind.ROLE:
            return st.Range(role, self._class(statement.range))
        datatype = statement.range.name.text.lower() if isinstance(statement.range, s.Class) else ""
        if datatype not in RANGES:
            raise LanguageError(f"a feature's Range is one of {', '.join(RANGES)}", *role.name.at)
        return self._statement(st.FeatureRange(statement.role.name, datatype))

    def _closure(self, closure: st.Closed | st.ClosedOn) -> st.Statement:
        if isinstance(closure, st.Closed):
            return st.Closed(self._existing(closure.subject, *Kind))
        subject, role = self._individual(closure.subject), closure.role
        if closure.classes or role.inverse:
            return st.ClosedOn(subject, self._role(role), tuple(map(self._class, closure.classes)))
        return st.ClosedOn(subject, s.Role(self._existing(role.name, *_PROPERTY)))

    def _existing(self, name: Name, *kinds: Kind) -> Name:
        symbol = self._scope.find(name, *kinds)
        if symbol is None:
            raise self._scope.unknown(name, kinds, " to close (declare it first)")
        return Name(id=symbol.id, at=name.at)

    def _fact(self, statement: st.Statement) -> st.Statement:
        match statement:
            case st.Instance(subject, of):
                return st.Instance(self._individual(subject), self._class(of))
            case st.Link(subject, role, target):
                subject = self._individual(subject)
                symbol = self._scope.use(role, *_PROPERTY)
                if symbol.kind is Kind.FEATURE and symbol.id != builtins.IMAGE:
                    reason = f"{quote(symbol.name)} is a feature and takes a value; text goes in double quotes"
                    raise LanguageError(reason, *target.at)
                return st.Link(subject, Name(id=symbol.id, at=role.at), self._individual(target))
            case st.Valued(subject, feature, value):
                subject, feature = self._individual(subject), self.name(feature, Kind.FEATURE)
                if isinstance(value, str) and self._scope.datatype(feature.id) is Datatype.DATE:
                    value = read_date(value) or value  # A date known in part is written as text.
                self._scope.require(feature, datatype_of(value))
                return st.Valued(subject, feature, value)
            case st.ClosedType(subject) | st.Complete(subject):
                return type(statement)(self._individual(subject))
            case st.Judged(subject, phrase, holds):
                return st.Judged(self._individual(subject), phrase, holds)
        raise TypeError(statement)


def _turn(statement: st.Statement, key_ends: set[str]) -> int:
    """`key_ends` are the names that the paths of keys end in. `Domain` leaves their kind to the key."""
    if isinstance(statement, st.Declaration | st.Relation):
        return 0
    if isinstance(statement, st.FeatureRange):
        return 1
    if isinstance(statement, st.Valued) and isinstance(statement.value, str) and read_span(statement.value):
        return 3  # Another value may show that this text is a date.
    if isinstance(statement, st.Key):
        return 4
    if isinstance(statement, st.Domain) and statement.role.name.text.casefold() in key_ends:
        return 5
    if isinstance(statement, st.Domain | st.Range | st.Characteristic):
        return 3
    if isinstance(statement, st.ClosedOn):
        return 2 if statement.classes or statement.role.inverse else 6
    return 7 if isinstance(statement, st.Closed) else 2


def find_descriptor(text: str, known: Mapping[str, float]) -> str | None:
    if text in known:
        return text
    wanted = "colour" if text.casefold() == "color" else text.casefold()
    matches = [name for name in known if name.casefold() == wanted]
    return matches[0] if len(matches) == 1 else None


def no_descriptor(text: str, known: Mapping[str, float]) -> str:
    if text.casefold() == "meaning":
        return "the descriptor meaning is not switched on; install the extra closeup[models] and run `closeup describe`"
    if text.casefold() == "words":
        return "the descriptor words is not switched on; install closeup[models] and run `closeup describe words`"
    return f"there is no descriptor {quote(text[:200])} (there are {', '.join(known)}){suggest(text, known)}"
