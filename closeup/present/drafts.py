"""What an editor needs to know about text in the language, without a collection to look names up in."""

import re
from typing import Literal, NamedTuple

from kb.errors import LanguageError
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_statements import parse_statements
from kb.language.tokens import TOKEN as TOKEN

# The keywords that are worth offering while somebody types, the most useful first.
_OFFERED = ("and", "or", "not", "some", "no", "only", "value", "min", "max", "exactly", "like", "has", "by", "within")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_REST_OF_WORD = re.compile(r"[\w-]+|.")
_OPENING_MARKS = "'\"‘“"


class _Token(NamedTuple):
    kind: str
    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Draft:
    """A query as far as it has been typed. It need not be finished or correct, and reading it never fails.

    Example:
        >>> draft = closeup.Draft("depicts some Dog an")
        >>> draft.unfinished_name
        (17, 'an')
        >>> draft.keywords
        ['and']
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = _split(text)

    @property
    def is_select(self) -> bool:
        """Whether it starts with `select` or `ask`, so that its answer is a table."""
        return bool(self._tokens) and self._tokens[0].text.lower() in ("select", "ask")

    def uses(self, keyword: str) -> bool:
        """Whether it holds the keyword, such as `like`, outside quotation marks and comments."""
        return any(token.text.lower() == keyword for token in self._tokens)

    def token_at(self, offset: int) -> str:
        """The name, value or sign that starts at this offset, or else an empty string."""
        return next((token.text for token in self._tokens if token.start == offset), "")

    @property
    def unfinished_name(self) -> tuple[int, str] | None:
        """If the text ends in what may be the start of a name: that name's offset, and its letters so far."""
        if not self._tokens or self._tokens[-1].end < len(self._text):
            return None
        last = self._tokens[-1]
        if last.kind == "word":
            return last.start, last.text
        if last.kind == "unclosed" and last.text.startswith("'"):
            return last.start, last.text[1:]
        return None

    @property
    def keywords(self) -> list[str]:
        """The keywords that the unfinished name may be the start of. None is offered for the first word."""
        start, letters = self.unfinished_name or (0, "")
        return [keyword for keyword in _OFFERED if start > 0 and keyword.startswith(letters)]


def as_operand(text: str) -> str:
    """The class expression in a form that can follow `some`."""
    tokens = _split(text)
    bare = _without_final_comment(text, tokens)
    return f"({bare})" if len(tokens) > 1 else bare


def as_conjunct(text: str) -> str:
    """The class expression in a form that can stand beside `and`. Only `or` binds more loosely than that."""
    tokens = _split(text)
    bare = _without_final_comment(text, tokens)
    depth = 0
    for token in tokens:
        depth += (token.text == "(") - (token.text == ")")
        if depth == 0 and token.text.lower() == "or":
            return f"({bare})"
    return bare


def _without_final_comment(text: str, tokens: list[_Token]) -> str:
    """A comment would swallow whatever is written after it."""
    return text[: tokens[-1].end].strip() if tokens else ""


def _split(text: str) -> list[_Token]:
    """Splits as the language does, but goes on where the language would report a mistake."""
    tokens: list[_Token] = []
    position = 0
    while (match := TOKEN.match(text, position)) and match.lastgroup != "end":
        kind = str(match.lastgroup)
        start, raw = match.start(kind), match[kind]
        if kind == "stray":
            kind, pattern = ("unclosed", _REST_OF_LINE) if raw in _OPENING_MARKS else ("stray", _REST_OF_WORD)
            rest = pattern.match(text, start)
            raw = rest[0] if rest else raw
        tokens.append(_Token(kind, start, raw))
        position = tokens[-1].end
    return tokens


def statement_kind(statement: str) -> Literal["completeness", "closure", "presence", "other"]:
    """Tells what sort of thing a statement says, for an interface that treats some sorts specially.

    Args:
        statement: One statement, such as an entry of `Contradiction.statements`.

    Returns:
        `completeness` if it closes what a picture depicts, `closure` for any other closure, and `presence` if it
        says that a picture depicts something without tagging it. Anything else is `other`, and so is text that is
        not one statement.

    Example:
        >>> closeup.statement_kind("Closed: park on depicts for Dog")
        'completeness'
    """
    try:
        parsed = parse_statements(statement)
    except LanguageError:
        return "other"
    match parsed:
        case [st.Complete()]:
            return "completeness"
        case [st.ClosedOn(_, role)] if _is_depicts(role):
            return "completeness"
        case [st.Closed() | st.ClosedType() | st.ClosedOn()]:
            return "closure"
        case [st.Instance(_, expression)]:
            conjuncts = expression.operands if isinstance(expression, s.And) else (expression,)
            return "presence" if any(map(_depicts_some, conjuncts)) else "other"
    return "other"


def _is_depicts(role: s.Role | None) -> bool:
    return role is not None and role.name.text == "depicts" and not role.inverse


def _depicts_some(expression: s.Expr) -> bool:
    if not isinstance(expression, s.Restriction):
        return False
    return expression.quantifier == "some" and _is_depicts(s.single_role(expression.path))
