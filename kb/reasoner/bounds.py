"""Who is surely in a concept, by its structure alone. Sound, but blind to reasoning by cases."""

import copy
from collections.abc import Mapping

from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, union
from kb.facts.strata import Counts, Stratum, counts_into
from kb.facts.values import Values
from kb.logic.automata import Automaton
from kb.logic.concepts import TOP, All, AtLeast, Atom, Compared, Has, OneOf, Reaches, Related
from kb.reasoner.links import backwards
from kb.reasoner.world import World
from kb.trampoline import Step, each, run

Focus = tuple[BitMap, BitMap]
"""Those whose links are looked at, and those together with their neighbours."""

_LARGE, _LARGE_SHARE = 20_000, 1 / 4


class Bounds:
    def __init__(self, world: World, given: Mapping[int, BitMap] | None = None, focus: Focus | None = None) -> None:
        """`given` holds concepts whose members were worked out elsewhere."""
        self.world = world
        self.given = given or {}
        self.focus = focus
        self.everybody = focus[1] if focus else world.everybody
        self._concepts = world.schema.concepts
        self._sure: dict[int, BitMap] = dict(self.given)
        self._compared: dict[int, tuple[BitMap, BitMap]] = {}
        self._groups: dict[frozenset[int], BitMap] = {}
        self._counts: dict[tuple[int, int], tuple[BitMap, Counts]] = {}
        self._edges: dict[int, Edges] = {}
        self._walked: dict[tuple[Automaton, int, bool], list[BitMap]] = {}

    def sure(self, concept: int) -> BitMap:
        found = self._sure.get(concept)
        return run(self._visit(concept)) if found is None else found

    def learning(self, given: Mapping[int, BitMap]) -> "Bounds":
        """The same with more that is given. Scans and comparisons are not repeated."""
        bounds = copy.copy(self)
        bounds.given, bounds._sure, bounds._walked = given, dict(given), {}
        return bounds

    def undecided(self, concept: int, among: BitMap) -> BitMap:
        rest = among - self.sure(concept)
        return rest - self.sure(-concept) if rest else rest

    def met(self, concept: int) -> BitMap:
        """Those in the concept because of its parts, whatever their own label says."""
        return run(self._structural(concept))

    def with_possibly(self, number: int, role: int, filler: int) -> BitMap:
        """Those with that many known neighbours which may be in the filler."""
        return self.count(number, role, self.everybody - self.sure(-filler))

    def _cut(self, members: BitMap) -> BitMap:
        return self.everybody & members if self.focus and members else members

    def _visit(self, concept: int) -> Step[BitMap]:
        if concept not in self._sure:
            self._sure[concept] = union([self._cut(self.world.label(concept)), (yield from self._structural(concept))])
        return self._sure[concept]

    def _structural(self, concept: int) -> Step[BitMap]:
        form, everybody = self._concepts[concept], self.everybody
        match form:
            case All(parts) if concept > 0:
                found = everybody
                for part in sorted(parts, key=lambda part: isinstance(self._concepts[part], All | AtLeast)):
                    if found:
                        members = yield self._visit(part)
                        found = members if found is everybody else found & members
                return found
            case All(parts):
                return union((yield from each(self._visit(-part) for part in parts)))
            case AtLeast(number, role, filler) if concept > 0:
                return self.count(number, role, (yield self._visit(filler)))
            case AtLeast():
                return (yield from self._at_most(form))
            case Reaches():
                goal = yield self._visit(form.goal if concept > 0 else -form.goal)
                return self._paths(form, concept > 0, goal)[form.state]
            case OneOf(members):
                return everybody & BitMap(members) if concept > 0 else everybody - BitMap(members)
            case Compared() | Related():
                holds, fails = self._compare(abs(concept), form)
                lacking = (self.sure(-self._concepts.has(feature)) for feature in form.features)
                return holds if concept > 0 else union([fails, *lacking])
        return self._cut(self._inside(concept)) if concept > 0 else self._outside(-concept)

    def _inside(self, concept: int) -> BitMap:
        match self._concepts[concept]:
            case Has(feature):
                return self.world.owners(feature)
            case Atom(("uses", int(role))):
                return self.world.links[role].domain
        return NOBODY

    def _outside(self, concept: int) -> BitMap:
        world, found = self.world, []
        for ancestor in world.schema.ancestors(concept):
            found += [self._cut(world.label(-ancestor)), world.closing.denied(ancestor, self.focus and self.everybody)]
            for group in world.schema.rules.disjoint.get(ancestor, ()):
                if group not in self._groups:
                    self._groups[group] = union(self._cut(world.label(member)) for member in group)
                found.append(self._groups[group] - world.label(ancestor))
        return union(found)

    def _paths(self, form: Reaches, inside: bool, goal: BitMap) -> list[BitMap]:
        """By state. Labels play no part, so an eventuality never counts as met because of itself."""
        key = (form.automaton, form.goal, inside)
        if key not in self._walked:
            moves, links = form.automaton.moves, self.world.links
            ends = goal if inside else self.everybody - goal
            starts = [ends if state in form.automaton.final else NOBODY for state in range(len(moves))]
            steps = [(state, links[role], following) for state, own in enumerate(moves) for role, following in own]
            for state, role, _ in [] if inside else [(state, *move) for state, own in enumerate(moves) for move in own]:
                # Whoever is open on the role may have a new neighbour from which the goal is reached.
                closed = self._closed_for(AtLeast(1, role, TOP))
                starts[state] = starts[state] | (self.everybody - union(closed.values()))
                steps += [
                    (state, links[other], following)
                    for other in closed
                    for own, following in moves[state]
                    if own == role
                ]
            reached = backwards(starts, steps)
            self._walked[key] = reached if inside else [self.everybody - some for some in reached]
        return self._walked[key]

    def _at_most(self, form: AtLeast) -> Step[BitMap]:
        found = []
        for role, subjects in self._closed_for(form).items():
            possible = yield from self._possibly(form.filler)
            subjects = subjects & self.focus[0] if self.focus else subjects
            found.append(subjects - self.count(form.number, role, possible, subjects))
        return union(found)

    def _possibly(self, concept: int) -> Step[BitMap]:
        outside: BitMap = yield self._visit(-concept)
        return self.everybody - outside

    def _closed_for(self, form: AtLeast) -> dict[int, BitMap]:
        """By role, those whose neighbours in the form's filler are all among their known ones."""
        schema, found = self.world.schema, {}
        closures = self.world.closing.on_family(schema.roles.family(form.role))
        # Each case of the filler has to lie within something that is closed.
        cases = [
            {TOP, form.filler}.union(*map(schema.ancestors, self._concepts.conjuncts(case)))
            for case in self._concepts.disjuncts(form.filler)
        ]
        for role in schema.roles.above(form.role) if closures else ():
            own = [
                (set(self._concepts.disjuncts(one.filler)) | {one.filler}, one.subjects)
                for one in closures
                if one.role == role
            ]
            first, *rest = (
                union(subjects for classes, subjects in own if not classes.isdisjoint(case)) for case in cases
            )
            if subjects := BitMap.intersection(first, *rest) if rest else first:
                found[role] = subjects
        return found

    def edges(self, role: int) -> Edges:
        if role not in self._edges:
            edges = self.world.links[role]
            self._edges[role] = edges.only_from(self.focus[0]) if self.focus else edges
        return self._edges[role]

    def neighbours(self, role: int, sources: BitMap) -> BitMap:
        """Theirs, and perhaps others'."""
        if not self.focus and len(sources) > _LARGE:
            return union(stratum.range for stratum in self.world.strata(role) if stratum.sources.intersect(sources))
        return self.edges(role).image(sources)

    def count(self, number: int, role: int, targets: BitMap, among: BitMap | None = None) -> BitMap:
        """Those with that many neighbours in the set; with `among`, at least those of them."""
        if not targets or not len(self.edges(role)):
            return NOBODY
        if not self.focus and len(targets) > _LARGE:
            targets = targets & self.edges(role).inverse.domain
        if not self._is_large(role, targets):
            return self._counted(self.edges(role), number, targets)
        strata = (stratum for stratum in self.world.strata(role) if among is None or stratum.sources.intersect(among))
        return union(self._counted(stratum, number, targets) for stratum in strata)

    def _is_large(self, role: int, members: BitMap) -> bool:
        return not self.focus and len(members) > max(_LARGE, len(self.edges(role)) * _LARGE_SHARE)

    def _counted(self, edges: Edges | Stratum, number: int, targets: BitMap) -> BitMap:
        """The same scan often serves a concept and its complement."""
        earlier = self._counts.get(key := (id(edges), len(targets)))
        if earlier is None or (earlier[0] is not targets and earlier[0] != targets):
            counts = edges.counts_into(targets) if isinstance(edges, Stratum) else counts_into(edges, targets)
            earlier = self._counts[key] = targets, counts
        return earlier[1](number)

    def _values(self, feature: int) -> Values:
        values = self.world.values(feature)
        return values.among(self.everybody) if self.focus else values

    def _compare(self, concept: int, form: Compared | Related) -> tuple[BitMap, BitMap]:
        if concept not in self._compared:
            values = self._values(form.feature)
            if isinstance(form, Compared):
                self._compared[concept] = values.compare(form.sign, form.value)
            else:
                self._compared[concept] = values.compare_with(form.sign, self._values(form.other))
        return self._compared[concept]


