"""What the tableau is asked about."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from kb.logic.reach import Reach
from kb.logic.schema import Schema

# Ids that no name has. The probe stands outside the model and calls for one thing in it, named or not.
PROBE, PROBE_ROLE = 999, 998

Claim = tuple[int, int]
"""A node and a concept that holds of it."""


class Closure(NamedTuple):
    """The node has no neighbour by the role in the filler, apart from those it is told to have."""

    role: int
    filler: int
    complete: bool
    """Whether all of those are nominals. If not, one of them might be what an unnamed neighbour stands for."""


@dataclass
class Node:
    assertions: set[int] = field(default_factory=set)
    """Concepts that the tableau has to make true."""
    facts: set[int] = field(default_factory=set)
    """Concepts that are true whatever the tableau does, for reasons outside the problem."""
    undecided: Collection[int] | None = None
    """The only other concepts that it may be asked to be in. None allows any."""
    links: dict[int, set[int]] = field(default_factory=dict)
    """Told roles to other nodes, with all their super-roles."""
    flexible: set[tuple[int, int]] = field(default_factory=set)
    """Linked nodes and families in which the link may have further roles."""
    reaching: Collection[int] | None = None
    """The families in which it may have new links with nominals. None allows any."""
    counted: dict[tuple[int, int], int] = field(default_factory=dict)
    """How many neighbours by a role are in a filler as a fact, whether they are nodes or not."""
    closures: list[Closure] = field(default_factory=list)


@dataclass
class Problem:
    schema: Schema
    reach: Reach
    nodes: dict[int, Node]
    nominals: Collection[int] = ()
    """The nodes that anything may link to. All other new neighbours are unnamed."""
    other_members: Callable[[int], list[list[int]]] = lambda concept: []
    """Describes the members of a closed concept that are no nominals: each is in all concepts of one of the lists."""
    whole: bool = False
    """Whether every node is a nominal and no other individual is linked to one."""
    lemmas: Mapping[int, list[int]] = field(default_factory=dict)
    """What follows from an eventuality by induction."""
    proxies: Mapping[int, int] = field(default_factory=dict)
    """The nominals that each stand for several individuals, and for how many. No proxy links to a proxy."""
    unsatisfiable: Collection[int] = ()
    """The concepts that nothing is in, because they call for more members of something closed than are free."""


class Limit(NamedTuple):
    """Something that unnamed things are first assumed not to do, though a missing nominal might."""

    kind: str
    """MEMBER: be in the closed concept `what`. NEIGHBOUR: link to the nominal against its closure on the role
    `what`. COUNTED: count against the nominal's `max`, which is the concept `what`. POSTPONED: take
    long to fulfil the eventuality `what`; no further nominal lifts this one."""
    what: int
    nominal: int = 0


MEMBER, NEIGHBOUR, COUNTED, POSTPONED = "member", "neighbour", "counted", "postponed"
