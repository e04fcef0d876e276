"""The grammar of statements, one a line."""

from collections.abc import Callable
from typing import TypeVar

from kb.errors import LanguageError
from kb.language import statements as st
from kb.language.cursor import AXIOMS
from kb.language.parse_expressions import ExpressionParser
from kb.language.syntax import Expr, Kind, Name, Role, as_position
from kb.language.tokens import MAX_KEY_PATHS, MAX_KEY_STEPS, check_size, lines_of, tokenize, value_of
from kb.language.values import RANGES
from kb.language.words import phrase_key
from kb.trampoline import run

T = TypeVar("T")

_TRAITS = ("functional", "transitive", "symmetric")
_ROLE_AXIOMS = frozenset({"subpropertyof", "inverseof", "domain", "range"})
_HEADINGS = (
    "Class, Role, Feature, Individual, Relation, Disjoint, Functional, Transitive, Symmetric, Key, Closed, Complete "
    "or Judged"
)


def parse_statements(text: str) -> list[st.Statement]:
    statements = []
    for number, line in enumerate(lines_of(text), 1):
        check_size(line, number)
        tokens = tokenize(line, number) if line else []
        if len(tokens) > 1:
            parser = _StatementParser(tokens, allow_computed=False)
            statements += parser.line()
            parser.finish()
    return statements


class _StatementParser(ExpressionParser):
    def line(self) -> list[st.Statement]:
        second = self.peek(1).key
        if second == ":":
            return self._headed()
        if second == "type":
            subject = self.name("an individual")
            self.take()
            return [st.Instance(subject, self._class())]
        if any(token.key in AXIOMS for token in self.tokens):
            return [self._class_axiom()]
        if second in _ROLE_AXIOMS or second == "[" or self.peek().key in ("inverse", "("):
            return [self._role_axiom()]
        if second == "(":
            return [self._tuple()]
        return [self._fact()]

    def _class(self) -> Expr:
        return run(self.expression())

    def _list(self, item: Callable[[], T]) -> list[T]:
        items = [item()]
        while self.accept(","):
            items.append(item())
        return items

    def _headed(self) -> list[st.Statement]:
        heading = self.peek()
        if heading.key not in (*Kind, *_TRAITS, "disjoint", "key", "closed", "complete", "judged"):
            raise self.unexpected(f"{_HEADINGS} before the colon")
        self.position += 2
        if heading.key in _TRAITS:
            return [st.Characteristic(heading.key.title(), role) for role in self._list(self.role)]
        if heading.key == "closed":
            return self._list(self._closure)
        if heading.key == "key":
            return self._keys()
        if heading.key == "relation":
            return self._list(self._relation)
        if heading.key == "complete":
            return [st.Complete(name) for name in self._list(self.name)]
        if heading.key == "judged":
            return self._list(self._judgement)
        if heading.key != "disjoint":
            return [st.Declaration(Kind(heading.key), name) for name in self._list(self.name)]
        classes = self._list(self._class)
        if len(classes) < 2:
            raise self.unexpected("',' and a second class")
        return [st.Disjoint(tuple(classes))]

    def _keys(self) -> list[st.Statement]:
        """One for each path that is determined."""
        of = run(self._primary())
        against = run(self._primary()) if self.accept("against") else of
        if not self.accept("("):
            raise self.unexpected("the key's paths in parentheses, as in 'Key: Artwork (accession)'")
        paths = self._key_paths()
        self.expect(")")
        determined = self._key_paths() if self.accept("determines") else ((),)
        self.finish("'determines' or the end of the line" if determined == ((),) else "',' or the end of the line")
        return [st.Key(of, against, paths, path) for path in determined]

    def _key_paths(self) -> tuple[st.KeyPath, ...]:
        paths = tuple(dict.fromkeys(self._list(self._key_path)))
        if len(paths) > MAX_KEY_PATHS:
            raise LanguageError(f"a key may list at most {MAX_KEY_PATHS} paths", *paths[MAX_KEY_PATHS][0].name.at)
        return paths

    def _key_path(self) -> st.KeyPath:
        steps: list[Role] = []
        while not steps or self.accept("."):
            if len(steps) == MAX_KEY_STEPS:
                raise LanguageError(f"a key's path may have at most {MAX_KEY_STEPS} steps", *self.peek().at)
            inverse = self.accept("inverse")
            steps.append(Role(self.name("a feature or a functional role"), inverse))
        return tuple(steps)

    def _relation(self) -> st.Statement:
        name = self.name("a relation, such as Sold/3")
        self.expect("/")
        return st.Relation(name, self.position_number(lowest=2))

    def _tuple(self) -> st.Statement:
        relation = self.name("a relation")
        self.expect("(")
        members = self._list(lambda: self.name("an individual"))
        self.expect(")")
        return st.Tuple(relation, tuple(members))

    def _closure(self) -> st.Statement:
        subject = self.name()
        if not self.accept("on"):
            return st.Closed(subject)
        if self.accept("type"):
            return st.ClosedType(subject)
        role = self.role()
        classes = self._list(self._class) if self.accept("for") else []
        return st.ClosedOn(subject, role, tuple(dict.fromkeys(classes)))

    def _judgement(self) -> st.Statement:
        subject = self.name("an individual")
        holds = not self.accept("not")
        self.expect("about")
        if self.peek().kind != "text":
            raise self.unexpected("a phrase in double quotes")
        return st.Judged(subject, phrase_key(self.take().text), holds)

    def _class_axiom(self) -> st.Statement:
        left = self._class()
        if self.accept("subclassof"):
            return st.SubClass(left, self._class())
        if self.accept("equivalentto"):
            return st.Equivalent(left, self._class())
        if self.accept("disjointwith"):
            return st.Disjoint((left, self._class()))
        raise self.unexpected("SubClassOf, EquivalentTo or DisjointWith")

    def _role_axiom(self) -> st.Statement:
        role = self.role()
        if self.accept("subpropertyof"):
            return st.SubRole(role, self.role())
        # The range of a position is what its members are, and its role starts from them.
        if self.accept("domain") or (as_position(role.name.text) and not role.inverse and self.accept("range")):
            return st.Domain(role, self._class())
        if not role.inverse and self.accept("inverseof"):
            return st.InverseOf(role.name, self.role())
        if not self.accept("range"):
            raise self.unexpected("SubPropertyOf, Domain or Range")
        # `Date` and `String` are likely classes, so datatypes count only in lower case here;
        # `resolve` accepts any case for a name that is known to be a feature.
        if self.peek().kind == "word" and self.peek().text in RANGES and not role.inverse:
            return st.FeatureRange(role.name, self.take().text)
        return st.Range(role, self._class())

    def _fact(self) -> st.Statement:
        subject = self.name("a statement, such as 'rex Type Dog'")
        if self.peek().kind not in ("word", "quoted") or not self.peek().text:
            raise self.unexpected("Type, SubClassOf, a role or a feature")
        verb = self.take()
        predicate = Name(verb.text, at=verb.at)
        value = value_of(self.peek())
        statement: st.Statement
        if value is None:
            statement = st.Link(subject, predicate, self.name("an individual or a value"))
        else:
            self.take()
            statement = st.Valued(subject, predicate, value)
        if self.peek().kind != "end":
            reason = (
                "a fact has three parts, as in 'rex owner alice'; to say more, use Type or SubClassOf, "
                "and put names with spaces in single quotes"
            )
            raise LanguageError(reason, *self.peek().at)
        return statement
