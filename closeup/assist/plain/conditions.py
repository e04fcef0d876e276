"""What a part of a search asks for, and the ways in which such conditions combine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kb.language import syntax as s
from kb.language.printer import literal

DEPICTS = s.Role(s.Name("depicts"))
_LONGEST_LABEL = 80


class Tag(NamedTuple):
    """A class or somebody named, with the ways in which it belongs to a picture."""

    name: str
    is_class: bool
    roles: tuple[s.Role, ...] = (DEPICTS,)
    """Those that lead to it from a picture."""
    is_kind_of_picture: bool = False
    peers: tuple[str, ...] = ()
    """For somebody named: the classes of which "alone" rules out all others."""

    @property
    def members(self) -> s.Expr:
        return s.Class(s.Name(self.name)) if self.is_class else s.OneOf((s.Name(self.name),))

    @property
    def in_picture(self) -> s.Expr:
        linked = [s.Restriction((role,), "some" if self.is_class else "value", self.members) for role in self.roles]
        return s.connect(s.Or, [*([self.members] if self.is_kind_of_picture else []), *linked])


class Rewording(NamedTuple):
    """Text to type in the place of some tokens, so that they are read in another sense."""

    sense: str
    at: int
    stop: int
    text: str


@dataclass(frozen=True)
class Condition:
    expression: s.Expr
    """Its names are as the collection spells them, and have no ids."""
    label: str
    sense: str
    at: int
    stop: int
    """It was read from the tokens from `at` up to `stop`."""
    tags: tuple[Tag, ...] = ()
    """If it asks for nothing but one of these tags."""
    is_denial: bool = False
    rewordings: tuple[Rewording, ...] = ()


def tagged(tags: Sequence[Tag], at: int, stop: int) -> Condition:
    expression = s.connect(s.Or, (tag.in_picture for tag in tags))
    sense = "class" if tags[0].is_class else "person"
    return Condition(expression, " or ".join(tag.name for tag in tags), sense, at, stop, tuple(tags))


def about(words: str, at: int, stop: int) -> Condition:
    exactly = Rewording("quoted", at, stop, literal(words))
    return Condition(s.About(words), f"about {_quoted(words)}", "text", at, stop, rewordings=(exactly,))


def mentioning(words: str, at: int, stop: int, sense: str = "quoted") -> Condition:
    label = f"mentions {_quoted(words)}"
    return Condition(s.Mentions(words), label, sense, at, stop, rewordings=(as_text(words, at, stop),))


def as_text(words: str, at: int, stop: int) -> Rewording:
    return Rewording("text", at, stop, f"about {literal(words)}")


def members_of(tags: Iterable[Tag]) -> s.Expr:
    """Holds of a thing that is any of the tags."""
    tags = list(tags)
    named = tuple(dict.fromkeys(s.Name(tag.name) for tag in tags if not tag.is_class))
    return s.connect(s.Or, [*(tag.members for tag in tags if tag.is_class), *([s.OneOf(named)] if named else [])])


def combined(connective: type[s.And] | type[s.Or], parts: Sequence[Condition]) -> Condition:
    if len(parts) == 1:
        return parts[0]
    inner = s.Or if connective is s.And else s.And
    is_list = [isinstance(part.expression, inner) and part.sense != "date" for part in parts]
    labels = (f"({part.label})" if nested else part.label for part, nested in zip(parts, is_list, strict=True))
    senses = {part.sense for part in parts}
    is_choice_of_tags = connective is s.Or and all(part.tags for part in parts)
    return Condition(
        s.connect(connective, (part.expression for part in parts)),
        (" and " if connective is s.And else " or ").join(labels),
        senses.pop() if len(senses) == 1 else "mixed",
        parts[0].at,
        parts[-1].stop,
        tags=tuple(tag for part in parts for tag in part.tags) if is_choice_of_tags else (),
        rewordings=tuple(one for part in parts for one in part.rewordings),
    )


def denied(condition: Condition, at: int) -> Condition:
    """`at` is where the word that denies it stands."""
    label = condition.label
    if condition.tags and condition.sense == "class":
        label = f"no {label}"
    elif isinstance(condition.expression, s.Mentions):
        label = label.replace("mentions", "does not mention", 1)
    else:
        is_list = isinstance(condition.expression, s.And | s.Or) and condition.sense != "date" and " " in label
        label = f"not ({label})" if is_list or condition.is_denial else f"not {label}"
    return replace(condition, expression=_opposite(condition.expression), label=label, at=at, tags=(), is_denial=True)


def _opposite(expression: s.Expr) -> s.Expr:
    match expression:
        case s.Not(operand):
            return operand
        case s.Or(operands):
            return s.connect(s.And, map(_opposite, operands))
        case s.Restriction(path, "some" | "value", filler):
            return s.Restriction(path, "no", filler)
        case s.Restriction(path, "no", filler):
            return s.Restriction(path, "some", filler)
    return s.Not(expression)


def _quoted(words: str) -> str:
    return f"“{words[:_LONGEST_LABEL]}{'…' * (len(words) > _LONGEST_LABEL)}”"
