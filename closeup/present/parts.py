"""A search held as parts, and the query that they stand for.

An interface keeps the parts, shows them and lets a person change them. It never has to write the language itself.
To add a kind of part, add its name to `PartKind` and a function to `_WRITERS`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from closeup.present.drafts import as_conjunct, as_operand
from kb.errors import Error
from kb.language.builtins import COLOURS
from kb.language.printer import literal, quote

PartKind = Literal[
    "query", "is", "has", "no", "only", "count", "taken", "colour", "caption", "path", "like", "about", "mentions"
]


@dataclass(frozen=True)
class Part:
    """One condition of a search. Each kind reads a few of the fields, and a part that lacks them is left out.

    | Kind | Asks for what | Reads |
    |---|---|---|
    | `query` | matches a class expression | `text` |
    | `is` | is one of the tags | the tags |
    | `has`, `no`, `only` | shows one of the tags; none of them; some, and nothing else | the tags |
    | `count` | shows that many of the tags | the tags, `at_least`, `at_most` |
    | `taken` | was taken in these days | `since`, `until` |
    | `colour` | has at least that share of a basic colour | `text`, `share` |
    | `caption`, `path` | has this text in its caption; in its file's path | `text` |
    | `about`, `mentions` | is about these words; has them in its text | `text` |
    | `like` | looks like one of the tags | the tags, `within`, `in_region` |

    The tags are `classes` and `individuals`, and whatever matches the class expression in `text`.
    """

    kind: PartKind
    text: str = ""
    classes: list[str] = field(default_factory=list)
    individuals: list[str] = field(default_factory=list)
    at_least: int | None = None
    at_most: int | None = None
    since: date | None = None
    until: date | None = None
    share: float | None = None
    """From 0 to 1."""
    within: dict[str, float] = field(default_factory=dict)
    """The greatest distance by each descriptor."""
    in_region: bool = False
    """Whether a region of the picture is to be alike, and not the whole picture."""


def write_query(parts: Iterable[Part]) -> str:
    """Writes the query that asks for all of the parts. Names are quoted, but not looked up.

    Args:
        parts: The conditions, in the order in which they are to stand.

    Returns:
        A class expression, or an empty string if no part asks for anything yet.

    Raises:
        Error: A part is of no known kind, or names no basic colour.

    Example:
        >>> parts = [closeup.Part("has", classes=["traffic light"]), closeup.Part("no", individuals=["Rex"])]
        >>> closeup.write_query(parts)
        "depicts some 'traffic light' and depicts no {Rex}"
    """
    written = [text for text in map(_write, parts) if as_conjunct(text)]
    return written[0] if len(written) == 1 else " and ".join(map(as_conjunct, written))


def _write(part: Part) -> str:
    if part.kind not in _WRITERS:
        raise Error(f"there is no kind of part called {part.kind!r:.80}; there are: {', '.join(_WRITERS)}")
    return _WRITERS[part.kind](part)


def _tags(part: Part) -> str:
    """One operand that holds of any of the part's tags."""
    options = [*map(quote, part.classes), *(f"{{{quote(name)}}}" for name in part.individuals)]
    if expression := as_operand(part.text):
        options.append(expression)
    return f"({' or '.join(options)})" if len(options) > 1 else "".join(options)


def _has(part: Part) -> str:
    if len(part.individuals) == 1 and not (part.classes or part.text):
        return f"depicts value {quote(part.individuals[0])}"
    return _depicts(part, "some")


def _depicts(part: Part, *quantifiers: str) -> str:
    tags = _tags(part)
    return " and ".join(f"depicts {quantifier} {tags}" for quantifier in quantifiers if tags)


def _count(part: Part) -> str:
    if part.at_least is not None and part.at_least == part.at_most:
        return _depicts(part, f"exactly {part.at_least}")
    bounds = {"min": part.at_least, "max": part.at_most}
    return _depicts(part, *(f"{word} {number}" for word, number in bounds.items() if number is not None))


def _taken(part: Part) -> str:
    bounds = {">=": part.since, "<=": part.until}
    return " and ".join(f"taken {sign} {literal(day)}" for sign, day in bounds.items() if day)


def _colour(part: Part) -> str:
    if not part.text or part.share is None:
        return ""
    if part.text not in COLOURS:
        raise Error(f"{part.text!r:.80} is not a basic colour; those are {', '.join(COLOURS)}")
    return f"colour {part.text} >= {part.share}"


def _contains(part: Part) -> str:
    return f"{part.kind} contains {literal(part.text)}" if part.text else ""


def _phrase(part: Part) -> str:
    return f"{part.kind} {literal(part.text)}" if part.text.strip() else ""


def _like(part: Part) -> str:
    alone = len(part.individuals) == 1 and not (part.classes or part.text)
    examples = quote(part.individuals[0]) if alone else _tags(part)
    if not examples or not part.within:
        return ""
    conditions = ", ".join(f"{quote(descriptor)} within {radius}" for descriptor, radius in part.within.items())
    like = f"like {examples} by ({conditions})"
    return f"hasRegion some ({like})" if part.in_region else like


_WRITERS: dict[PartKind, Callable[[Part], str]] = {
    "query": lambda part: part.text.strip(),
    "is": _tags,
    "has": _has,
    "no": lambda part: _depicts(part, "no"),
    # `only` alone would also hold of a picture with nothing in it.
    "only": lambda part: _depicts(part, "some", "only"),
    "count": _count,
    "taken": _taken,
    "colour": _colour,
    "caption": _contains,
    "path": _contains,
    "like": _like,
    "about": _phrase,
    "mentions": _phrase,
}
