"""`select` and `ask`: unions of conjunctive queries."""

from dataclasses import dataclass, field
from typing import TypeAlias

from kb.language.syntax import Expr, Name, Node, Path
from kb.language.values import Value

MAX_ATOMS = 200


@dataclass(frozen=True, eq=False, repr=False)
class Variable(Node):
    name: str
    at: tuple[int, int] = field(default=(1, 1), kw_only=True)


Term: TypeAlias = Variable | Name


@dataclass(frozen=True, eq=False, repr=False)
class Typed(Node):
    term: Term
    of: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Linked(Node):
    """By a path of roles, or by a feature, which stands as a path of one role."""

    subject: Term
    path: Path
    target: Term | Value


@dataclass(frozen=True, eq=False, repr=False)
class Related(Node):
    relation: Name
    members: tuple[Term, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Test(Node):
    """Individuals are compared with `=` and `!=`, and values with any sign."""

    left: Variable
    sign: str
    right: Term | Value


Atom: TypeAlias = Typed | Linked | Related | Test


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Node):
    atoms: tuple[Atom, ...]
    unordered = "atoms"


@dataclass(frozen=True, eq=False, repr=False)
class Select(Node):
    """Without variables it is `ask`."""

    variables: tuple[Variable, ...]
    branches: tuple[Branch, ...]
    unordered = "branches"


@dataclass(frozen=True, eq=False, repr=False)
class Determines(Node):
    """Matches that agree on the select's first `agreed` variables agree on the next. If two follow, they are equal."""

    select: Select
    agreed: int
