"""The class hierarchy that the TBox implies, and the classes that it leaves no room for.

Classification starts from the told subsumers, as usual. Our own part is to test the remaining candidates together.
"""

from kb.algorithms import minimal
from kb.budget import Budget
from kb.explain.relevance import relevant
from kb.language import statements as st
from kb.language.syntax import Kind
from kb.logic.concepts import BOTTOM, Atom, Conjunction
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.reasoner.subsumption import Satisfiability


class Hierarchy:
    def __init__(self, schema: Schema, budget: Budget) -> None:
        self._schema = schema
        self._budget = budget
        self._concepts = {id: schema.named(id) for id in schema.vocabulary.of_kind(Kind.CLASS)}
        self._atoms = {c: id for id, c in self._concepts.items() if schema.concepts[c] == Atom(id) and c > 0}
        self._abbreviations = self._concepts.keys() - self._atoms.values()
        self._asserted = [concept for _, concept in schema.rules.asserted]
        self._satisfiability: Satisfiability | None = None
        self.empty: set[int] = set()
        self.above: dict[int, set[int]] = {}
        """For each class that can have members, all that contain it, itself included."""
        for id, concept in self._concepts.items():
            self._classify(id, concept)

    def parents(self, id: int) -> list[int]:
        """The smallest classes that strictly contain it."""
        strict = {other for other in self.above[id] if id not in self.above[other]}
        covered = {far for near in strict for far in self.above[near] if near not in self.above[far]}
        return sorted(strict - covered)

    def equivalents(self, id: int) -> list[int]:
        return sorted(other for other in self.above[id] if other != id and id in self.above[other])

    def why_empty(self, id: int) -> list[st.Statement]:
        def empties(axioms: list[st.Statement]) -> bool:
            schema = Schema(axioms, self._schema.vocabulary)
            return not Satisfiability(schema, [schema.named(id)], self._budget).exists(schema.named(id))

        return minimal(relevant(self._schema.axioms, [id]), empties)

    def _classify(self, id: int, concept: int) -> None:
        schema = self._schema
        reached = Reach(schema, [concept, *self._asserted]).concepts
        told = schema.ancestors(concept)
        if not (self._is_plain(reached, told) or self._exists(concept)):
            self.empty.add(id)
            return
        # An atom that the tableau cannot come to assert is false in the models that it finds.
        candidates = [*(self._atoms[c] for c in reached - told if c in self._atoms), *(self._abbreviations - {id})]
        doubted = [other for other in candidates if self._required(self._concepts[other]) <= reached]
        self.above[id] = {id, *(self._atoms[c] for c in told if c in self._atoms), *self._implied(concept, doubted)}

    def _required(self, concept: int) -> set[int]:
        return {part for part in self._schema.concepts.conjuncts(concept) if part in self._atoms}

    def _implied(self, concept: int, classes: list[int]) -> list[int]:
        """Most are not, and one model outside several of them shows that for all."""
        if not classes or self._exists(concept, *(-self._concepts[other] for other in classes)):
            return []
        half = len(classes) // 2
        return self._implied(concept, classes[:half]) + self._implied(concept, classes[half:]) if half else classes

    def _is_plain(self, reached: set[int], told: set[int]) -> bool:
        """Whether it has nothing but superclasses, and no two of them are disjoint."""
        schema = self._schema
        if self._asserted or BOTTOM in reached or any(concept in schema.rules.joint for concept in reached):
            return False
        only_classes = all(one > 0 and isinstance(schema.concepts[one], Atom | Conjunction) for one in reached)
        groups = [group for atom in told for group in schema.rules.disjoint.get(atom, ())]
        return only_classes and len(groups) == len(set(groups))

    def _exists(self, *concepts: int) -> bool:
        if self._satisfiability is None:
            both_ways = [sign * concept for concept in self._concepts.values() for sign in (1, -1)]
            self._satisfiability = Satisfiability(self._schema, both_ways, self._budget)
        return self._satisfiability.exists(*concepts)
