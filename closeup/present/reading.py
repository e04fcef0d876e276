"""How a search in plain words was read, in the form in which a search box shows and changes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from closeup.assist.plain import reader
from closeup.assist.plain.completing import endings
from closeup.assist.plain.conditions import DEPICTS, Condition
from closeup.assist.plain.directory import Directories
from closeup.assist.plain.lexicon import lexicon
from closeup.assist.plain.names import Names
from closeup.assist.plain.typed import Typed
from closeup.present import counting
from closeup.present.parts import Part, PartKind
from kb.budget import Budget
from kb.errors import Undecided
from kb.language import syntax as s
from kb.language.printer import write
from kb.snapshot import Snapshot

# A longer search is no longer read a second time for each of its terms.
_MOST_TERMS_REREAD = 12


@dataclass(frozen=True)
class Choice:
    """Another way to read a term, or a way to finish the words that are being typed."""

    sense: str
    """As for a `Term`."""
    label: str
    text: str
    """The whole search with this choice made."""
    part: Part


@dataclass(frozen=True)
class Term:
    """One condition of a search in plain words. A result meets all the terms."""

    words: str
    """What it was read from, which is `text[start:end]` of the search."""
    start: int
    end: int
    label: str
    """What it asks for, such as "no person" or "taken in 2019"."""
    sense: str
    """One of class, person, text, quoted, date, stars, colour, place, view, file, query and mixed."""
    part: Part
    """The same condition, for a query builder."""
    rest: str
    """The whole search without this term."""
    choices: list[Choice]
    """The other ways in which its words can be read."""


@dataclass(frozen=True)
class Reading:
    """What a search was taken to mean."""

    text: str
    expression: str
    """The query for the documents that meet all the terms."""
    terms: list[Term]
    ignored: list[str]
    """The words and signs that ask for nothing, such as "photos" and "of"."""
    is_query: bool
    """Whether the text is in the query language. It is then a single term."""
    mistake: str
    """If the text looks like the query language but is no valid query, what is wrong with it."""


class Reader:
    """Reads searches for one revision."""

    def __init__(self, snapshot: Snapshot, directories: Directories) -> None:
        self._snapshot = snapshot
        self._names = Names(snapshot, directories, lexicon(), self._placing)
        self._today = _today()

    def reading(self, text: str) -> Reading:
        parsed = reader.read(text, self._names, self._today)
        if parsed.is_query:
            words, start = text.strip(), len(text) - len(text.lstrip())
            terms = [Term(words, start, start + len(words), words, "query", Part("query", words), "", [])]
        else:
            terms = [self._term(parsed, condition) for condition in parsed.conditions]
        return Reading(text, parsed.expression, terms, parsed.ignored, parsed.is_query, parsed.mistake)

    def completions(self, text: str, limit: int) -> list[Choice]:
        if len(text) > reader.LONGEST_TEXT:
            return []
        found = []
        for sense, label, start, words, _ in endings(reader.typed_text(text, lexicon()), self._names, limit):
            part = _part(s.connect(s.And, (one.expression for one in self._conditions(words))))
            found.append(Choice(sense, label, text[:start] + words, part))
        return found

    def _placing(self, class_id: int) -> tuple[bool, bool]:
        try:
            count = counting.counts(self._snapshot, Budget(), [class_id])[class_id]
        except Undecided:
            return False, True
        return count.being, count.showing

    def _conditions(self, text: str) -> list[Condition]:
        return reader.read(text, self._names, self._today).conditions

    def _term(self, parsed: reader.Parsed, condition: Condition) -> Term:
        typed = parsed.typed
        start, end = typed[condition.at].start, typed[condition.stop - 1].end
        is_short = len(parsed.conditions) <= _MOST_TERMS_REREAD and len(condition.rewordings) <= 4 * _MOST_TERMS_REREAD
        return Term(
            words=typed.text[start:end],
            start=start,
            end=end,
            label=condition.label,
            sense=condition.sense,
            part=_part(condition.expression),
            rest=self._rest(parsed, condition, is_short),
            choices=list(self._choices(typed, condition, start, end)) if is_short else [],
        )

    def _rest(self, parsed: reader.Parsed, condition: Condition, is_short: bool) -> str:
        typed, conditions = parsed.typed, parsed.conditions
        place = conditions.index(condition)
        before, after = conditions[:place], conditions[place + 1 :]
        if not before and not after:
            return ""
        # The term goes with the joint in front of it, or with the one after it if it is the first.
        start = typed[before[-1].stop - 1].end if before else 0
        end = typed[condition.stop - 1].end if before else typed[after[0].at].start
        cut = (typed.text[:start] + typed.text[end:]).strip()
        if is_short and [one.expression for one in self._conditions(cut)] == [one.expression for one in before + after]:
            return cut
        # Its neighbours would run together, as "hot" and "dog" do. Nothing reaches over a semicolon.
        return "; ".join(typed.between(one.at, one.stop) for one in before + after)

    def _choices(self, typed: Typed, condition: Condition, start: int, end: int) -> Iterator[Choice]:
        text = typed.text
        for sense, at, stop, replacement in condition.rewordings:
            words = text[start : typed[at].start] + replacement + text[typed[stop - 1].end : end]
            match self._conditions(words):
                case [other] if other.expression != condition.expression:
                    yield Choice(sense, other.label, text[:start] + words + text[end:], _part(other.expression))


def _today() -> date:
    return date.today()


def _part(expression: s.Expr) -> Part:
    """The kind of part that asks for just this, or else a part that holds it as a query."""
    operands = expression.operands if isinstance(expression, s.And | s.Or) else (expression,)
    if isinstance(expression, s.And):
        found = _tags("no", operands, "no") or _count(operands) or _taken(operands) or _only(operands)
    elif isinstance(expression, s.Or):
        found = _tags("has", operands, "some", "value")
    else:
        found = _tags("has", operands, "some", "value") or _tags("no", operands, "no")
        found = found or _count(operands) or _taken(operands) or _simple(expression)
    return found or Part("query", write(expression))


def _simple(expression: s.Expr) -> Part | None:
    match expression:
        case s.About(text):
            return Part("about", text)
        case s.Mentions(text):
            return Part("mentions", text)
        case s.Class() | s.OneOf():
            return _listing("is", [expression])
        case s.Compare(feature, ">=", Decimal() as share) if feature.text.startswith("colour "):
            return Part("colour", feature.text.removeprefix("colour "), share=float(share))
    return None


def _listing(
    kind: PartKind, tags: list[s.Expr], at_least: int | None = None, at_most: int | None = None
) -> Part | None:
    flat = [one for tag in tags for one in (tag.operands if isinstance(tag, s.Or) else [tag])]
    if not all(isinstance(one, s.Class | s.OneOf) for one in flat):
        return None
    classes = [one.name.text for one in flat if isinstance(one, s.Class)]
    individuals = [name.text for one in flat if isinstance(one, s.OneOf) for name in one.members]
    return Part(kind, classes=classes, individuals=individuals, at_least=at_least, at_most=at_most)


def _tags(kind: PartKind, operands: tuple[s.Expr, ...], *quantifiers: str) -> Part | None:
    restrictions = [one for one in operands if isinstance(one, s.Restriction)]
    fillers = [one.filler for one in restrictions if one.path == (DEPICTS,) and one.quantifier in quantifiers]
    return _listing(kind, fillers) if len(fillers) == len(operands) else None


def _only(operands: tuple[s.Expr, ...]) -> Part | None:
    match operands:
        case s.Restriction((role,), "some", wanted), s.Restriction(_, "only", allowed) if wanted == allowed:
            return _listing("only", [wanted]) if role == DEPICTS else None
    return None


def _count(operands: tuple[s.Expr, ...]) -> Part | None:
    counts = [one for one in operands if isinstance(one, s.Count) and one.role == DEPICTS]
    numbers = {one.quantifier: one.number for one in counts}
    if (
        len(numbers) < len(operands)
        or len({one.filler for one in counts}) > 1
        or (len(counts) > 1 and "exactly" in numbers)
    ):
        return None
    least, most = (numbers.get("exactly", numbers.get(word)) for word in ("min", "max"))
    return _listing("count", [counts[0].filler], least, most)


def _taken(operands: tuple[s.Expr, ...]) -> Part | None:
    compared = [one for one in operands if isinstance(one, s.Compare) and one.feature.text == "taken"]
    days = {one.comparison: one.other for one in compared if type(one.other) is date and one.other > date.min}
    if len(days) < len(operands) or not days.keys() <= {">=", "<"}:
        return None
    return Part("taken", since=days.get(">="), until=days["<"] - timedelta(1) if "<" in days else None)
