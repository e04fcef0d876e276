"""Applies and, or, no and only to the conditions of a search. A joint that has nothing to join is left out.

From the tightest to the loosest: a denial, an "and" between things that are wanted, "or", and then all else. So "cats
or dogs without people in 2019" has three parts, while "cat and dog or horse" reads as in the query language.
"""

from dataclasses import replace

from closeup.assist.plain.conditions import DEPICTS, Condition, Tag, combined, denied, members_of
from closeup.assist.plain.scanning import Piece
from kb.language import syntax as s

_DENIALS = ("no", "without", "minus")
_STARTS = ("condition", "open", "only", *_DENIALS)
_NOUNS = ("class", "person", "text", "quoted", "view", "place", "mixed")
_DEEPEST = 20
_END = Piece("end", 0, 0)


class Grammar:
    def __init__(self, pieces: list[Piece]) -> None:
        self.unused = [piece for piece in pieces if piece.kind == "filler"]
        """The pieces that had no effect."""
        self._pieces = [piece for piece in pieces if piece.kind != "filler"]
        self._at = 0
        self._depth = 0

    def conditions(self) -> list[Condition]:
        """All of them must hold."""
        alternatives: list[list[Condition]] = [[]]
        while (piece := self._peek()) is not _END and not (piece.kind == "close" and self._depth):
            if piece.kind in _STARTS:
                alternatives[-1] += self._options()
                continue
            self._at += 1
            is_between = bool(alternatives[-1]) and self._peek().kind in (*_STARTS, "with")
            if piece.kind == "or" and is_between:
                alternatives.append([])
            elif piece.kind not in ("and", "comma", "with") or not (is_between or self._peek().kind in _STARTS):
                self.unused.append(piece)
        wanted = list(filter(None, alternatives))
        if len(wanted) > 1:
            return [combined(s.Or, [combined(s.And, some) for some in wanted])]
        return wanted[0] if wanted else []

    def _peek(self, ahead: int = 0) -> Piece:
        at = self._at + ahead
        return self._pieces[at] if at < len(self._pieces) else _END

    def _options(self) -> list[Condition]:
        options = [self._chain()]
        while options[-1] and (joints := self._or_ahead(options[-1][-1])):
            self._at += joints
            options.append(self._chain())
        options = list(filter(None, options))
        if len(options) > 1:
            return [combined(s.Or, [combined(s.And, chain) for chain in options])]
        return options[0] if options else []

    def _or_ahead(self, before: Condition) -> int:
        """How many joints lead to a further option: an "or", or a comma in a list that ends with one."""
        joints = 2 if self._peek().kind == "comma" and self._peek(1).kind in ("or", "and") else 1
        joint, following = self._peek(joints - 1), self._peek(joints)
        if following.kind not in _STARTS:
            return 0
        if following.condition and _family(following.condition) != _family(before):
            return 0  # In "dogs in 2019 or cats in 2020", the "or" separates more than its neighbours.
        if joint.kind in ("and", "comma") and following.condition and _exclude(before, following.condition):
            return joints
        return joints if self._last_joint() == "or" else 0

    def _last_joint(self) -> str:
        """The next joint, or if that is a comma, the one that ends the list."""
        ahead = 0
        while self._peek(ahead).kind == "comma" and self._peek(ahead + 1).condition:
            ahead += 2
        return self._peek(ahead + (self._peek(ahead).kind == "comma")).kind

    def _chain(self) -> list[Condition]:
        """Things that are joined by "and", perhaps with an "only" before or after them."""
        only = self._peek() if self._peek().kind == "only" else None
        self._at += only is not None
        chain = list(filter(None, [self._unit()]))
        while chain and _is_wanted(chain[-1]):
            joints, following = self._and_ahead(is_list=only is not None), self._peek().condition
            # "Only Ana Ben" needs no "and", but the beach of "only Ana on the beach" is no part of it.
            if not joints and not (only and following and following.sense == "person" and not following.is_denial):
                break
            self._at += joints
            chain += filter(None, [self._unit()])
        while only and chain and (joints := self._or_ahead(chain[-1])) and (option := self._peek(joints).condition):
            self._at += joints + 1
            chain[-1] = combined(s.Or, [chain[-1], option])
        only = only or self._only_after()
        if only and chain and all(one.tags for one in chain):
            return [_only(chain, only)]
        self.unused += filter(None, [only])
        return chain

    def _and_ahead(self, is_list: bool) -> int:
        """How many joints lead to a further thing that is wanted."""
        joints = 0
        while self._peek(joints).kind in ("and", "comma"):
            joints += 1
        following = self._peek(joints).condition
        if following is None or not _is_wanted(following):
            return 0
        last = self._last_joint()
        return joints if last == "and" or (is_list and last != "or") else 0

    def _only_after(self) -> Piece | None:
        """The end of "Ana alone", "Ana and nobody else" or "dogs only"."""
        joints = int(self._peek().kind in ("and", "with", "comma"))
        piece = self._peek(joints)
        following = self._peek(1).condition
        if piece.kind == "alone" or (piece.kind == "only" and not joints and not (following and following.tags)):
            self._at += joints + 1
            return piece
        return None

    def _unit(self) -> Condition | None:
        piece = self._peek()
        if piece.kind not in _STARTS or piece.kind == "only":
            return None
        self._at += 1
        if piece.condition:
            return piece.condition
        found = None
        if self._depth < _DEEPEST:
            self._depth += 1
            found = self._group(piece) if piece.kind == "open" else self._denial(piece)
            self._depth -= 1
        if found is None:
            self.unused.append(piece)
        return found

    def _group(self, opening: Piece) -> Condition | None:
        inner = self.conditions()
        closing = self._peek()
        self._at += closing is not _END
        if not inner:
            self.unused += [closing] if closing is not _END else []
            return None
        return replace(combined(s.And, inner), at=opening.at, stop=max(closing.stop, inner[-1].stop))

    def _denial(self, word: Piece) -> Condition | None:
        """It reaches over "cats or dogs", and "without" also over "cats and dogs". A minus denies one thing."""
        self._at += self._peek().kind == "with"
        listed = self._chain() if self._peek().kind == "only" else list(filter(None, [self._unit()]))
        if not listed:
            return None
        while word.kind != "minus":
            joints = self._or_ahead(listed[-1])
            if not joints and word.kind == "without" and _is_wanted(listed[-1]):
                joints = self._and_ahead(is_list=True)
            following = self._peek(joints).condition
            if not joints or following is None or following.is_denial:
                break
            self._at += joints + 1
            listed.append(following)
        return denied(combined(s.Or, listed), word.at)


