"""Random schemas with keys, and a search for small counter-examples that shares nothing with the keys' code."""

import random
from itertools import permutations, product

from kb.language import statements as st
from tests.kb.models import Models
from tests.kb.reference import Parsed

DECLARATIONS = ["Class: A, B, C", "Feature: f, g", "f Range integer", "g Range decimal", "Functional: r, s"]
PATHS = ["f", "f", "g", "g", "r", "s", "r.f", "r.g", "s.f", "r.s"]
SIMPLE = ["{0} SubClassOf {1}", "{0} SubClassOf {r} only {1}", "{r} Range {0}", "{r} Domain {0}"]
HARD = [
    "{0} SubClassOf {1} or {2}",
    "Thing SubClassOf {0} or {1}",
    "{0} DisjointWith {1}",
    "{0} SubClassOf {r} some {1}",
    "{r} some {0} SubClassOf {1}",
    "{0} SubClassOf inverse {r} only {1}",
    "{0} SubClassOf inverse {r} some {1}",
    "{0} SubClassOf inverse {r} max 1 {1}",
    "Functional: inverse {r}",
    "r SubPropertyOf s",
    "Symmetric: {r}",
    "{0} SubClassOf {{i0}}",
    "{0} SubClassOf {r} some {{i0}}",
    "{0} SubClassOf f = 1",
    "{0} SubClassOf f > 1",
    "{0} SubClassOf f = g",
]


class Schemas:
    def __init__(self, seed, hard):
        self.random = random.Random(seed)
        self._axioms = SIMPLE * 2 + HARD * hard

    def pick(self, *choices):
        return self.random.choice(choices)

    def axiom(self):
        return self.pick(*self._axioms).format(*self.random.sample("ABC", 3), r=self.pick("r", "s"))

    def key(self, regular=True):
        paths = [self.pick(*PATHS) for _ in range(self.pick(1, 1, 1, 2))]
        stems = ["", *(path[:2] for path in paths if "." in path)] if regular else ["", "", "r.", "s."]
        tail = self.pick("", f" determines {self.pick(*stems)}{self.pick(*'fgrs')}")
        against = self.pick("", "", "", f" against {self.pick(*'ABC')}")
        return f"Key: {self.pick(*'AAABBC')}{against} ({', '.join(paths)}){tail}"

    def schema(self):
        axioms = [self.axiom() for _ in range(self.random.randint(1, 4))]
        return [*DECLARATIONS, "Individual: i0", *axioms, *(self.key() for _ in range(self.random.randint(2, 5)))]


class KeyedModels(Models):
    """Models of the keys too, in which each member of a key's classes has a value on each of its paths."""

    def __init__(self, lines, extra):
        super().__init__(Parsed(lines), extra)

    def refutes(self, line):
        """The line must be the last statement; it is not itself assumed."""
        key = self.parsed.statements[-1]
        assert isinstance(key, st.Key), line
        # Unnamed things are all alike, so the first two stand for any.
        pairs = permutations([*self.parsed.everybody, 1, 2], 2)
        valued = [(x, y, [self._has(thing, path) for thing in (x, y) for path in key.all_paths]) for x, y in pairs]
        broken = self.some(self.every([self._breaks(key, x, y), *has]) for x, y, has in valued)
        # A model that exists is found soon. Proving that there is none can take very long.
        self.solver.conf_budget(3000)
        return bool(self.solver.solve_limited([broken]))

    def _axioms(self, statement):
        if not isinstance(statement, st.Key):
            return super()._axioms(statement)
        if statement is self.parsed.statements[-1]:
            return []
        valued = [
            self.some([-self.exists(x), -self.holds(x, members), self._has(x, path)])
            for x, members, path in product(self.things, (statement.of, statement.against), statement.all_paths)
        ]
        return valued + [-self._breaks(statement, x, y) for x, y in product(self.things, repeat=2)]

    def _breaks(self, key, x, y):
        members = [self.exists(x), self.exists(y), self.holds(x, key.of), self.holds(y, key.against)]
        agreed = [self._agree(x, y, path) for path in key.paths]
        return self.every([*members, *agreed, -self._agree(x, y, key.determines)])

    def _has(self, thing, path):
        return self.some(self._ends(thing, path))

    def _agree(self, x, y, path):
        return self.some(map(self.every, zip(self._ends(x, path), self._ends(y, path), strict=True)))

    def _ends(self, thing, path):
        """For each thing or value, whether the path leads to it."""
        if ("ends", thing, path) not in self.memo:
            if not path:
                found = [self.true if other == thing else -self.true for other in self.things]
            elif path[0].name.id in self.values:
                found = [self.pool.id((thing, path[0].name.id, value)) for value in self.values[path[0].name.id]]
            else:
                links = [self.link(thing, path[0], other) for other in self.things]
                onward = zip(*(self._ends(other, path[1:]) for other in self.things), strict=True)
                found = [self.some(map(self.every, zip(links, ends, strict=True))) for ends in onward]
            self.memo["ends", thing, path] = found
        return self.memo["ends", thing, path]
