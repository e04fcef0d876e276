"""Joins a noun with its number, its colour and its place, and neighbouring words that name nothing with each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from closeup.assist.plain.amounts import Amount, followed
from closeup.assist.plain.conditions import DEPICTS, Condition, Tag, about, as_text, members_of
from closeup.assist.plain.scanning import Piece, piece_of
from closeup.assist.plain.typed import Typed
from kb.language import builtins
from kb.language import syntax as s

_HAS_REGION, _SHOWS = (s.Role(s.Name(name)) for name in ("hasRegion", "shows"))
# The share of a picture or a region that makes it count as having a colour, and as being mostly of it.
_SOME, _MOST = Decimal("0.2"), Decimal("0.5")
# The most that a picture in black and white may have of any other colour.
_TRACE = Decimal("0.01")
_GREYS = ("black", "grey", "white")
_DESCRIBING = ("amount", "colour", "monochrome", "word")
_END = Piece("end", 0, 0)


class Phrases:
    def __init__(self, typed: Typed, pieces: list[Piece]) -> None:
        self._typed = typed
        self._pieces = pieces

    def joined(self) -> list[Piece]:
        """Only conditions, joints and fillers are left."""
        for join in (self._text, self._noun, self._placed, self._leftover):
            found, at = [], 0
            while at < len(self._pieces):
                piece, at = join(at) or (self._pieces[at], at + 1)
                found.append(piece)
            self._pieces = found
        return self._pieces

    def _get(self, at: int) -> Piece:
        return self._pieces[at] if 0 <= at < len(self._pieces) else _END

    def _words(self, first: Piece, last: Piece) -> str:
        return self._typed.between(first.at, last.stop)

    def _about(self, first: Piece, last: Piece) -> Piece:
        return piece_of(about(self._words(first, last), first.at, last.stop))

    def _text(self, at: int) -> tuple[Piece, int] | None:
        """Words that name nothing are one phrase, with any number or colour among them: "two red buses"."""
        stop = at
        while self._get(stop).kind in _DESCRIBING or (stop > at and self._is_within_name(stop)):
            stop += 1
            if self._get(at - 1).kind == "minus":
                break
        if _tags_of(self._get(stop)):
            while stop > at and self._get(stop - 1).kind != "word":
                stop -= 1  # These describe the tag.
        if all(piece.kind != "word" for piece in self._pieces[at:stop]):
            return None
        return self._about(self._get(at), self._get(stop - 1)), stop

    def _is_within_name(self, at: int) -> bool:
        before, piece, after = map(self._get, (at - 1, at, at + 1))
        if piece.kind != "filler" or before.kind != "word" or after.kind != "word":
            return False
        is_capital = all(self._typed[one.at].text[0].isupper() for one in (before, after))
        return is_capital and self._typed.match(piece.at, "within_names") is not None

    def _noun(self, at: int) -> tuple[Piece, int] | None:
        """An amount, then colours, then a class."""
        first = self._get(at)
        start = self._after_fillers(at + 1) if first.amount else at
        colours, stop = self._colours(start)
        noun = self._get(stop)
        tags = _tags_of(noun)
        if stop == at or not noun.condition or not tags or not all(tag.is_class and tag.roles for tag in tags):
            return None
        condition = noun.condition
        if first.amount:
            amount = followed(self._typed, first.amount, noun.stop)
            condition = _counted(tags, amount, condition)
        if colours:
            condition = _coloured(tags, colours, self._words(self._get(start), noun), condition)
        while self._get(stop + 1) is not _END and self._get(stop + 1).at < condition.stop:
            stop += 1  # The "or more" of "two dogs or more".
        last = self._get(stop)
        names = [one for one in condition.rewordings if one.sense != "text"]
        rewordings = (*names, as_text(self._words(first, last), first.at, last.stop))
        return piece_of(replace(condition, at=first.at, stop=last.stop, rewordings=rewordings)), stop + 1

    def _colours(self, at: int) -> tuple[list[str], int]:
        """Those of "red and white", with the position after them."""
        if self._get(at).kind == "monochrome":
            return ["black", "white"], at + 1
        found = []
        while self._get(at).kind == "colour":
            found.append(self._get(at).meaning)
            at += 2 if self._get(at + 1).kind == "and" and self._get(at + 2).kind == "colour" else 1
        return found, at

    def _after_fillers(self, at: int) -> int:
        while self._get(at).kind == "filler":
            at += 1
        return at

    def _placed(self, at: int) -> tuple[Piece, int] | None:
        """One thing, a place and another thing, which may have a place in turn."""
        things, roles, stop = [self._get(at)], [], at + 1
        while (place := self._get(self._after_fillers(stop))).kind == "place":
            following = self._after_fillers(self._after_fillers(stop) + 1)
            if not _is_noun(things[0]) or not _is_noun(self._get(following)):
                break
            things.append(self._get(following))
            roles.append(s.Role(s.Name(place.meaning.split()[-1]), inverse=place.meaning.startswith("inverse")))
            stop = following + 1
        if not roles:
            return None
        first, last = things[0], things[-1]
        if not all(map(_is_drawable, things)):
            # Regions cannot say where something is that has no class, so a person or a model has to.
            return self._about(first, last), stop
        region = _region(_tags_of(last))
        for thing, role in zip(reversed(things[:-1]), reversed(roles), strict=True):
            region = s.connect(s.And, [_region(_tags_of(thing)), s.Restriction((role,), "some", region)])
        words = self._words(first, last)
        expression, rewordings = s.Restriction((_HAS_REGION,), "some", region), (as_text(words, first.at, last.stop),)
        return piece_of(Condition(expression, words, "place", first.at, last.stop, rewordings=rewordings)), stop

    def _leftover(self, at: int) -> tuple[Piece, int] | None:
        """A colour without a noun is the picture's. A number or a place without one is text."""
        piece = self._get(at)
        if piece.kind == "colour":
            share = _MOST if self._typed.match(piece.at, "mostly") else _SOME
            expression, label = _share(piece.meaning, ">=", share), f"at least {share:.0%} {piece.meaning}"
        elif piece.kind == "monochrome":
            others = (colour for colour in builtins.COLOURS if colour not in _GREYS)
            expression, label = s.And(tuple(_share(colour, "<", _TRACE) for colour in others)), "black and white"
        else:
            return (self._about(piece, piece), at + 1) if piece.kind in ("amount", "place") else None
        rewordings = (as_text(self._words(piece, piece), piece.at, piece.stop),)
        return piece_of(Condition(expression, label, "colour", piece.at, piece.stop, rewordings=rewordings)), at + 1


