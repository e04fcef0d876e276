"""A place in a list of tokens, and what every part of the grammar reads: names and keywords."""

from kb.errors import LanguageError
from kb.language import syntax as s
from kb.language.tokens import MAX_NESTING, Token, too_deep

AXIOMS = frozenset({"subclassof", "equivalentto", "disjointwith"})
FOLLOWERS = AXIOMS | {"and", "or", "by"}
# Never a name without quotes. Other keywords are told from names by where they stand.
RESERVED = FOLLOWERS | {"not", "like", "has", "inverse", "thing", "nothing", "true", "false"}


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.position = 0
        self.closers = _match_parentheses(tokens)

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