def _family(condition: Condition) -> str:
    return condition.sense if condition.sense in ("date", "stars") else ""


def _is_wanted(condition: Condition) -> bool:
    return condition.sense in _NOUNS and not condition.is_denial


def _exclude(one: Condition, other: Condition) -> bool:
    """Whether no picture could meet both, so that the "and" of "2019 and 2021" must mean "or"."""
    if one.sense != "date" or other.sense != "date":
        return False
    match one.expression, other.expression:
        case s.And((s.Compare(_, _, start), s.Compare(_, _, end))), s.And(
            (s.Compare(_, _, first), s.Compare(_, _, last))
        ):
            return str(end) <= str(first) or str(last) <= str(start)
    return isinstance(one.expression, s.Or) and isinstance(other.expression, s.Or)


def _only(chain: list[Condition], word: Piece) -> Condition:
    """Of people it rules out other people, and of anything else all other things."""
    wanted = combined(s.And, chain)
    tags: list[Tag] = [tag for condition in chain for tag in condition.tags]
    rest: list[s.Expr] = []
    if all(tag.peers for tag in tags):
        peers = s.connect(s.Or, (s.Class(s.Name(name)) for tag in tags for name in tag.peers))
        rest = [s.Restriction((DEPICTS,), "no", s.And((peers, s.Not(members_of(tags)))))]
    elif shown := [tag for tag in tags if DEPICTS in tag.roles]:
        rest = [s.Restriction((DEPICTS,), "only", members_of(shown))]
    return replace(
        wanted,
        expression=s.connect(s.And, [wanted.expression, *rest]),
        label=f"only {wanted.label}",
        at=min(word.at, wanted.at),
        stop=max(word.stop, wanted.stop),
        tags=(),
        rewordings=tuple(one for one in wanted.rewordings if one.sense != "text"),
    )
