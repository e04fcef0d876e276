"""Class expressions, as immutable values.

Nodes keep the order in which they were written, for printing, but compare by a digest that ignores
the order of `and`, `or` and lists. So equal queries are equal values, and comparing never recurses.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from hashlib import blake2b
from typing import Any, ClassVar, TypeAlias, TypeVar

from kb.language.values import Value, to_text
from kb.trampoline import Step, each, run


class Kind(StrEnum):
    CLASS = "class"
    ROLE = "role"
    FEATURE = "feature"
    INDIVIDUAL = "individual"
    RELATION = "relation"


@dataclass(frozen=True, slots=True)
class Name:
    """A name as written (`text`) or as resolved (`id`), with the line and column where it stood."""

    text: str = ""
    id: int = 0
    at: tuple[int, int] = field(default=(1, 1), compare=False)


class Node:
    __match_args__: ClassVar[tuple[str, ...]] = ()
    unordered: ClassVar[str] = ""

    def parts(self) -> list[Any]:
        return [getattr(self, name) for name in self.__match_args__]

    @property
    def digest(self) -> str:
        known: str | None = self.__dict__.get("_digest")
        if known is None:
            parts = [_spell(getattr(self, name), name == self.unordered) for name in self.__match_args__]
            text = repr([type(self).__name__, parts])
            known = self.__dict__["_digest"] = blake2b(text.encode(), digest_size=16).hexdigest()
        return known

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.digest[:8]}>"


def _spell(part: Any, unordered: bool = False) -> str:
    if isinstance(part, Node):
        return part.digest
    if isinstance(part, Name):
        return f"{part.id}:{part.text}"
    if isinstance(part, tuple):
        items = [_spell(item) for item in part]
        return repr(sorted(items) if unordered else items)
    if isinstance(part, Value):
        return f"{type(part).__name__}:{to_text(part)}"
    return repr(part)


class Expr(Node):
    def __post_init__(self) -> None:
        # Digests are made bottom-up, while the operands' are at hand.
        _ = self.digest


@dataclass(frozen=True, eq=False, repr=False)
class Role(Node):
    name: Name
    inverse: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Repeat(Node):
    """`*`, or `+`."""

    path: "Path"
    at_least_once: bool


@dataclass(frozen=True, eq=False, repr=False)
class Choice(Node):
    paths: tuple["Path", ...]
    unordered = "paths"


Path: TypeAlias = tuple[Role | Repeat | Choice, ...]


def single_role(path: Path) -> Role | None:
    return path[0] if len(path) == 1 and isinstance(path[0], Role) else None


def inverted(path: Path) -> Path:
    return map_roles(path, lambda role: Role(role.name, not role.inverse), backwards=True)


def map_roles(path: Path, change: Callable[[Role], Role], backwards: bool = False) -> Path:
    def step(one: Role | Repeat | Choice) -> Role | Repeat | Choice:
        if isinstance(one, Repeat):
            return Repeat(map_roles(one.path, change, backwards), one.at_least_once)
        return (
            change(one) if isinstance(one, Role) else Choice(tuple(map_roles(p, change, backwards) for p in one.paths))
        )

    return tuple(map(step, reversed(path) if backwards else path))


def position_name(relation: str, number: int) -> str:
    """Each position of a relation is a role of this name, from a member to the tuples that it is in."""
    return f"{relation}[{number}]"


def as_position(name: str) -> tuple[str, int] | None:
    found = re.fullmatch(r"(.+)\[([1-9][0-9]?)\]", name, re.DOTALL) if name.endswith("]") else None
    return (found[1], int(found[2])) if found else None


@dataclass(frozen=True, eq=False, repr=False)
class Class(Expr):
    name: Name


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Expr):
    """`Thing` or `Nothing`."""

    holds: bool


@dataclass(frozen=True, eq=False, repr=False)
class OneOf(Expr):
    members: tuple[Name, ...]
    unordered = "members"


@dataclass(frozen=True, eq=False, repr=False)
class Not(Expr):
    operand: Expr


@dataclass(frozen=True, eq=False, repr=False)
class And(Expr):
    operands: tuple[Expr, ...]
    unordered = "operands"


@dataclass(frozen=True, eq=False, repr=False)
class Or(Expr):
    operands: tuple[Expr, ...]
    unordered = "operands"


@dataclass(frozen=True, eq=False, repr=False)
class Restriction(Expr):
    """`some`, `no`, `only`, `all` or `value` along a path. `value` has a `OneOf` as its filler."""

    path: Path
    quantifier: str
    filler: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Count(Expr):
    """`min`, `max` or `exactly`."""

    role: Role
    quantifier: str
    number: int
    filler: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Has(Expr):
    feature: Name


@dataclass(frozen=True, eq=False, repr=False)
class Compare(Expr):
    """A feature against a value, another feature or, for `image`, an individual."""

    feature: Name
    comparison: str
    other: Value | Name


class Computed(Expr):
    """A class whose members are computed outside the logic, by a `kb.query.computed.ComputedKind`.

    It occurs only in queries and views.
    """

    keyword: ClassVar[str]

    @property
    def inner(self) -> tuple[Expr, ...]:
        """The queries inside it. It must grow with each of them, and be empty if one is."""
        return ()

    @property
    def descriptors(self) -> list[str]:
        """Those whose vectors it compares."""
        return []


@dataclass(frozen=True, eq=False, repr=False)
class Phrase(Computed):
    """A computed class that is written as a keyword and a string.

    Defining a subclass with a `keyword` is all that the parser and the printer need. The word is a keyword only in
    front of a string, and so stays free as a name. Stored terms are found by a digest that has the subclass's name.
    """

    text: str
    by_keyword: ClassVar[dict[str, type["Phrase"]]] = {}

    def __init_subclass__(cls) -> None:
        Phrase.by_keyword[cls.keyword] = cls


class Mentions(Phrase):
    """Holds of those whose text has all the words."""

    keyword = "mentions"


class About(Phrase):
    """As a person has judged it. Without a judgement it holds of those who mention the words, and is else unknown."""

    keyword = "about"


@dataclass(frozen=True, eq=False, repr=False)
class Near(Node):
    """A descriptor condition of `like`. Without a radius it takes the descriptor's own."""

    descriptor: str
    radius: float | None
    at: tuple[int, int] = field(default=(1, 1), kw_only=True)

    def radius_or(self, defaults: Mapping[str, float]) -> float:
        return defaults[self.descriptor] if self.radius is None else self.radius


