"""Matches a pattern among named individuals: surely, or in a model that has as little as may be."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import ids_of
from kb.joins.patterns import Link, Pattern
from kb.joins.tables import MAX_ROWS, Filter, Join, Rows, Table, narrow
from kb.joins.unnamed import roles_along
from kb.joins.values import KnownValues
from kb.language import syntax as s
from kb.logic.automata import Automaton
from kb.logic.relations import TUPLE
from kb.logic.roles import signed
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import entailed
from kb.reasoner.known import Known
from kb.reasoner.models import minimal_model
from kb.reasoner.modules import Module

_MAX_DOUBTED_LINKS = 4_000_000


class Matcher:
    def __init__(self, module: Module, bounds: Bounds, budget: Budget, most: int = MAX_ROWS) -> None:
        self._most = most
        self.module = module
        self.bounds = bounds
        self.values = KnownValues(module, budget)
        self.model = minimal_model(module.obligations, bounds)
        self._abox = module.abox
        self._budget = budget
        self._possible_edges = cache(self._edges_in_model)

    def match(
        self, pattern: Pattern, within: Mapping[str, BitMap], sure_wanted: bool, alone: bool, unique: bool = False
    ) -> tuple[Rows, Rows]:
        """The rows that surely match, and all that may. `alone` says that no other pattern can help out.

        `within` confines some things, and lists the values of selected variables that no feature gives.
        """
        named = self._abox.everybody - self._abox.facts.members_of(TUPLE)
        sets = {
            v: (named if v in pattern.head else self._abox.everybody) - self.model.sure(-c)
            for v, c in pattern.types.items()
        }
        sets |= {variable: sets[variable] & some for variable, some in within.items() if variable in sets}
        listed = {variable: some for variable, some in within.items() if variable in {*pattern.head} - {*sets}}
        plain = [link for link in sorted(pattern.links, key=str) if isinstance(link.step, s.Role)]
        narrow(sets, [self._join(link, sets, self._possible_edges) for link in plain])
        sure = {
            v: entailed(self.module.obligations, self.bounds, pattern.types[v], members, self._budget)
            for v, members in sets.items()
            if sure_wanted or alone
        }
        if alone:
            # A selected variable's concept is a condition of its own, so it holds in every model or fails.
            sets |= {variable: sure[variable] for variable in pattern.head if variable in sets}
        wandering = {link for link in pattern.links if self._may_wander(link)}
        may = self._rows(pattern, sets | listed, pattern.links - wandering, self._possible_edges, unique)
        same_links = not wandering and all(
            self._possible_edges(role) is self._abox.links[role] for role in _roles(pattern)
        )
        if not sure_wanted or (sure == sets and same_links):
            return may if sure_wanted else may[:0], may
        return self._rows(pattern, sure, pattern.links, self._abox.links.__getitem__, unique), may

    def _rows(
        self,
        pattern: Pattern,
        sets: dict[str, BitMap],
        links: frozenset[Link],
        edges: Callable[[int], Edges],
        unique: bool,
    ) -> Rows:
        sets, joins = dict(sets), [self._join(link, sets, edges) for link in links]
        for subject, feature, value in sorted(pattern.values):
            joins.append(Join(subject, self.values.edges(feature, sets[subject]), value))
            found = joins[-1].edges.inverse.domain
            sets[value] = sets[value] & found if value in sets else found
        filters = [
            Filter(left, np.not_equal if left in pattern.types else self.values.comparison(sign), right)
            for left, sign, right in pattern.tests
        ]
        return Table(sets, joins, filters, self._budget, self._most).rows(pattern.head, unique)

    def _join(self, link: Link, sets: dict[str, BitMap], edges: Callable[[int], Edges]) -> Join:
        if isinstance(link.step, s.Role):
            return Join(link.subject, edges(signed(link.step)), link.target)
        start = min((link.subject, link.target), key=lambda variable: len(sets[variable]))
        path, end = link.seen_from(start)
        return Join(start, self._walk(Automaton.of(path), sets[start], edges), end)

    def _walk(self, automaton: Automaton, starts: BitMap, edges: Callable[[int], Edges]) -> Edges:
        """Pairs each start with all that the path leads to."""
        reached = [Edges.of(ids_of(starts), ids_of(starts)), *(NO_EDGES for _ in automaton.moves[1:])]
        new = list(reached)
        while any(map(len, new)):
            self._budget.check()
            found: list[list[Edges]] = [[] for _ in reached]
            for pairs, moves in zip(new, automaton.moves, strict=True):
                for role, state in moves:
                    if edges(role).degrees(pairs.targets).sum() + len(reached[state]) > self._most:
                        raise Undecided(f"this path links more than {self._most:,} pairs; narrow down one of its ends")
                    origins, targets = edges(role).then(pairs.sources, pairs.targets)
                    fresh = ~reached[state].holds(origins, targets)
                    found[state].append(Edges.of(origins[fresh], targets[fresh]))
            new = list(map(Edges.union, found))
            reached = [Edges.union(both) for both in zip(reached, new, strict=True)]
        return Edges.union(reached[state] for state in automaton.final)

    def _may_wander(self, link: Link) -> bool:
        """Whether the path may step to an unnamed thing and come back to a named one."""
        if isinstance(link.step, s.Role):
            return False
        family = self._abox.schema.roles.family
        roles = roles_along(link, 1)
        wanted, families = self.module.reach.some_fillers.keys(), set(map(family, roles))
        if self.module.obligations.non_local:
            return any(family(sign * role) in wanted for role in roles for sign in (1, -1))
        return any(family(role) in wanted and family(-role) in families for role in roles)

    def _edges_in_model(self, role: int) -> Edges:
        known = Known(self.module, self._budget)
        may_be_linked = known.may_be_linked(role)
        ids, centres = ids_of(may_be_linked), ids_of(known.centres(role, may_be_linked))
        if len(ids) * len(centres) > _MAX_DOUBTED_LINKS:
            raise Undecided(f"more than {_MAX_DOUBTED_LINKS:,} links depend on choices")
        doubted = Edges.of(np.repeat(ids, len(centres)), np.tile(centres, len(ids)))
        return (
            Edges.union([self._abox.links[role], doubted, doubted.inverse]) if len(doubted) else self._abox.links[role]
        )


def _roles(pattern: Pattern) -> set[int]:
    return {signed(part) for link in pattern.links for part in s.walk(link.step) if isinstance(part, s.Role)}