def _tags_of(piece: Piece) -> tuple[Tag, ...]:
    return piece.condition.tags if piece.condition else ()


def _is_noun(piece: Piece) -> bool:
    return piece.condition is not None and piece.condition.sense in ("class", "person", "text")


def _is_drawable(piece: Piece) -> bool:
    return any(DEPICTS in tag.roles for tag in _tags_of(piece))


def _region(tags: Sequence[Tag]) -> s.Expr:
    """A region is a thing of its class, but only shows somebody named."""
    options = (tag.members if tag.is_class else s.Restriction((_SHOWS,), "value", tag.members) for tag in tags)
    return s.connect(s.Or, options)


def _share(colour: str, sign: str, share: Decimal) -> s.Expr:
    return s.Compare(s.Name(f"colour {colour}"), sign, share)


def _counted(tags: Sequence[Tag], amount: Amount, noun: Condition) -> Condition:
    expression = s.connect(s.And, _limits(amount, members_of(tags)))
    return replace(noun, expression=expression, label=f"{amount.words} × {noun.label}", stop=amount.stop, tags=())


def _limits(amount: Amount, things: s.Expr) -> Iterator[s.Expr]:
    if amount.most == 0:
        yield s.Restriction((DEPICTS,), "no", things)
    elif amount.least is not None and amount.least == amount.most:
        yield s.Count(DEPICTS, "exactly", amount.least, things)
    else:
        if amount.least == 1:
            yield s.Restriction((DEPICTS,), "some", things)
        elif amount.least:
            yield s.Count(DEPICTS, "min", amount.least, things)
        if amount.most is not None:
            yield s.Count(DEPICTS, "max", amount.most, things)


def _coloured(tags: Sequence[Tag], colours: list[str], words: str, noun: Condition) -> Condition:
    """The colour may be that of the thing's region or of most of the picture, or a text or a person may vouch for it.

    A small red bus leaves few red pixels, so the lack of them makes the answer unknown, and never no.
    """
    in_region = [_share(colour, ">=", _SOME) for colour in colours]
    region = s.Restriction((_HAS_REGION,), "some", s.connect(s.And, [members_of(tags), *in_region]))
    picture = s.connect(s.And, [_share(colour, ">=", round(_MOST / len(colours), 2)) for colour in colours])
    expression = s.connect(s.And, [noun.expression, s.Or((region, picture, s.About(words)))])
    return replace(noun, expression=expression, label=f"{noun.label} in {' and '.join(colours)}", tags=())
