"""The grammar of class expressions. Names come out as written; `resolve` gives them ids."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from kb.errors import LanguageError
from kb.language import builtins
from kb.language import syntax as s
from kb.language.tokens import MAX_COUNT, MAX_NESTING, Token, check_size, lines_of, tokenize, too_deep, value_of
from kb.trampoline import Step, run

QUANTIFIERS = frozenset({"some", "no", "only", "value"})
COUNTS = frozenset({"min", "max", "exactly"})
COMPARISONS = frozenset({"<", "<=", "=", "!=", ">=", ">", "contains"})
AXIOMS = frozenset({"subclassof", "equivalentto", "disjointwith"})
_FOLLOWERS = AXIOMS | {"and", "or", "by"}
# Never a name without quotes. Other keywords are told from names by where they stand.
RESERVED = _FOLLOWERS | {"not", "like", "has", "inverse", "thing", "nothing", "true", "false"}


def parse_query(text: str) -> s.Expr:
    check_size(text, 1)
    lines = [tokenize(line, number) for number, line in enumerate(lines_of(text), 1)]
    parser = ExpressionParser([token for line in lines for token in line[:-1]] + lines[-1][-1:])
    expression = run(parser.expression())
    parser.finish("'and', 'or' or the end")
    return expression


class ExpressionParser:
    def __init__(self, tokens: list[Token], allow_like: bool = True) -> None:
        self.tokens = tokens
        self.position = 0
        self._allow_like = allow_like
        self._operators = 0
        self._closers = _match_parentheses(tokens)

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.peek()
        self.position += 1
        return token

    def accept(self, key: str) -> bool:
        found = self.peek().key == key
        self.position += found
        return found

    def expect(self, key: str) -> None:
        if not self.accept(key):
            raise self.unexpected(f"'{key}'")

    def finish(self, wanted: str = "the end of the line") -> None:
        if self.peek().kind != "end":
            raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> LanguageError:
        token = self.peek()
        found = "the end" if token.kind == "end" else repr(token.text[:40])
        hint = "; names go in single quotes" if token.kind == "text" else ""
        return LanguageError(f"expected {wanted}, found {found}{hint}", *token.at)

    def at_name(self) -> bool:
        token = self.peek()
        return token.kind == "quoted" or (token.kind == "word" and token.key not in RESERVED)

    def name(self, wanted: str = "a name") -> s.Name:
        if not self.at_name():
            raise self.unexpected(wanted)
        token = self.take()
        if not token.text:
            raise LanguageError("a name cannot be empty", *token.at)
        return s.Name(token.text, at=token.at)

    def role(self) -> s.Role:
        at = self.peek().at
        path = run(self._step())
        if len(path) > 1:
            raise LanguageError("a chain of roles goes only with some, no, only and value", *at)
        return path[0]

    def expression(self) -> Step[s.Expr]:
        alternatives = []
        while True:
            conjuncts = [(yield self._primary())]
            while self.accept("and"):
                conjuncts.append((yield self._primary()))
            alternatives.append(s.connect(s.And, conjuncts))
            if not self.accept("or"):
                return s.connect(s.Or, alternatives)

    @contextmanager
    def _nested(self, levels: int = 1) -> Iterator[None]:
        self._operators += levels
        if self._operators > MAX_NESTING:
            raise too_deep(self.peek().at)
        yield
        self._operators -= levels

    def _primary(self) -> Step[s.Expr]:
        key = self.peek().key
        if self._at_role():
            return (yield from self._restriction())
        if self.accept("not"):
            with self._nested():
                return s.Not((yield self._primary()))
        if self.accept("("):
            inner: s.Expr = yield self.expression()
            self.expect(")")
            return inner
        if key == "like":
            return (yield from self._like())
        if key == "{":
            return self._one_of()
        if self.accept("has"):
            return s.Has(self.name("a feature"))
        if self.accept("thing") or self.accept("nothing"):
            return s.Constant(key == "thing")
        name = self._feature("a class, a role, a feature or '('")
        return self._comparison(name) if self.peek().key in COMPARISONS else s.Class(name)

    def _at_role(self) -> bool:
        last = self._closers.get(self.position, self.position)
        following = self.peek(last - self.position + 1).key
        starts = self.at_name() or last > self.position
        return self.peek().key == "inverse" or (starts and (following in QUANTIFIERS or following in COUNTS))

    def _step(self) -> Step[list[s.Role]]:
        inverse = False
        while self.accept("inverse"):
            inverse = not inverse
        if self.accept("("):
            path: list[s.Role] = yield self._step()
            while self.accept("/"):
                path += yield self._step()
            self.expect(")")
        else:
            path = [s.Role(self.name("a role"))]
        return [s.Role(role.name, not role.inverse) for role in reversed(path)] if inverse else path

    def _restriction(self) -> Step[s.Expr]:
        path = tuple((yield self._step()))
        quantifier = self.peek().key
        if quantifier not in QUANTIFIERS and (quantifier not in COUNTS or len(path) > 1):
            raise self.unexpected("some, no, only or value" + (", min, max or exactly" * (len(path) == 1)))
        self.take()
        with self._nested(len(path)):
            if quantifier == "value":
                return s.Restriction(path, quantifier, s.OneOf((self.name("an individual"),)))
            if quantifier in QUANTIFIERS:
                return s.Restriction(path, quantifier, (yield self._primary()))
            number = self._count()
            following = self.peek()
            omitted = following.kind == "end" or following.key in _FOLLOWERS or following.key in (")", ",")
            return s.Count(path[0], quantifier, number, s.THING if omitted else (yield self._primary()))

    def _count(self) -> int:
        number = value_of(self.peek())
        if not isinstance(number, Decimal) or not 0 <= number <= MAX_COUNT or number != int(number):
            raise self.unexpected(f"a whole number from 0 to {MAX_COUNT:,}")
        self.take()
        return int(number)

    def _one_of(self) -> s.Expr:
        self.expect("{")
        members = [] if self.peek().key == "}" else [self.name("an individual")]
        while self.accept(","):
            members.append(self.name("an individual"))
        self.expect("}")
        return s.OneOf(tuple(dict.fromkeys(members)))

    def _feature(self, wanted: str) -> s.Name:
        """A name, or the two words that name a colour's share."""
        first, second = self.peek(), self.peek(1)
        if first.key not in ("colour", "color") or second.kind != "word" or self.peek(2).key not in COMPARISONS:
            return self.name(wanted)
        if second.key in _FOLLOWERS:
            return self.name(wanted)
        self.take()
        colour = "grey" if second.key == "gray" else second.key
        if colour not in builtins.COLOURS:
            raise self.unexpected(f"a basic colour ({', '.join(builtins.COLOURS)})")
        self.take()
        return s.Name(f"colour {colour}", at=first.at)

    def _comparison(self, feature: s.Name) -> s.Expr:
        comparison = self.take().key
        value = value_of(self.peek())
        if value is None:
            return s.Compare(feature, comparison, self.name("a value or a feature"))
        self.take()
        return s.Compare(feature, comparison, value)

    def _like(self) -> Step[s.Expr]:
        at = self.take().at
        if not self._allow_like:
            raise LanguageError("'like' goes only in queries and views, not in statements", *at)
        another = self.accept("another")
        with self._nested():
            witnesses = yield self._primary()
        if not self.accept("by"):
            return s.Like(witnesses, another, (s.Near("look", None, at=at),))
        several = self.accept("(")
        conditions = [self._condition()]
        while several and self.accept(","):
            conditions.append(self._condition())
        if several:
            self.expect(")")
        return s.Like(witnesses, another, tuple(dict.fromkeys(conditions)))

    def _condition(self) -> s.Near | s.Against:
        name = self.name("a descriptor or a feature")
        if self.peek().key in COMPARISONS:
            comparison = self.take().key
            self.expect("its")
            return s.Against(name, comparison, self.name("a feature"))
        if not self.accept("within"):
            return s.Near(name.text, None, at=name.at)
        radius = value_of(self.peek())
        if not isinstance(radius, Decimal) or radius < 0:
            raise self.unexpected("a distance from 0 to 1")
        self.take()
        return s.Near(name.text, min(abs(float(radius)), 1.0), at=name.at)


def _match_parentheses(tokens: list[Token]) -> dict[int, int]:
    closers = {}
    openers: list[int] = []
    for position, token in enumerate(tokens):
        if token.key == "(":
            openers.append(position)
            if len(openers) > MAX_NESTING:
                raise too_deep(token.at)
        elif token.key == ")" and openers:
            closers[openers.pop()] = position
    return closers
