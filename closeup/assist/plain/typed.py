"""A search as tokens, in which the phrases of the word lists can be looked for."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from closeup.assist.plain.lexicon import Lexicon
from closeup.assist.plain.tokens import Key, Token, tokenize

MOST_TOKENS = 200


class Match(NamedTuple):
    meaning: str
    stop: int
    """The position of the token after it."""


class Typed:
    """Positions count tokens. Whatever follows the first `MOST_TOKENS` is one last token, of the kind `rest`."""

    def __init__(self, text: str, lexicon: Lexicon) -> None:
        self.text = text
        self.lexicon = lexicon
        self._tokens = list(islice(tokenize(text), MOST_TOKENS + 1))
        if len(self._tokens) > MOST_TOKENS:
            start = self._tokens[-1].start
            self._tokens[-1] = Token("rest", text[start:], (), start, len(text))

    def __len__(self) -> int:
        return len(self._tokens)

    def __getitem__(self, at: int) -> Token:
        return self._tokens[at] if at < len(self._tokens) else Token("end", "", (), len(self.text), len(self.text))

    def between(self, at: int, stop: int) -> str:
        """These tokens as they were typed."""
        return self.text[self[at].start : self[stop - 1].end]

    def keys(self, at: int, most: int) -> Iterator[tuple[Key, int]]:
        """The words of ever longer runs of tokens, each with the position after it. A quotation ends them."""
        key: Key = ()
        for stop, token in enumerate(self._tokens[at : at + most], at + 1):
            if not token.key:
                return
            key += token.key
            yield key, stop

    def match(self, at: int, table: str) -> Match | None:
        """The longest phrase of the table that starts here."""
        phrases = self.lexicon.tables[table]
        found = [Match(phrases[key], stop) for key, stop in self.keys(at, self.lexicon.longest) if key in phrases]
        return found[-1] if found else None

    def after(self, at: int, table: str) -> int:
        """The position after a phrase of the table, or this one if none starts here."""
        found = self.match(at, table)
        return found.stop if found else at

    def number(self, at: int) -> tuple[int, int] | None:
        """A whole number in digits or in words, and the position after it."""
        if self[at].kind == "number" and self[at].text.isdigit():
            return int(self[at].text), at + 1
        found = self.match(at, "numbers")
        return (int(found.meaning), found.stop) if found else None
