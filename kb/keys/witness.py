"""Tries to extend a graph to a model of the schema and its keys, in which its nodes stay apart.

The tableau knows nothing of keys. But its models hang trees of unnamed things from the nodes, and those can be given
values of their own, so they agree with nothing. `obstacle` names the cases in which that argument fails.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from kb.budget import Budget
from kb.keys.graph import Graph
from kb.keys.rules import Rule, Steps
from kb.language.printer import quote
from kb.language.values import Datatype, Value
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, OneOf, Related
from kb.logic.constants import constants, samples
from kb.logic.reach import Reach
from kb.logic.roles import is_feature
from kb.tableau.problem import Claim, Node, Problem
from kb.tableau.tableau import Tableau, postponed

Owners = list[tuple[int, int]]
"""The things and features that have one and the same value."""


class Witness:
    def __init__(self, graph: Graph, claims: Sequence[Claim], budget: Budget) -> None:
        """`claims` are those that may be asked for."""
        self._graph = graph
        self._schema = schema = graph.schema
        self._claims = claims
        self._budget = budget
        links = ((source, step) for source, step, target in graph.edges if target in graph.types)
        self._assertions = [*graph.types.items(), *((source, schema.domain(role)) for source, role in links)]
        self._assertions += [(id, concept) for members, concept in schema.rules.asserted for id in members]
        self._reach = Reach(schema, [concept for _, concept in [*self._assertions, *claims]])
        self._forms = [schema.concepts[concept] for concept in self._reach.concepts]
        self.individuals = sorted({id for form in self._forms if isinstance(form, OneOf) for id in form.members})
        self._things = sorted({*self.individuals, *(node for node, _ in self._assertions)})
        self._tableau = self._new_tableau(self._reach)

    def allows(self, claims: Sequence[Claim]) -> bool:
        return _decided(self._tableau, claims)

    @property
    def may_force_merges(self) -> bool:
        """Whether something other than a plain functional role could make two things one."""
        concepts = self._schema.concepts
        counts = [form for c in self._reach.concepts if c < 0 and isinstance(form := concepts[c], AtLeast)]
        return bool(self.individuals) or not all(form.number == 1 or self._is_functionality(form) for form in counts)

    def obstacle(self, rules: Sequence[Rule], apart: tuple[int, int]) -> str | None:
        """Why a model with all the claims might still break a key, or have the two nodes equal."""
        paths = [one.paths for one in rules if self._may_have_members(one.of) and self._may_have_members(one.against)]
        steps = {step for some in paths for path in some for step in path}
        features = {step for step in steps if is_feature(step, self._schema.vocabulary)}
        for role in sorted(steps - features):
            if self._may_converge(role):
                return f"the schema may make further things share their {self._name(role)}"
        for some in paths if self._reach.some_fillers else ():
            tight = [path for path in some if self._is_tight(path)]
            if len(tight) == len(some) or any(len(path) > 1 for path in tight):
                return f"the values of {self._name(tight[0][-1])} are restricted, and unnamed things may need them"
        return self._unvalued([feature for feature in sorted(features) if self._is_tight((feature,))], apart)

    def _new_tableau(self, reach: Reach) -> Tableau:
        schema = self._schema
        nodes = {id: Node({schema.universal, TOP if id in self._graph.types else schema.proper}) for id in self._things}
        for id, concept in self._assertions:
            nodes[id].assertions.add(concept)
        for source, role, target in self._graph.edges:
            if target in nodes:
                nodes[source].links.setdefault(target, set()).update(schema.roles.above(role))
                nodes[source].flexible.update((target, family) for family in reach.families)
        return Tableau(Problem(schema, reach, nodes, set(nodes), whole=True), self._budget)

    def _is_functionality(self, form: AtLeast) -> bool:
        plain = form.number == 2 and form.filler == TOP and form.role in self._graph.functional
        return plain and self._schema.roles.is_rigid(form.role)

    def _may_have_members(self, concept: int) -> bool:
        return concept < 0 or concept in self._reach.concepts or not isinstance(self._schema.concepts[concept], Atom)

    def _may_converge(self, role: int) -> bool:
        """Whether a model may need a link by the role that the graph lacks, to something that has another."""
        roles, wanted = self._schema.roles, self._reach.some_fillers
        related = (step for _, step, _ in self._graph.edges if step in roles.relatives(role))
        return (
            roles.family(-role) in wanted
            or (roles.family(role) in wanted and bool(self._reach.closed_for_unnamed))
            or any(role not in roles.above(step) for step in related)
        )

    def _is_tight(self, path: Steps) -> bool:
        """Whether it ends in a feature that cannot simply be given a new value each time."""
        vocabulary, last = self._schema.vocabulary, path[-1]
        compared = any(isinstance(form, Compared | Related) and last in form.features for form in self._forms)
        return is_feature(last, vocabulary) and (compared or vocabulary.datatype(last) is Datatype.BOOLEAN)

    def _unvalued(self, keyed: Collection[int], apart: tuple[int, int]) -> str | None:
        """Picks values for the tight features, equal just where the graph has them equal."""
        slots = dict(self._slots(keyed))
        choices = {node: self._choices(node, owners, len(slots)) for node, owners in slots.items()}
        offered = [claim for some in choices.values() for _, claims in some for claim in claims]
        if not offered:
            return None
        tableau = self._new_tableau(Reach(self._schema, [*self._reach.concepts, *(concept for _, concept in offered)]))
        claims, picked = list(self._claims), dict[int, Value | int | None]()
        for node in sorted(slots, key=lambda node: len(choices[node])):
            rivals = (other for other in picked if {node, other} == set(apart) or _overlap(slots[node], slots[other]))
            taken = {picked[other] for other in rivals} - {None}
            fitting = (one for one in choices[node] if one[0] not in taken and _decided(tableau, [*claims, *one[1]]))
            if (choice := next(fitting, None)) is None:
                return f"the values of {self._name(slots[node][0][1])} are restricted, and may have to be equal"
            picked[node], claims = choice[0], claims + choice[1]
        return None

    def _slots(self, keyed: Collection[int]) -> Iterator[tuple[int, Owners]]:
        """By its node, each value to pick. One that the graph does not ask for has a negative number."""
        owners: dict[int, Owners] = defaultdict(list)
        for source, step, target in sorted(self._graph.edges):
            if target not in self._graph.types:
                owners[target].append((source, step))
        yield from ((node, some) for node, some in owners.items() if any(self._is_tight((f,)) for _, f in some))
        present = {owner for some in owners.values() for owner in some}
        absent = [(thing, feature) for thing in self._things for feature in keyed if (thing, feature) not in present]
        yield from ((-number, [owner]) for number, owner in enumerate(absent, 1))

    def _choices(self, node: int, owners: Owners, spread: int) -> list[tuple[Value | int | None, list[Claim]]]:
        concepts, datatype = self._schema.concepts, self._schema.vocabulary.datatype(owners[0][1])
        known = [value for feature in {feature for _, feature in owners} for value in constants(feature, self._forms)]
        fixed = self._graph.constants
        values = [fixed[node]] if node in fixed else samples(known, datatype, spread)
        lacking: list[Claim] = [(thing, -concepts.has(feature)) for thing, feature in owners]
        equal = [(v, [(thing, concepts.of(Compared(f, "=", v))) for thing, f in owners]) for v in values]
        return [(None, lacking), *equal] if node < 0 else [*equal]

    def _name(self, step: int) -> str:
        return "inverse " * (step < 0) + quote(self._schema.vocabulary[abs(step)].name)


def _overlap(one: Owners, other: Owners) -> bool:
    return not {feature for _, feature in one}.isdisjoint(feature for _, feature in other)


def _decided(tableau: Tableau, claims: Sequence[Claim]) -> bool:
    verdict = tableau.decide(*claims)
    if not isinstance(verdict, bool):
        raise postponed()
    return verdict
