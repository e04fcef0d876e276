"""Who is surely in a concept, by its structure alone. That is sound, but blind to reasoning by cases.

This is evaluation in Kleene's three-valued logic, a set at a time: `sure(C)` is the lower bound of C, and the
complement of `sure(-C)` is its upper bound. Bounds first and a full reasoner for the gap is the plan of PAGOdA, which
gets its bounds from Datalog programs. Ours come from the saturated ABox and the CBox.
"""

import copy
from collections.abc import Mapping, Sequence

from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, union
from kb.facts.strata import Counts, Stratum, counts_into
from kb.facts.values import Values
from kb.logic.automata import Automaton
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, Conjunction, Has, OneOf, Reaches, Related
from kb.reasoner.abox import ABox
from kb.trampoline import Step, each, run

Focus = tuple[BitMap, BitMap]
"""Those whose links are looked at, and those together with their neighbours."""

_LARGE, _LARGE_SHARE = 20_000, 1 / 4


class Bounds:
    def __init__(self, abox: ABox, given: Mapping[int, BitMap] | None = None, focus: Focus | None = None) -> None:
        """`given` holds concepts whose members were worked out elsewhere."""
        self.abox = abox
        self.given = given or {}
        self.focus = focus
        self.everybody = focus[1] if focus else abox.everybody
        self._concepts = abox.schema.concepts
        self._sure: dict[int, BitMap] = dict(self.given)
        self._compared: dict[int, tuple[BitMap, BitMap]] = {}
        self._groups: dict[frozenset[int], BitMap] = {}
        self._counts: dict[tuple[Edges | Stratum, int], tuple[BitMap, Counts]] = {}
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
        """The gap: those who are neither surely in the concept nor surely outside it."""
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
            self._sure[concept] = union([self._cut(self.abox.label(concept)), (yield from self._structural(concept))])
        return self._sure[concept]

    def _structural(self, concept: int) -> Step[BitMap]:
        form, everybody = self._concepts[concept], self.everybody
        match form:
            case Conjunction(parts) if concept > 0:
                found = everybody
                # Plain parts go first, since an empty set spares the costly ones.
                for part in sorted(parts, key=lambda part: isinstance(self._concepts[part], Conjunction | AtLeast)):
                    if found:
                        members = yield self._visit(part)
                        found = members if found is everybody else found & members
                return found
            case Conjunction(parts):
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
                # A comparison also fails for whoever surely has no value.
                lacking = (self.sure(-self._concepts.has(feature)) for feature in form.features)
                return holds if concept > 0 else union([fails, *lacking])
        return self._cut(self._inside(concept)) if concept > 0 else self._outside(-concept)

    def _inside(self, concept: int) -> BitMap:
        """Those who are in an atom or a `Has` by their told values and links, without a label."""
        match self._concepts[concept]:
            case Has(feature):
                return self.abox.owners(feature)
            case Atom(("uses", int(role))):
                return self.abox.links[role].domain
        return NOBODY

    def _outside(self, concept: int) -> BitMap:
        """Those for whom a label, a closure or a disjoint class denies the atom, or any that follows from it."""
        abox, found = self.abox, []
        for ancestor in abox.schema.ancestors(concept):
            found += [self._cut(abox.label(-ancestor)), abox.cbox.denied(ancestor, self.focus and self.everybody)]
            for group in abox.schema.rules.disjoint.get(ancestor, ()):
                if group not in self._groups:
                    self._groups[group] = union(self._cut(abox.label(member)) for member in group)
                found.append(self._groups[group] - abox.label(ancestor))
        return union(found)

    def _paths(self, form: Reaches, inside: bool, goal: BitMap) -> list[BitMap]:
        """By state, those who surely reach the goal or, unless `inside`, those who surely do not.

        Labels play no part, so an eventuality never counts as met because of itself.
        """
        key = (form.automaton, form.goal, inside)
        if key not in self._walked:
            if inside:
                self._walked[key] = _backwards(_at_final(form.automaton, goal), self._known_steps(form.automaton))
            else:
                possibly = self._possibly_reaching(form.automaton, self.everybody - goal)
                self._walked[key] = [self.everybody - some for some in possibly]
        return self._walked[key]

    def _known_steps(self, automaton: Automaton) -> list[tuple[int, Edges, int]]:
        links = self.abox.links
        return [(state, links[role], then) for state, moves in enumerate(automaton.moves) for role, then in moves]

    def _possibly_reaching(self, automaton: Automaton, possible_goals: BitMap) -> list[BitMap]:
        ends = _at_final(automaton, possible_goals)
        steps = self._known_steps(automaton)
        for state, moves in enumerate(automaton.moves):
            for role, then in moves:
                closed = self._closed_for(AtLeast(1, role, TOP))
                # Whoever is open on the role may have a new neighbour from which the goal is reached.
                ends[state] = ends[state] | (self.everybody - union(closed.values()))
                # Whoever is closed on a super-role may have the role to any of its neighbours by that one.
                steps += [(state, self.abox.links[above], then) for above in closed]
        return _backwards(ends, steps)

    def _at_most(self, form: AtLeast) -> Step[BitMap]:
        """Only a closure bounds the number of neighbours: by that of the known ones which may be in the filler."""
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
        schema, concepts = self.abox.schema, self._concepts
        closures = self.abox.cbox.on_family(schema.roles.family(form.role))
        if not closures:
            return {}
        # Each case of the filler has to lie within something that the role is closed for.
        above_each_case = [
            {TOP, form.filler}.union(*map(schema.ancestors, concepts.conjuncts(case)))
            for case in concepts.disjuncts(form.filler)
        ]
        found = {}
        for role in schema.roles.above(form.role):
            own = [
                ({one.filler, *concepts.disjuncts(one.filler)}, one.subjects) for one in closures if one.role == role
            ]
            first, *rest = (
                union(subjects for closed_for, subjects in own if not closed_for.isdisjoint(above))
                for above in above_each_case
            )
            if subjects := BitMap.intersection(first, *rest) if rest else first:
                found[role] = subjects
        return found

    def edges(self, role: int) -> Edges:
        if role not in self._edges:
            edges = self.abox.links[role]
            self._edges[role] = edges.only_from(self.focus[0]) if self.focus else edges
        return self._edges[role]

    def neighbours(self, role: int, sources: BitMap) -> BitMap:
        """Theirs, and perhaps others'."""
        if not self.focus and len(sources) > _LARGE:
            return union(stratum.range for stratum in self.abox.strata(role) if stratum.sources.intersect(sources))
        return self.edges(role).image(sources)

    def count(self, number: int, role: int, targets: BitMap, among: BitMap | None = None) -> BitMap:
        """Those with that many neighbours in the set; with `among`, at least those of them."""
        if not targets or not len(self.edges(role)):
            return NOBODY
        if not self.focus and len(targets) > _LARGE:
            targets = targets & self.edges(role).inverse.domain
        if not self._is_large(role, targets):
            return self._counted(self.edges(role), number, targets)
        strata = (stratum for stratum in self.abox.strata(role) if among is None or stratum.sources.intersect(among))
        return union(self._counted(stratum, number, targets) for stratum in strata)

    def _is_large(self, role: int, members: BitMap) -> bool:
        return not self.focus and len(members) > max(_LARGE, len(self.edges(role)) * _LARGE_SHARE)

    def _counted(self, edges: Edges | Stratum, number: int, targets: BitMap) -> BitMap:
        """The same scan often serves a concept and its complement."""
        key = (edges, len(targets))
        earlier = self._counts.get(key)
        if earlier is None or (earlier[0] is not targets and earlier[0] != targets):
            counts = edges.counts_into(targets) if isinstance(edges, Stratum) else counts_into(edges, targets)
            earlier = self._counts[key] = targets, counts
        return earlier[1](number)

    def _values(self, feature: int) -> Values:
        values = self.abox.values(feature)
        return values.among(self.everybody) if self.focus else values

    def _compare(self, concept: int, form: Compared | Related) -> tuple[BitMap, BitMap]:
        if concept not in self._compared:
            values = self._values(form.feature)
            if isinstance(form, Compared):
                self._compared[concept] = values.compare(form.sign, form.value)
            else:
                self._compared[concept] = values.compare_with(form.sign, self._values(form.other))
        return self._compared[concept]


def _at_final(automaton: Automaton, members: BitMap) -> list[BitMap]:
    return [members if state in automaton.final else NOBODY for state in range(len(automaton.moves))]


def _backwards(ends: Sequence[BitMap], steps: Sequence[tuple[int, Edges, int]]) -> list[BitMap]:
    """By state of an automaton, those from whom its steps lead to one of the ends of some state."""
    reached, new = [some.copy() for some in ends], list(ends)
    while any(new):
        following, new = new, [BitMap() for _ in ends]
        for state, edges, target in steps:
            found = edges.with_at_least(1, following[target]) - reached[state]
            new[state] |= found
            reached[state] |= found
    return reached
