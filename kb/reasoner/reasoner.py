"""Builds the open and the closed world of one revision, and checks that each has a model."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import cached_property

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.columns import Facts
from kb.facts.sets import NOBODY, union
from kb.facts.values import Values
from kb.language import statements as st
from kb.logic.concepts import TOP, AtLeast, Atom, Has
from kb.logic.schema import Schema
from kb.reasoner.bounds import Bounds
from kb.reasoner.closures import Closures
from kb.reasoner.flow import Flow, tie
from kb.reasoner.focus import stays_at_home
from kb.reasoner.gap import Gap
from kb.reasoner.known import Known
from kb.reasoner.links import Links
from kb.reasoner.obligations import Obligations
from kb.reasoner.saturation import Saturation, check_labels, check_values, told_labels
from kb.reasoner.subsumption import Possibilities
from kb.reasoner.tuples import with_tuples
from kb.reasoner.world import InconsistentError, World


def axioms_of(facts: Facts) -> list[st.Statement]:
    return [facts.terms[term] for term in facts.axioms if not isinstance(facts.terms[term], st.Closed)]


class Reasoner:
    """After `close`, `world` is the closed world, or else the one in which it found no model."""

    flow: Flow
    obligations: Obligations
    _open: Obligations

    def __init__(
        self, facts: Facts, schema: Schema, shares: Callable[[int], Values], supposed: Sequence[tuple[int, BitMap]] = ()
    ) -> None:
        """`supposed` are concepts with members that count as told."""
        self._supposed = supposed
        facts = with_tuples(facts) if schema.relations else facts
        self.world = self._start = World(facts, schema, Links(facts, schema.roles), shares)
        self.closures: Closures | None = None
        self._closed = False

    def close(self, budget: Budget, check: bool = False) -> "Reasoner":
        """With `check`, raises InconsistentError if there is no model. Without, it takes that there is one."""
        if not self._closed:
            flow = self.open(budget, check)
            self._open = flow.obligations
            self._close(flow, budget, check)
            self._closed = True
        return self

    @cached_property
    def entangled(self) -> BitMap | None:
        """Those of whom a distant edit can change what is sure or possible. None if that may be anybody.

        Of the others, it all comes from their own facts and from their neighbours' closures.
        """
        assert self.closures
        world, found, depths = self.world, [self._open.involved, self.obligations.involved], dict[int, int]()
        if self._open.far_reaching or self.obligations.far_reaching or not self.closures.are_plain:
            return None
        for concept, members in world.labels.items():
            if not all(stays_at_home(world.schema, part, depths) for part in world.schema.concepts.conjuncts(concept)):
                form = world.schema.concepts[concept]
                found += [members, *([world.links[form.role].image(members)] if isinstance(form, AtLeast) else [])]
        return union(found)

    def open(self, budget: Budget, check: bool) -> Flow:
        """The world of the statements without their closures."""
        world = self._start
        if check:
            check_values(world, filter(world.facts.has_clash, world.facts.features))
            check_values(world, world.schema.integers & world.facts.features.keys())
        while True:
            self.world = world = dataclasses.replace(world, labels={})
            saturation = Saturation(world, budget)
            saturation.run([*told_labels(world), *self._supposed])
            if not (implied := saturation.implied_links()):
                return analyse(world, budget, check)
            world = dataclasses.replace(world, links=world.links.adding(implied))

    def _close(self, flow: Flow, budget: Budget, check: bool) -> None:
        world = flow.world
        concepts = world.schema.concepts
        doubted = {c for c in flow.reach.concepts if c > 0 and isinstance(concepts[c], Atom | Has)}
        doubted |= {c for c in world.labels if c > 0 and isinstance(concepts[c], Has)}
        self.closures = closures = Closures(world, Known(flow, budget), doubted)
        same_links = closures.links is world.links
        closed = World(world.facts, world.schema.closing(closures.names), closures.links, world.shares, closures)
        closed.labels.update(world.labels if same_links else {})
        Saturation(closed, budget).run(
            [*([] if same_links else [*told_labels(closed), *self._supposed]), *closures.labels()]
        )
        self.world = closed
        self.flow = analyse(closed, budget, check)
        self.obligations = self.flow.obligations


def analyse(world: World, budget: Budget, check: bool) -> Flow:
    if check:
        check_labels(world)
    obligations = Obligations(world)
    flow = tie(obligations, budget)
    if check:
        _check_choices(obligations, flow.bounds, budget)
    return flow


def _check_choices(obligations: Obligations, bounds: Bounds, budget: Budget) -> None:
    world = obligations.world
    if not world.everybody and not Possibilities(world.schema, [TOP], budget).exists(TOP):
        raise InconsistentError(NOBODY)
    # The far-reaching are part of every fragment, so they are tried first and on their own.
    first = BitMap([obligations.far_reaching.min()]) if obligations.far_reaching else NOBODY
    for roots in (first, obligations.unsettled - obligations.far_reaching):
        outcome = Gap(obligations, bounds, TOP, budget).settle(roots) if roots else None
        if outcome and outcome.impossible:
            raise InconsistentError(obligations.far_reaching if roots is first else outcome.impossible)
        if outcome and outcome.undecided and outcome.reason:
            raise outcome.reason
