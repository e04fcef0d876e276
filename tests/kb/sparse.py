"""Collections with few kinds of statement, and short queries.

A shortcut that leaves out what a query does not mention is only put to the test when most of it is not mentioned.
"""

from tests.kb.generator import CLASSES, Generator

_FACTS = [
    "{a} Type {C}",
    "{a} Type not {C}",
    "{a} Type {C} or {D}",
    "{a} {p} {b}",
    "{a} Type {r} some {F}",
    "{a} Type {r} only {F}",
    "{a} Type {s} max {n} {F}",
    "{a} Type {s} min 2 {F}",
    "{a} Type {C} or {r} some {F}",
    "{a} Type {C} or {r} only {F}",
    "{a} f {n}",
    "{a} Type f >= {n}",
]
_AXIOMS = [
    "{C} SubClassOf {D}",
    "{C} SubClassOf not {D}",
    "{C} and {D} SubClassOf {F}",
    "{C} SubClassOf {D} or {F}",
    "{C} SubClassOf {r} some {F}",
    "{C} SubClassOf {r} only {F}",
    "{C} SubClassOf {s} max {n} {F}",
    "{r} some {F} SubClassOf {C}",
    "{r} only {F} SubClassOf {C}",
    "{p} Domain {C}",
    "{p} Range {F}",
    "f Domain {C}",
    "{s} SubPropertyOf {r}",
    "Symmetric: {p}",
    "Functional: {s}",
]
_CLOSURES = [
    "Closed: {a}",
    "Closed: {a} on Type",
    "Closed: {a} on {r}",
    "Closed: {a} on {r} for {C}",
    "Closed: {a} on {r} for {F}",
    "Closed: {a} on f",
    "Closed: {C}",
    "Closed: {p}",
    "Closed: f",
    "Complete: {a}",
]
_QUERIES = [
    "{F}",
    "{r} some {F}",
    "{r} value {a}",
    "{r} only {F}",
    "{s} min 2 {F}",
    "{s} exactly {n} {F}",
    "{F} and {r} some {G}",
    "{r} some ({F} and {G})",
    "{r} some ({q} some {F})",
    "{r} some ({q} only {F})",
    "{r} only ({q} some {F})",
    "{r} some {F} and {q} no {G}",
]


class Sparse(Generator):
    def __init__(self, seed, individuals=5):
        super().__init__(seed, individuals)
        self.classes, self.roles = CLASSES, self.pick(["r"], ["depicts"], ["r", "s"], ["r", "t"], ["depicts", "r"])
        self.simple = [role for role in self.roles if role != "t"]
        self.uses = {"inverse"} if self.random.random() < 0.8 else set()

    def role(self, among=None):
        return "inverse " * ("inverse" in self.uses and self.random.random() < 0.45) + self.pick(*among or self.roles)

    def leaf(self):
        named = "{" + ", ".join(sorted({self.individual() for _ in range(self.pick(1, 1, 2, 6))})) + "}"
        rare = [f"(f > {self.pick(1, 2)})", "has f", "Document", f"({self.pick(*self.classes)} or {named})"]
        return self.pick(
            *self.classes * 2, named, named, "Thing", self.pick(*rare), f"(not {self.pick(*CLASSES, named)})"
        )

    def fill(self, template):
        one, other = self.random.sample(self.classes, 2)
        names = {"a": self.individual(), "b": self.individual(), "C": one, "D": other, "n": self.pick(1, 1, 2)}
        roles = {"p": self.pick(*self.roles), "r": self.role(), "q": self.role(), "s": self.role(self.simple)}
        return template.format(F=self.leaf(), G=self.leaf(), **names, **roles)

    def some(self, templates, kinds, lines):
        chosen = self.random.sample(templates, kinds)
        return [self.fill(self.pick(*chosen)) for _ in range(lines)]

    def query(self):
        return self.fill(self.pick(*_QUERIES))

    def fact(self):
        return self.fill(self.pick(*_FACTS, *[_FACTS[0], _FACTS[3]] * 5))

    def closure(self):
        return self.fill(self.pick(*_CLOSURES))

    def axiom(self):
        return self.fill(self.pick(*_AXIOMS))

    def schema(self):
        return ["Transitive: t"] * ("t" in self.roles) + self.some(_AXIOMS, 3, self.pick(0, 0, 1, 1, 2, 3))

    def statements(self):
        size = len(self.individuals)
        plain = [
            self.fill(self.pick(_FACTS[0], _FACTS[3], "{a} Type Document")) for _ in range(self.pick(1, size, 2 * size))
        ]
        facts = self.some(_FACTS, 2, self.pick(0, 1, 2, 3))
        return self.schema() + plain + facts + self.some(_CLOSURES, 2, self.random.randint(1, size))