@dataclass(frozen=True, eq=False, repr=False)
class Against(Node):
    """A feature condition of `like`: `price < its price`."""

    feature: Name
    comparison: str
    its: Name


@dataclass(frozen=True, eq=False, repr=False)
class Like(Computed):
    witnesses: Expr
    another: bool
    conditions: tuple[Near | Against, ...]
    unordered = "conditions"
    keyword = "like"

    @property
    def inner(self) -> tuple[Expr, ...]:
        return (self.witnesses,)

    @property
    def descriptors(self) -> list[str]:
        return [near.descriptor for near in self.nears]

    @property
    def nears(self) -> list[Near]:
        return [condition for condition in self.conditions if isinstance(condition, Near)]

    @property
    def comparisons(self) -> list[Against]:
        return [condition for condition in self.conditions if isinstance(condition, Against)]


THING = Constant(True)
NOTHING = Constant(False)

N = TypeVar("N", bound=Node)


def connect(connective: type[And] | type[Or], operands: Iterable[Expr]) -> Expr:
    """`and` or `or` over the operands, flattened and without repeats."""
    flat: dict[Expr, None] = {}
    for operand in operands:
        flat.update(dict.fromkeys(operand.operands if isinstance(operand, connective) else [operand]))
    if not flat:
        return THING if connective is And else NOTHING
    return connective(tuple(flat)) if len(flat) > 1 else next(iter(flat))


def walk(root: Node) -> Iterator[Node | Name]:
    """Every node and name, in the order written."""
    stack: list[Any] = [root]
    while stack:
        part = stack.pop()
        if isinstance(part, Node | Name):
            yield part
        if isinstance(part, Node | tuple):
            stack.extend(reversed(part.parts() if isinstance(part, Node) else part))


def names_in(root: Node) -> Iterator[Name]:
    return (part for part in walk(root) if isinstance(part, Name))


def ids_in(root: Node) -> frozenset[int]:
    """Kept with the node, since stored statements are asked at every revision."""
    known: frozenset[int] | None = root.__dict__.get("_ids")
    if known is None:
        known = root.__dict__["_ids"] = frozenset(name.id for name in names_in(root))
    return known


def rename(root: N, change: Callable[[Name], Name]) -> N:
    def visit(part: Any) -> Step[Any]:
        if isinstance(part, Name):
            return change(part)
        if isinstance(part, tuple):
            return tuple((yield from each(map(visit, part))))
        if isinstance(part, Node):
            return type(part)(*(yield from each(map(visit, part.parts()))))
        return part

    renamed: N = run(visit(root))
    return renamed
