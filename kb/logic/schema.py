"""The TBox: the axioms of a collection, with its role hierarchy, prepared for reasoning.

Acyclic definitions are unfolded where they are used, and every other axiom is absorbed into rules. Queries add
concepts to its table and fill its caches, which several threads may do at once. Nothing else in it ever changes.
"""

import copy
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from kb.algorithms import reachable
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.vocabulary import Vocabulary
from kb.logic import relations
from kb.logic.absorption import Rules
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, Concepts, Conjunction, Has, OneOf, Reaches, Related
from kb.logic.relations import tuple_identity_rules
from kb.logic.roles import Roles, signed
from kb.logic.translation import ForComputed, Translator
from kb.trampoline import Step, run

MAX_UNFOLDINGS = 12
"""How many steps the tableau takes to fulfil a `*` before it gives up on finding a model."""


class AtMost(NamedTuple):
    """At most `room` neighbours by the role are in the filler."""

    role: int
    filler: int
    room: int


class Schema:
    def __init__(self, axioms: Sequence[st.Statement], vocabulary: Vocabulary) -> None:
        self.axioms = axioms
        self.vocabulary = vocabulary
        self.concepts = Concepts()
        self.relations = {axiom.name.id: axiom.arity for axiom in axioms if isinstance(axiom, st.Relation)}
        self.proper = -self.concepts.atom(relations.TUPLE) if self.relations else TOP
        """Holds for all but the tuples of relations, which the reasoner treats as things."""
        axioms = list(relations.spelled_out(axioms, vocabulary)) if self.relations else axioms
        self.roles = Roles(axioms)
        self.rules = Rules(self.concepts)
        self.defined = defined_names(axioms)
        self.integers = builtins.INTEGERS | {
            axiom.feature.id for axiom in axioms if isinstance(axiom, st.FeatureRange) and axiom.range == "integer"
        }
        self.closed: frozenset[int] = frozenset()
        """Concepts that only named individuals are in."""
        self.closed_roles: frozenset[int] = frozenset()
        self._domains: dict[int, int] = {}
        self._ancestors: dict[int, set[int]] = {}
        self._tuple_rules: dict[AtLeast, list[int]] = {}
        self._abbreviations = _abbreviations(axioms)
        self._translator = Translator(self.concepts, self._abbreviations)
        for axiom in axioms:
            self._add(axiom)
        self.universal = self._relative(self.rules.universal)

    def concept(self, expression: s.Expr, computed: ForComputed | None = None) -> int:
        return self._translator.concept(expression, computed)

    def named(self, class_id: int) -> int:
        if class_id not in self._abbreviations:
            return self.concepts.atom(class_id)
        return self.concept(s.Class(s.Name(id=class_id)))

    def closing(self, names: Collection[int]) -> "Schema":
        """The same schema, where these classes, roles and features hold of named individuals only."""
        closed = copy.copy(self)
        closed.closed_roles = frozenset(id for id in names if self.vocabulary.kind(id) is s.Kind.ROLE)
        closed.closed = frozenset(concept for id in names for concept in self.markers(id))
        closed._domains = {}
        return closed

    def assuming(self, axioms: Iterable[int]) -> "Schema":
        """The same schema, where these concepts hold of everything as well."""
        extended = copy.copy(self)
        extended.universal = self.concepts.both([self.universal, self._relative(axioms)])
        return extended

    def markers(self, name: int) -> list[int]:
        """The concepts that a thing is in when it takes part in the class, feature or role."""
        kind = self.vocabulary.kind(name)
        if kind is s.Kind.ROLE:
            return [self.concepts.atom(("uses", role)) for role in (name, -name)]
        return [self.concepts.atom(name) if kind is not s.Kind.FEATURE else self.concepts.has(name)]

    def is_closed(self, concept: int) -> bool:
        return concept in self.closed or (concept > 0 and isinstance(self.concepts[concept], OneOf))

    def primitive(self, kind: s.Kind) -> list[int]:
        return [id for id in self.vocabulary.of_kind(kind) if id not in self.defined]

    def domain(self, role: int) -> int:
        if role not in self._domains:
            above = self.roles.above(role)
            told = [concept for other in above for concept in self.rules.domains.get(other, ())]
            uses = [self.concepts.atom(("uses", other)) for other in above if abs(other) in self.closed_roles]
            self._domains[role] = self.concepts.both(told + uses)
        return self._domains[role]

    def consequences(self, concept: int) -> Sequence[int]:
        """What else holds of the same thing, without a choice."""
        form = self.concepts[concept]
        if isinstance(form, Reaches):
            unrolled = self.concepts.unrolled(form)
            return self.concepts.conjuncts(unrolled if concept > 0 else -unrolled)
        if concept < 0:
            return ()
        if isinstance(form, Conjunction):
            return form.parts
        if isinstance(form, AtLeast):
            domain = self.concepts.conjuncts(self.domain(form.role))
            return [*domain, *self._tuple_identity_rules(form)] if self.relations and form.role > 0 else domain
        if isinstance(form, Compared | Related):
            return [self.concepts.has(feature) for feature in form.features]
        if isinstance(form, Has) and form.feature in builtins.SHARES:
            return [self.concepts.has(builtins.IMAGE), *self.rules.unfoldings.get(concept, ())]
        return self.rules.unfoldings.get(concept, ())

    def local(self, concept: int) -> Sequence[int]:
        """What the tableau may assert of the same thing because of this concept alone."""
        is_choice = concept < 0 and isinstance(self.concepts[concept], Conjunction)
        if bounded_form := self.bounded_form(concept):
            return [bounded_form, *self.consequences(concept)]
        return self.concepts.disjuncts(concept) if is_choice else self.consequences(concept)

    def bounded_form(self, concept: int) -> int | None:
        """For an eventuality, the stronger concept that it is fulfilled soon. That one cannot be put off for ever."""
        form = self.concepts[concept]
        if concept > 0 and isinstance(form, Reaches) and form.within is None:
            return self.concepts.reaches(form.automaton, form.state, form.goal, MAX_UNFOLDINGS)
        return None

    def ancestors(self, concept: int) -> set[int]:
        """The atoms and features that follow from it, and itself."""
        if concept not in self._ancestors:
            found = reachable([concept], self.consequences)
            atoms = {one for one in found if one > 0 and isinstance(self.concepts[one], Atom | Has)}
            self._ancestors[concept] = atoms | {concept}
        return self._ancestors[concept]

    def plainly_disjoint(self, one: int, other: int) -> bool:
        """Whether they lie below different members of one `Disjoint`."""
        groups = ((atom, group) for atom in self.ancestors(one) for group in self.rules.disjoint.get(atom, ()))
        return any((group & self.ancestors(other)) - {atom} for atom, group in groups)

    def at_mosts(self, form: AtLeast) -> list[AtMost]:
        """What the complement of the form asks of neighbours. A transitive role passes the restriction on."""
        passed = [
            AtMost(role, self.concepts.at_least(1, role, form.filler), 0)
            for role in self.roles.transitive_below(form.role)
        ]
        return [AtMost(form.role, form.filler, form.number - 1), *passed]

    def _tuple_identity_rules(self, form: AtLeast) -> list[int]:
        if form not in self._tuple_rules:
            self._tuple_rules[form] = tuple_identity_rules(form, self.concepts, self.relations, self.plainly_disjoint)
        return self._tuple_rules[form]

    def _relative(self, axioms: Iterable[int]) -> int:
        return self.concepts.either([-self.proper, self.concepts.both(axioms)])

    def _add(self, axiom: st.Statement) -> None:
        concepts, rules = self.concepts, self.rules
        match axiom:
            case st.SubClass(sub, sup):
                self._include(self.concept(sub), self.concept(sup))
            case st.Equivalent(s.Class(name), right) if self._abbreviations.get(name.id) == right:
                pass
            case st.Equivalent(left, right):
                self._include(self.concept(left), self.concept(right))
                self._include(self.concept(right), self.concept(left))
            case st.Disjoint(classes):
                rules.add_disjoint([self.concept(expression) for expression in classes])
            case st.Domain(role, domain) if self.vocabulary.kind(role.name.id) is s.Kind.FEATURE:
                self._include(concepts.has(role.name.id), self.concept(domain))
            case st.Domain(role, domain):
                rules.domains[signed(role)].append(self.concept(domain))
            case st.Range(role, filler):
                rules.domains[-signed(role)].append(self.concept(filler))
            case st.Characteristic("Functional", role) if self.vocabulary.kind(role.name.id) is s.Kind.ROLE:
                rules.domains[signed(role)].append(-concepts.at_least(2, signed(role), TOP))

    def _include(self, sub: int, sup: int) -> None:
        for case in self.concepts.disjuncts(sub):
            if case > 0 and isinstance(self.concepts[case], Atom):
                self._include_atom(case, sup)
            else:
                for part in self.concepts.conjuncts(sup):
                    self.rules.add(self.concepts.either([-case, part]))

    def _include_atom(self, atom: int, sup: int) -> None:
        """A restriction stays with the class that it is told of, where it is cheapest."""
        for part in self.concepts.conjuncts(sup):
            if isinstance(self.concepts[part], AtLeast):
                self.rules.unfoldings[atom].append(part)
            else:
                self.rules.add(self.concepts.either([-atom, part]))


def defined_names(axioms: Iterable[st.Statement]) -> set[int]:
    defined = set()
    for axiom in axioms:
        match axiom:
            case st.Equivalent(s.Class(name), _) | st.InverseOf(name, _):
                defined.add(name.id)
    return defined


def _abbreviations(axioms: Iterable[st.Statement]) -> dict[int, s.Expr]:
    """One definition for each defined class, leaving out enough to break every cycle."""
    definitions: dict[int, s.Expr] = {}
    for axiom in axioms:
        if isinstance(axiom, st.Equivalent) and isinstance(axiom.left, s.Class):
            definitions.setdefault(axiom.left.name.id, axiom.right)
    finished: dict[int, bool] = {}
    cyclic = set()

    def visit(id: int) -> Step[None]:
        finished[id] = False
        for name in s.names_in(definitions[id]):
            if name.id in definitions and name.id not in finished:
                yield visit(name.id)
            elif finished.get(name.id) is False:
                cyclic.add(name.id)
        finished[id] = True

    for id in definitions:
        if id not in finished:
            run(visit(id))
    return {id: definition for id, definition in definitions.items() if id not in cyclic}
