"""Statements: declarations, the schema's axioms, facts and closures."""

from dataclasses import dataclass
from typing import TypeAlias

from kb.language.syntax import Expr, Kind, Name, Node, Role
from kb.language.values import Value


class Statement(Node):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Declaration(Statement):
    kind: Kind
    name: Name


@dataclass(frozen=True, eq=False, repr=False)
class SubClass(Statement):
    sub: Expr
    sup: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Equivalent(Statement):
    left: Expr
    right: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Disjoint(Statement):
    classes: tuple[Expr, ...]
    unordered = "classes"


@dataclass(frozen=True, eq=False, repr=False)
class SubRole(Statement):
    sub: Role
    sup: Role


@dataclass(frozen=True, eq=False, repr=False)
class InverseOf(Statement):
    name: Name
    role: Role


@dataclass(frozen=True, eq=False, repr=False)
class Domain(Statement):
    """Of a role or a feature."""

    role: Role
    domain: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Range(Statement):
    role: Role
    range: Expr


@dataclass(frozen=True, eq=False, repr=False)
class FeatureRange(Statement):
    feature: Name
    range: str


@dataclass(frozen=True, eq=False, repr=False)
class Characteristic(Statement):
    """`Functional`, `Transitive` or `Symmetric`."""

    trait: str
    role: Role


KeyPath: TypeAlias = tuple[Role, ...]
"""Functional roles, and then perhaps a feature. The empty path leads to the thing itself."""


@dataclass(frozen=True, eq=False, repr=False)
class Key(Statement):
    """A member of `of` and a member of `against` that agree on all `paths` agree on `determines`."""

    of: Expr
    against: Expr
    paths: tuple[KeyPath, ...]
    determines: KeyPath = ()
    unordered = "paths"

    @property
    def all_paths(self) -> tuple[KeyPath, ...]:
        return (*self.paths, self.determines) if self.determines else self.paths


@dataclass(frozen=True, eq=False, repr=False)
class Relation(Statement):
    """Declares an n-ary relation. Its positions have the ids that follow its own."""

    name: Name
    arity: int


@dataclass(frozen=True, eq=False, repr=False)
class Tuple(Statement):
    relation: Name
    members: tuple[Name, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Statement):
    subject: Name
    of: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Link(Statement):
    """A role between two individuals, or an individual's `image`."""

    subject: Name
    role: Name
    target: Name


@dataclass(frozen=True, eq=False, repr=False)
class Valued(Statement):
    subject: Name
    feature: Name
    value: Value


@dataclass(frozen=True, eq=False, repr=False)
class Closed(Statement):
    """A whole class, role, feature or individual."""

    subject: Name


@dataclass(frozen=True, eq=False, repr=False)
class ClosedType(Statement):
    subject: Name


@dataclass(frozen=True, eq=False, repr=False)
class ClosedOn(Statement):
    """An individual's role or feature. With `classes`, it is closed for each of them and no further."""

    subject: Name
    role: Role
    classes: tuple[Expr, ...] = ()
    unordered = "classes"


@dataclass(frozen=True, eq=False, repr=False)
class Complete(Statement):
    """Closes `depicts` for a picture, and `Type` for each thing in it, now or added later."""

    subject: Name


@dataclass(frozen=True, eq=False, repr=False)
class Judged(Statement):
    """A person's yes or no on a phrase, which is in the form of `phrase_key`. Only `about` reads it, not the logic."""

    subject: Name
    phrase: str
    holds: bool


CLOSURES = (Closed, ClosedType, ClosedOn)
