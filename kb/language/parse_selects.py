"""The grammar of `select` and `ask`."""

import re

from kb.errors import LanguageError
from kb.language import selects as q
from kb.language.parse_expressions import COMPARISONS, ExpressionParser, query_tokens
from kb.language.tokens import Token, value_of
from kb.language.values import Value
from kb.trampoline import run

_START = re.compile(
    r"(?:[\s\ufeff]|#[^\r\n]*+)*+(?:select\s*+\?|ask\s*+\?|(?:select|ask)\s++"
    r"(?!(?:and|or|some|no|only|all|value|min|max|exactly|contains)\b|[<>=!*+#]|\Z))",
    re.IGNORECASE,
)


def is_select(text: str) -> bool:
    """Tells it from a class expression, which may start with a class called `select`."""
    return bool(_START.match(text))


def parse_select(text: str) -> q.Select:
    parser = _SelectParser(query_tokens(text))
    select = parser.select()
    parser.finish("',', 'union' or the end")
    return select


def parse_determines(text: str) -> list[q.Determines]:
    """A select, and after `determines` a list of variables and of equalities between two."""
    tokens = query_tokens(text)
    # The last one, since a role may be called so too.
    split = max((place for place, token in enumerate(tokens) if token.key == "determines"), default=len(tokens) - 1)
    before = _SelectParser([*tokens[:split], Token("end", "", "", tokens[split].at)], allow_computed=False)
    select = before.select()
    before.finish("',', 'union' or 'determines'")
    after = _SelectParser(tokens[split:])
    if not after.accept("determines"):
        raise after.unexpected("'determines' and a variable")
    conclusions = after.conclusions()
    after.finish("',' or the end")
    return [
        q.Determines(q.Select((*select.variables, *one), select.branches), len(select.variables)) for one in conclusions
    ]


class _SelectParser(ExpressionParser):
    def conclusions(self) -> list[list[q.Variable]]:
        found: list[list[q.Variable]] = []
        while not found or self.accept(","):
            found.append([self._variable()])
            found[-1] += [self._variable()] if self.accept("=") else []
        return found

    def select(self) -> q.Select:
        variables = []
        if not self.accept("ask"):
            if not self.accept("select"):
                raise self.unexpected("'select' or 'ask'")
            variables.append(self._variable())
            while self.accept(",") or self.peek().kind == "variable":
                variables.append(self._variable())
            self.expect("where")
        elif self.peek().key == "where":
            self.take()
        branches: list[list[q.Atom]] = [[self._atom()]]
        while (key := self.peek().key) in (",", "union"):
            if sum(map(len, branches)) >= q.MAX_ATOMS:
                raise LanguageError(f"a select may have at most {q.MAX_ATOMS} conditions", *self.peek().at)
            self.take()
            if key == "union":
                branches.append([])
            branches[-1].append(self._atom())
        return q.Select(tuple(variables), tuple(q.Branch(tuple(dict.fromkeys(atoms))) for atoms in branches))

    def _variable(self) -> q.Variable:
        if self.peek().kind != "variable":
            raise self.unexpected("a variable, such as ?x")
        token = self.take()
        return q.Variable(token.text[1:], at=token.at)

    def _term(self) -> q.Term:
        return self._variable() if self.peek().kind == "variable" else self.name("a variable or an individual")

    def _target(self) -> q.Term | Value:
        value = value_of(self.peek())
        if value is None:
            return self._term()
        self.take()
        return value

    def _atom(self) -> q.Atom:
        if self.at_name() and self.peek(1).key == "(" and not self._starts_path():
            return self._related()
        subject = self._term()
        if self.accept("type"):
            return q.Typed(subject, run(self.expression()))
        if self.peek().key in COMPARISONS and isinstance(subject, q.Variable):
            return q.Test(subject, self.take().key, self._target())
        return q.Linked(subject, self.path(), self._target())

    def _starts_path(self) -> bool:
        """In `a (r | s) b`, something follows the parentheses; in `Sold(a, b)`, nothing does."""
        following = self.peek(self.closers.get(self.position + 1, self.position) - self.position + 1)
        return following.kind != "end" and following.key not in (",", "union")

    def _related(self) -> q.Related:
        relation = self.name()
        self.expect("(")
        members = [self._term()]
        while self.accept(","):
            members.append(self._term())
        self.expect(")")
        return q.Related(relation, tuple(members))
