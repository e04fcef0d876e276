"""Recognises the pieces of a search, from left to right. At each token the longest piece is taken."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from closeup.assist.plain.amounts import Amount, read_amount, read_stars
from closeup.assist.plain.conditions import Condition, about, as_text, denied, mentioning
from closeup.assist.plain.dates import DateReader
from closeup.assist.plain.names import Names
from closeup.assist.plain.typed import Typed
from kb.errors import LanguageError
from kb.language import builtins
from kb.language import syntax as s
from kb.language.parse_expressions import COMPARISONS, parse_query
from kb.language.words import words_of


class Piece(NamedTuple):
    kind: str
    """A joint of the word lists, or one of condition, minus, amount, colour, monochrome, place, word and filler."""
    at: int
    stop: int
    meaning: str = ""
    """A colour's name, or a place's role."""
    condition: Condition | None = None
    amount: Amount | None = None


def piece_of(condition: Condition) -> Piece:
    return Piece("condition", condition.at, condition.stop, condition=condition)


class Scanner:
    def __init__(self, typed: Typed, names: Names, today: date) -> None:
        self._typed = typed
        self._names = names
        self._dates = DateReader(typed, today, names.years)

    def pieces(self) -> list[Piece]:
        # A file's name may hold spaces and signs, and a class may be called by a word of the lists.
        typed, found, at = self._typed, [], 0
        whole = self._names.exactly(typed.text.strip(), 0, len(typed)) if len(typed) else None
        if whole and whole.sense == "file":
            return [piece_of(whole)]
        while at < len(typed):
            # Of those that are equally long, `max` takes the first.
            found.append(max(self._candidates(at), key=lambda piece: piece.stop))
            at = found[-1].stop
        return found

    def _candidates(self, at: int) -> Iterator[Piece]:
        typed, token = self._typed, self._typed[at]
        if quoted := self._quoted(at):
            yield quoted
            return
        named = self._names.read(typed, at) if token.kind != "minus" else None
        for condition in filter(None, [self._compared(at), self._dates.read(at), read_stars(typed, at)]):
            if named and named.stop == condition.stop and token.kind == "word":
                break  # April may be somebody, and "in April" is still a date.
            rewordings = (as_text(typed.between(at, condition.stop), at, condition.stop),)
            yield piece_of(replace(condition, rewordings=rewordings))
        yield from self._structure(at)
        is_adjective = typed.match(at, "also_things") and typed[at + 1].kind == "word" and not self._is_small(at + 1)
        if named and not (is_adjective and named.stop == at + 1):
            yield piece_of(named)
        yield from self._descriptions(at)
        if token.kind == "file":
            yield piece_of(mentioning(token.text, at, at + 1, "file"))
        yield Piece({"sign": "filler", "stars": "word", "minus": "minus"}.get(token.kind, "word"), at, at + 1)

    def _structure(self, at: int) -> Iterator[Piece]:
        """The pieces that a name of the same length does not displace, unless it is the whole search."""
        typed = self._typed
        is_whole_search = len(typed) == 1
        if is_whole_search and (named := self._names.read(typed, at)):
            yield piece_of(named)
        if amount := read_amount(typed, at):
            yield Piece("amount", at, amount.stop, amount=amount)
        if joint := typed.match(at, "joints"):
            yield Piece(joint.meaning, at, joint.stop)
        if nobody := typed.match(at, "nobody"):
            yield piece_of(denied(self._people(at, nobody.stop), at))
        if place := typed.match(at, "places"):
            yield Piece("place", at, place.stop, place.meaning)
        if place := typed.match(at, "loose_places"):
            has_regions = self._names.snapshot.facts.members_of(builtins.REGION)
            yield Piece("place" if has_regions else "filler", at, place.stop, place.meaning)
        for table in ("fillers", "pictures", *(["requests"] if at == 0 and not is_whole_search else [])):
            if filler := typed.match(at, table):
                yield Piece("filler", at, filler.stop)

    def _descriptions(self, at: int) -> Iterator[Piece]:
        """The pieces that give way to a name of the same length."""
        typed = self._typed
        if somebody := typed.match(at, "somebody"):
            yield piece_of(self._people(at, somebody.stop))
        if monochrome := typed.match(at, "monochrome"):
            yield Piece("monochrome", at, monochrome.stop)
        if colour := typed.match(typed.after(typed.after(at, "mostly"), "colour"), "colours"):
            yield Piece("colour", at, typed.after(colour.stop, "colour"), colour.meaning)
        for table in ("having", "lacking"):
            if feature := typed.match(at, table):
                has = Condition(s.Has(s.Name(feature.meaning)), f"has {feature.meaning}", "query", at, feature.stop)
                yield piece_of(has if table == "having" else denied(has, at))

    def _quoted(self, at: int) -> Piece | None:
        token, following = self._typed[at], self._typed[at + 1]
        keyword = token.text.lower() if token.kind == "word" and following.kind == "text" else ""
        if keyword in (s.About.keyword, s.Mentions.keyword) and words_of(following.text):
            read = about if keyword == s.About.keyword else mentioning
            return piece_of(self._with_names(read(following.text, at, at + 2), following.text))
        if token.kind not in ("text", "name", "rest"):
            return None
        if token.kind == "name" and (named := self._names.exactly(token.text, at, at + 1)):
            return piece_of(named)
        if not words_of(token.text):
            return Piece("filler", at, at + 1)
        if token.kind == "rest":
            return piece_of(about(token.text, at, at + 1))
        return piece_of(self._with_names(mentioning(token.text, at, at + 1), token.text))

    def _with_names(self, condition: Condition, words: str) -> Condition:
        """Text can be changed back into what its words name."""
        names = self._names.rewordings(words, condition.at, condition.stop)
        return replace(condition, rewordings=(*names, *condition.rewordings))

    def _compared(self, at: int) -> Condition | None:
        """A comparison in the query language, such as `year < 1970`, may stand among plain words."""
        typed = self._typed
        if typed[at + 1].kind != "sign" or typed[at + 1].text not in {*COMPARISONS, "≤", "≥", "≠"}:
            return None
        words = typed.between(at, at + 3)
        try:
            self._names.check(words)
        except LanguageError:
            return None
        return Condition(parse_query(words), words, "query", at, at + 3)

    def _people(self, at: int, stop: int) -> Condition:
        word = self._typed.lexicon.lists["person"][0]
        return self._names.people(at, stop) or replace(about(word, at, stop), rewordings=())

    def _is_small(self, at: int) -> bool:
        """Whether a word of the lists stands here, and so no noun."""
        tables = ("joints", "fillers", "pictures", "places", "loose_places", "dates_before")
        return any(self._typed.match(at, table) for table in tables)
