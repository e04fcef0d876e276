"""Writes expressions and statements as text that parses back to an equal value."""

import re
from collections.abc import Callable, Iterable

from kb.language import builtins
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.cursor import RESERVED
from kb.language.parse_expressions import COUNTS, QUANTIFIERS
from kb.language.spans import Span
from kb.language.tokens import WORD
from kb.language.values import RANGES, Value, to_text
from kb.trampoline import Step, each, run

_KEYWORDS = frozenset(
    {*RESERVED, *QUANTIFIERS, *COUNTS, "contains", "another", "within", "its", "on", "for", "type"}
    | {"domain", "range", "subpropertyof", "inverseof", "select", "ask", "where", "union"}
)
_WORD = re.compile(WORD)
_SHARES = frozenset(f"colour {colour}" for colour in builtins.COLOURS)

Speller = Callable[[s.Name], str]


def quote(name: str) -> str:
    """The name as it is written in a query or a statement."""
    if _WORD.fullmatch(name) and name.lower() not in _KEYWORDS and name not in RANGES:
        return name
    return _enclose(name, "'")


def literal(value: Value) -> str:
    return _enclose(to_text(value), '"') if isinstance(value, str | Span) else to_text(value)


def dotted(path: st.KeyPath, spell: Speller) -> str:
    return ".".join("inverse " * step.inverse + quote(spell(step.name)) for step in path)


def _enclose(text: str, mark: str) -> str:
    for character, escape in (("\\", "\\\\"), (mark, "\\" + mark), ("\n", "\\n"), ("\r", "\\r")):
        text = text.replace(character, escape)
    return mark + text + mark


def write(node: s.Node, spell: Speller = lambda name: name.text) -> str:
    printer = _Printer(spell)
    if isinstance(node, st.Statement):
        return printer.statement(node)
    if isinstance(node, q.Select):
        return printer.select(node)
    assert isinstance(node, s.Expr)
    return printer.text(node)


