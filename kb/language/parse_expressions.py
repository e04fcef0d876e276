"""The grammar of class expressions. Names come out as written; `resolve` gives them ids."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from kb.errors import LanguageError
from kb.language import builtins
from kb.language import syntax as s
from kb.language.cursor import FOLLOWERS
from kb.language.parse_paths import PathParser
from kb.language.tokens import MAX_COUNT, MAX_NESTING, Token, check_size, lines_of, tokenize, too_deep, value_of
from kb.trampoline import Step, run

QUANTIFIERS = frozenset({"some", "no", "only", "all", "value"})
COUNTS = frozenset({"min", "max", "exactly"})
COMPARISONS = frozenset({"<", "<=", "=", "!=", ">=", ">", "contains"})


def query_tokens(text: str) -> list[Token]:
    check_size(text, 1)
    lines = [tokenize(line, number) for number, line in enumerate(lines_of(text), 1)]
    return [token for line in lines for token in line[:-1]] + lines[-1][-1:]


def parse_query(text: str) -> s.Expr:
    parser = ExpressionParser(query_tokens(text))
    if any(token.kind == "variable" for token in parser.tokens) and parser.peek().key in ("select", "ask"):
        raise LanguageError("this gives a table, so it goes to 'select'; a class expression belongs here")
    expression = run(parser.expression())
    parser.finish("'and', 'or' or the end")
    return expression


class ExpressionParser(PathParser):
    def __init__(self, tokens: list[Token], allow_computed: bool = True) -> None:
        super().__init__(tokens)
        self._allow_computed = allow_computed
        self._operators = 0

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
        if key in s.Phrase.by_keyword and self.peek(1).kind == "text":
            self._computed_keyword()
            return s.Phrase.by_keyword[key](self.take().text)
        if key == "{":
            return self._one_of()
        if self.accept("has"):
            return s.Has(self.name("a feature"))
        if self.accept("thing") or self.accept("nothing"):
            return s.Constant(key == "thing")
        name = self._feature("a class, a role, a feature or '('")
        return self._comparison(name) if self.peek().key in COMPARISONS else s.Class(name)

    def _at_role(self) -> bool:
        following = self.after_step()
        return self.peek().key == "inverse" or following in QUANTIFIERS or following in COUNTS

    def _restriction(self) -> Step[s.Expr]:
        path = self.path()
        quantifier, role = self.peek().key, s.single_role(path)
        if quantifier not in QUANTIFIERS and (quantifier not in COUNTS or role is None):
            raise self.unexpected("some, no, only, all or value" + (", min, max or exactly" if role else ""))
        self.take()
        with self._nested(len(path)):
            if quantifier == "value":
                return s.Restriction(path, quantifier, s.OneOf((self.name("an individual"),)))
            if role is None or quantifier in QUANTIFIERS:
                return s.Restriction(path, quantifier, (yield self._primary()))
            number = self._count()
            following = self.peek()
            omitted = following.kind == "end" or following.key in FOLLOWERS or following.key in (")", ",", "union")
            return s.Count(role, quantifier, number, s.THING if omitted else (yield self._primary()))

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
        colour, compared = "grey" if second.key == "gray" else second.key, self.peek(2).key in COMPARISONS
        is_share = colour in builtins.COLOURS or (compared and second.kind == "word" and colour not in FOLLOWERS)
        if first.key not in ("colour", "color") or not is_share:
            return self.name(wanted)
        self.take()
        if colour not in builtins.COLOURS:
            raise self.unexpected(f"a basic colour ({', '.join(builtins.COLOURS)})")
        self.take()
        share = value_of(self.peek(1))
        if not compared or (isinstance(share, Decimal) and share >= 2):
            raise LanguageError(f"compare a share from 0 to 1, as in 'colour {colour} >= 0.3'", *self.peek().at)
        return s.Name(f"colour {colour}", at=first.at)

    def _comparison(self, feature: s.Name) -> s.Expr:
        comparison = self.take().key
        value = value_of(self.peek())
        if value is None:
            return s.Compare(feature, comparison, self.name("a value or a feature"))
        self.take()
        return s.Compare(feature, comparison, value)

    def _computed_keyword(self) -> Token:
        token = self.take()
        if not self._allow_computed:
            raise LanguageError(f"'{token.key}' goes only in queries and views, not in statements", *token.at)
        return token

    def _like(self) -> Step[s.Expr]:
        at = self._computed_keyword().at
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
