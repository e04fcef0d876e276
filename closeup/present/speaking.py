"""The English for each kind of statement and expression."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from contentlayer import naming
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import literal, write
from kb.language.spans import Span
from kb.language.vocabulary import Vocabulary

_SIGNS = {"<": "below", "<=": "at most", "=": "", "!=": "other than", ">=": "at least", ">": "above"}
_DATES = {"<": "before", "<=": "on or before", "=": "on", "!=": "not on", ">=": "on or after", ">": "after"}
_COUNTS = {"min": "at least", "max": "at most", "exactly": "exactly"}
_VERBS = {"depicts": "shows", "hasRegion": "has as a region", "leftOf": "is left of", "above": "is above"}
_VERBS |= {"inside": "is inside", "overlaps": "overlaps", "shows": "shows"}
_SHARES = {f"colour {colour}": colour for colour in builtins.COLOURS}
_NOUNS = {"Document": "picture", "Region": "drawn region"}
# A longer expression is no easier to read as a sentence, and could nest too deeply.
_LONGEST = 120


def is_short(node: s.Node) -> bool:
    return sum(1 for _ in s.walk(node)) <= _LONGEST


def listed(words: Iterable[str], joint: str) -> str:
    *first, last = list(words) or ["nothing"]
    return f"{', '.join(first)} {joint} {last}" if first else last


def _a(noun: str) -> str:
    return f"{'an' if noun[0].lower() in 'aeiou' else 'a'} {noun}"


class Speaker:
    def __init__(self, vocabulary: Vocabulary, about: str | None) -> None:
        self._vocabulary, self._about = vocabulary, about

    def sentence(self, statement: st.Statement) -> str:
        # However many classes a closure lists, its sentence names only a few.
        sayable = is_short(statement) or (isinstance(statement, st.ClosedOn) and all(map(is_short, statement.classes)))
        words = sayable and (self._fact(statement) or self._closure(statement) or self._axiom(statement))
        if not words:
            return write(statement)
        # A name keeps its own spelling.
        ours = re.match(r"(this picture|thing \d|every|nothing|no|all|whatever)", words)
        return (words[0].upper() + words[1:] if ours else words) + "."

    def is_own(self, name: s.Name) -> bool:
        """Whether it is one of this picture's numbered things."""
        return naming.is_owned_by(name.text, self._about)

    def name(self, name: s.Name) -> str:
        if numbered := naming.split(name.text):
            return f"thing {numbered.digits}" + ("" if self.is_own(name) else f" of {numbered.owner}")
        return "this picture" if name.text == self._about else name.text

    def predicate(self, expression: s.Expr) -> str:
        match expression:
            case s.And(parts) | s.Or(parts):
                said = [f"({self.predicate(p)})" if isinstance(p, s.And | s.Or) else self.predicate(p) for p in parts]
                return listed(said, "and" if isinstance(expression, s.And) else "or")
            case s.Not(s.Class() | s.OneOf() as operand):
                return f"is not {self._some(operand)}"
            case s.Not(s.Restriction(path, "some" | "value", filler)):
                return self.predicate(s.Restriction(path, "no", filler))
            case s.Not(s.Has(feature)):
                return f"has no {feature.text}"
            case s.Not(s.About(text)):
                return f"is not about “{text}”"
            case s.Not(s.Mentions(text)):
                return f"does not mention “{text}”"
            case s.Not(operand):
                return f"is not one that ({self.predicate(operand)})"
            case s.Restriction(path, quantifier, filler):
                return f"{_along(path)} {self._quantified(quantifier, filler)}"
            case s.Count(role, quantifier, number, filler):
                return f"{_verb(role)} {_COUNTS[quantifier]} {number} × {self._noun(filler)}"
            case s.Has(feature):
                return f"has a value for {feature.text}"
            case s.Compare(feature, sign, Decimal() as share) if feature.text in _SHARES and sign in _SIGNS:
                percent = f"{(share * 100).normalize():f}%"
                return " ".join(filter(None, ["is", _SIGNS[sign], percent, _SHARES[feature.text]]))
            case s.Compare(s.Name("taken"), sign, date() as when) if sign in _DATES:
                return f"was taken {_DATES[sign]} {literal(when)}"
            case s.Compare(feature, sign, other):
                value = f"its {other.text}" if isinstance(other, s.Name) else literal(other)
                return " ".join(filter(None, ["has", feature.text, _SIGNS.get(sign, "containing"), value]))
            case s.Like(witnesses, _, conditions):
                by = [one.descriptor if isinstance(one, s.Near) else one.feature.text for one in conditions]
                return f"is like {self._some(witnesses)} by {listed(by, 'and')}"
            case s.About(text):
                return f"is about “{text}”"
            case s.Mentions(text):
                return f"mentions “{text}”"
            case s.Phrase(text):
                return f"{expression.keyword} {literal(text)}"
        return f"is {self._some(expression)}"

    def _quantified(self, quantifier: str, filler: s.Expr) -> str:
        if quantifier == "only":
            return f"nothing but {self._some(filler)}"
        if quantifier == "all":
            return f"{self._some(filler)} and nothing else"
        if quantifier != "no":
            return self._some(filler)
        return f"no {self._noun(filler)}" if filler != s.THING else "nothing"

    def _noun(self, expression: s.Expr) -> str:
        match expression:
            case s.Class(name):
                return _NOUNS.get(name.text, name.text)
            case s.OneOf(members):
                return listed(map(self.name, members), "or")
            case s.Constant(True):
                return "thing"
            case s.And((s.Class() as first, *rest)):
                return f"{self._noun(first)} (that {self.predicate(s.connect(s.And, rest))})"
        return f"thing (that {self.predicate(expression)})"

    def _some(self, expression: s.Expr) -> str:
        if isinstance(expression, s.Constant):
            return "something" if expression.holds else "impossible"
        return self._noun(expression) if isinstance(expression, s.OneOf) else _a(self._noun(expression))

    def _fact(self, statement: st.Statement) -> str:
        match statement:
            case st.Instance(subject, of):
                return f"{self.name(subject)} {self.predicate(of)}"
            case st.Link(subject, role, target):
                return f"{self.name(subject)} {_verb(s.Role(role))} {self.name(target)}"
            case st.Valued(subject, feature, Decimal() as share) if feature.text in _SHARES:
                return f"{share:.1%} of {self.name(subject)} is {_SHARES[feature.text]}"
            case st.Valued(subject, s.Name("taken"), Span() as when):
                return f"{self.name(subject)} is dated {when}"
            case st.Valued(subject, s.Name("taken"), when):
                return f"{self.name(subject)} was taken on {literal(when)}"
            case st.Valued(subject, feature, value):
                return f"{self.name(subject)} has {feature.text} {literal(value)}"
            case st.Judged(subject, phrase, holds):
                return f"{self.name(subject)} is judged {'to be' if holds else 'not to be'} about “{phrase}”"
        return ""

    def _closure(self, statement: st.Statement) -> str:
        match statement:
            case st.Complete(subject) | st.ClosedOn(subject, s.Role(s.Name("depicts"), False), ()):
                return f"everything in {self.name(subject)} is tagged"
            case st.ClosedOn(subject, s.Role(s.Name("depicts"), False), classes):
                more = [f"{len(classes) - 4} other kinds"] * (len(classes) > 5)
                kinds = [*map(self._noun, classes[:4] if more else classes), *more]
                return f"every {listed(kinds, 'and')} in {self.name(subject)} is tagged"
            case st.ClosedOn(subject, s.Role(s.Name("depicts"), True), ()):
                return f"every picture of {self.name(subject)} is tagged"
            case st.ClosedOn(subject, s.Role(role, False), ()):
                return f"{self.name(subject)} has no “{role.text}” beyond what is recorded"
            case st.ClosedOn(subject, s.Role(role, True), ()):
                return f"{self.name(subject)} is the “{role.text}” of nothing beyond what is recorded"
            case st.ClosedType(subject):
                return f"{self.name(subject)} is only what it is tagged as"
            case st.Closed(s.Name("depicts")):
                return "everything in every picture is tagged, now or later"
            case st.Closed(subject):
                symbol = self._vocabulary.exact(subject.text)
                if symbol is None:
                    return f"everything about {self.name(subject)} is recorded"
                return f"every {subject.text if symbol.kind is s.Kind.CLASS else f'“{subject.text}”'} is recorded"
        return ""

    def _axiom(self, statement: st.Statement) -> str:
        match statement:
            case st.SubClass(sub, sup):
                return f"every {self._noun(sub)} {self.predicate(sup)}"
            case st.Equivalent(left, right):
                return f"{self._noun(left)} means: {self.predicate(right)}"
            case st.Disjoint((one, other)):
                return f"nothing is both {self._some(one)} and {self._some(other)}"
            case st.Disjoint(classes):
                return f"nothing is more than one of {listed(map(self._noun, classes), 'and')}"
            case st.Domain(s.Role(role, False), domain):
                return f"whatever has “{role.text}” {self.predicate(domain)}"
            case st.Range(s.Role(role, False), filler):
                return f"whatever “{role.text}” leads to {self.predicate(filler)}"
            case st.Characteristic("Functional", s.Role(role, False)):
                return f"nothing has more than one “{role.text}”"
        return ""


def _along(path: s.Path) -> str:
    return " something that ".join(map(_verb, path))


def _verb(role: s.Role | s.Repeat | s.Choice) -> str:
    if isinstance(role, s.Repeat):
        return f"{_along(role.path)} (in {'one or more' if role.at_least_once else 'any number of'} steps)"
    if isinstance(role, s.Choice):
        return f"({listed(map(_along, role.paths), 'or')})"
    name = role.name.text
    if role.inverse:
        return "is shown in" if name == "depicts" else f"is the “{name}” of"
    return _VERBS.get(name, f"“{name}”")