class _Printer:
    def __init__(self, spell: Speller) -> None:
        self._spell = spell

    def name(self, name: s.Name) -> str:
        return quote(self._spell(name))

    def role(self, role: s.Role) -> str:
        position = s.as_position(self._spell(role.name))
        written = s.position_name(quote(position[0]), position[1]) if position else self.name(role.name)
        return "inverse " * role.inverse + written

    def path(self, path: s.Path) -> str:
        role = s.single_role(path)
        return self.role(role) if role else f"({self._steps(path)})"

    def _steps(self, path: s.Path) -> str:
        if len(path) == 1 and isinstance(path[0], s.Choice):
            return " | ".join(map(self._steps, path[0].paths))
        return " / ".join(map(self._step, path))

    def _step(self, step: s.Role | s.Repeat | s.Choice) -> str:
        if not isinstance(step, s.Repeat):
            return self.path((step,))
        role = s.single_role(step.path)
        return (f"({self.role(role)})" if role and role.inverse else self.path(step.path)) + "*+"[step.at_least_once]

    def select(self, select: q.Select) -> str:
        head = f"select {', '.join(map(self._term, select.variables))} where" if select.variables else "ask"
        return f"{head} " + " union ".join(", ".join(map(self._atom, branch.atoms)) for branch in select.branches)

    def _term(self, term: q.Term | Value) -> str:
        if isinstance(term, q.Variable):
            return f"?{term.name}"
        return self.name(term) if isinstance(term, s.Name) else literal(term)

    def _atom(self, atom: q.Atom) -> str:
        match atom:
            case q.Typed(term, of):
                return f"{self._term(term)} Type {self.text(of)}"
            case q.Linked(subject, path, target):
                return f"{self._term(subject)} {self.path(path)} {self._term(target)}"
            case q.Related(relation, members):
                return f"{self.name(relation)}({', '.join(map(self._term, members))})"
        return f"{self._term(atom.left)} {atom.sign} {self._term(atom.right)}"

    def text(self, expression: s.Expr) -> str:
        return run(self._expression(expression))

    def _list(self, expressions: Iterable[s.Expr]) -> str:
        return ", ".join(map(self.text, expressions))

    def _expression(self, expression: s.Expr) -> Step[str]:
        match expression:
            case s.Or(operands):
                return " or ".join((yield from each(map(self._expression, operands))))
            case s.And(operands):
                return " and ".join((yield from each(self._within(part, s.Or) for part in operands)))
            case s.Not(operand):
                return f"not {(yield self._within(operand, s.And, s.Or))}"
            case s.Restriction(path, quantifier, filler):
                roles = self.path(path)
                if quantifier == "value" and isinstance(filler, s.OneOf):
                    return f"{roles} value {self.name(filler.members[0])}"
                return f"{roles} {quantifier} {(yield self._operand(filler))}"
            case s.Count(role, quantifier, number, filler):
                tail = "" if filler == s.THING else f" {(yield self._operand(filler))}"
                return f"{self.role(role)} {quantifier} {number}{tail}"
            case s.Like(witnesses, another, conditions):
                by = ", ".join(map(self._condition, conditions))
                by = f"({by})" if len(conditions) > 1 else by
                return f"like {'another ' * another}{(yield self._operand(witnesses))} by {by}"
        return self._leaf(expression)

    def _within(self, expression: s.Expr, *looser: type[s.Expr]) -> Step[str]:
        text: str = yield self._expression(expression)
        return f"({text})" if isinstance(expression, looser) else text

    def _operand(self, expression: s.Expr) -> Step[str]:
        return self._within(expression, s.And, s.Or, s.Not, s.Restriction, s.Count, s.Like, s.Compare)

    def _leaf(self, expression: s.Expr) -> str:
        match expression:
            case s.Class(name):
                return self.name(name)
            case s.Constant(holds):
                return "Thing" if holds else "Nothing"
            case s.OneOf(members):
                return "{" + ", ".join(map(self.name, members)) + "}"
            case s.Phrase(text):
                return f"{expression.keyword} {literal(text)}"
            case s.Has(feature):
                return f"has {self.name(feature)}"
            case s.Compare(feature, comparison, other):
                left = self._spell(feature)
                right = self.name(other) if isinstance(other, s.Name) else literal(other)
                return f"{left if left in _SHARES else quote(left)} {comparison} {right}"
        raise TypeError(expression)

    def _condition(self, condition: s.Near | s.Against) -> str:
        if isinstance(condition, s.Against):
            return f"{self.name(condition.feature)} {condition.comparison} its {self.name(condition.its)}"
        return quote(condition.descriptor) + ("" if condition.radius is None else f" within {condition.radius!r}")

    def statement(self, statement: st.Statement) -> str:
        match statement:
            case st.Declaration(kind, name):
                return f"{kind.title()}: {self.name(name)}"
            case st.SubClass(sub, sup):
                return f"{self.text(sub)} SubClassOf {self.text(sup)}"
            case st.Equivalent(left, right):
                return f"{self.text(left)} EquivalentTo {self.text(right)}"
            case st.Disjoint((left, right)):
                return f"{self.text(left)} DisjointWith {self.text(right)}"
            case st.Disjoint(classes):
                return f"Disjoint: {self._list(classes)}"
            case st.SubRole(lower, upper):
                return f"{self.role(lower)} SubPropertyOf {self.role(upper)}"
            case st.InverseOf(name, role):
                return f"{self.name(name)} InverseOf {self.role(role)}"
            case st.Domain(role, domain):
                is_position = s.as_position(self._spell(role.name)) and not role.inverse
                return f"{self.role(role)} {'Range' if is_position else 'Domain'} {self.text(domain)}"
            case st.Relation(name, arity):
                return f"Relation: {self.name(name)}/{arity}"
            case st.Range(role, filler):
                return f"{self.role(role)} Range {self.text(filler)}"
            case st.FeatureRange(feature, datatype):
                return f"{self.name(feature)} Range {datatype}"
            case st.Characteristic(trait, role):
                return f"{trait}: {self.role(role)}"
            case st.Key():
                return self._key(statement)
        return self._about_individuals(statement)

    def _key(self, key: st.Key) -> str:
        classes = " against ".join(run(self._operand(one)) for one in dict.fromkeys([key.of, key.against]))
        tail = f" determines {dotted(key.determines, self._spell)}" if key.determines else ""
        return f"Key: {classes} ({', '.join(dotted(path, self._spell) for path in key.paths)}){tail}"

    def _about_individuals(self, statement: st.Statement) -> str:
        match statement:
            case st.Instance(subject, of):
                return f"{self.name(subject)} Type {self.text(of)}"
            case st.Link(subject, role, target):
                return f"{self.name(subject)} {self.name(role)} {self.name(target)}"
            case st.Valued(subject, feature, value):
                return f"{self.name(subject)} {self.name(feature)} {literal(value)}"
            case st.Tuple(relation, members):
                return f"{self.name(relation)}({', '.join(map(self.name, members))})"
            case st.Closed(subject):
                return f"Closed: {self.name(subject)}"
            case st.ClosedType(subject):
                return f"Closed: {self.name(subject)} on Type"
            case st.ClosedOn(subject, on, classes):
                tail = f" for {self._list(classes)}" if classes else ""
                return f"Closed: {self.name(subject)} on {self.role(on)}{tail}"
            case st.Complete(subject):
                return f"Complete: {self.name(subject)}"
            case st.Judged(subject, phrase, holds):
                return f"Judged: {self.name(subject)} {'about' if holds else 'not about'} {literal(phrase)}"
        raise TypeError(statement)