class Sparest(Bounds):
    """Who is in a concept in a model where nobody is or has anything that the tableau could not come to assert.

    One model answers for everybody at once: whoever is in a concept there is not surely outside it.
    """

    def __init__(self, bounds: Bounds, chosen: Mapping[int, BitMap], loose: Mapping[int, BitMap]) -> None:
        """`chosen` says who may come to be in each concept, and `loose` who may get new links in each family."""
        super().__init__(bounds.world, {c: members for c, members in bounds.given.items() if c > 0}, bounds.focus)
        self._chosen = chosen
        self._loose = loose
        self._compared, self._counts, self._edges = bounds._compared, bounds._counts, bounds._edges

    def _outside(self, concept: int) -> BitMap:
        return self.everybody - union([self.sure(concept), self._chosen.get(concept, NOBODY)])

    def _possibly(self, concept: int) -> Step[BitMap]:
        if concept > 0 and isinstance(self._concepts[concept], Atom) and not self.focus:
            return union([self.sure(concept), self._chosen.get(concept, NOBODY)])
        return (yield from super()._possibly(concept))

    def _closed_for(self, form: AtLeast) -> dict[int, BitMap]:
        roles = self.world.schema.roles
        loose = self._loose.get(roles.family(form.role), NOBODY)
        if not loose:
            return {form.role: self.everybody}
        if roles.transitive_below(form.role):
            # A neighbour's new neighbours would be this one's too.
            loose = loose | self.count(1, form.role, loose)
        found = super()._closed_for(form)
        return found | {form.role: union([self.everybody - loose, found.get(form.role, NOBODY)])}
