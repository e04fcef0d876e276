"""Selects with cycles, inequalities and untold values, and containment between them, against small finite models."""

from itertools import product

import pytest

import closeup
from tests.kb.generator import Generator
from tests.kb.models import Models
from tests.kb.reference import Parsed, Reference

SEEDS = range(25)
SIGNS = ["<", "<=", "=", "!=", ">", ">="]


class CyclicGenerator(Generator):
    """Few names, so that unnamed things and untold values often decide a row."""

    def __init__(self, seed):
        super().__init__(seed, individuals=3)
        self.classes, self.roles = ["A", "B"], self.pick(["r"], ["r", "t"], ["r", "s"], ["t"])
        self.simple = ["r", "s"] if "s" in self.roles else ["r"]
        self.valued, self.starred = seed % 2 == 0, seed % 3 == 0
        self.uses -= {"defined"} if self.valued else {"defined", "features"}

    def bound(self):
        return self.pick("has f", *(f"f {self.pick(*SIGNS)} {self.pick(1, 2, 3)}" for _ in range(3)))

    def schema(self):
        filler = f"({self.bound()})" if self.valued and self.pick(0, 1) else self.pick("A", "B", "Thing")
        axioms = [f"A SubClassOf {self.role()} some {filler}"] + [f"B SubClassOf {self.bound()}"] * self.valued
        return super().schema()[: self.pick(1, 2, 3)] + self.random.sample(axioms, self.pick(1, len(axioms)))

    def fact(self):
        valued = self.pick(f"Type {self.bound()}", f"Type ({self.bound()}) and ({self.bound()})", "f 1", "f 2", "f 3")
        return f"{self.individual()} {valued}" if self.valued and self.pick(0, 1) else super().fact()

    def step(self):
        return self.path() if self.starred and self.pick(0, 0, 1) else self.role()

    def atoms(self, selected, unequal=True):
        things = [*(one for one in selected if one != "?n"), *["?u", "?v", "?w"][: self.pick(1, 2, 3 - self.valued)]]
        terms = [*things * 5, *[self.individual()] * ("nominals" in self.uses)]
        atoms = [f"{self.pick(*terms)} {self.step()} {one}" for one in things if self.pick(0, 1, 1 - self.valued)]
        atoms += [f"{self.pick(*things)} {self.step()} {self.pick(*things)}"] * self.pick(0, 0, 1 - self.valued)
        if "?n" in selected or (self.valued and self.pick(0, 1, 1)):
            sign = self.pick(*(sign for sign in SIGNS if unequal or sign != "!="))
            rest = self.pick([], [f"{self.pick(*things)} f ?n"], *[[f"{self.pick(*things)} f ?m", f"?n {sign} ?m"]] * 2)
            atoms += [f"{self.pick(*things)} f ?n", *rest, *[f"?n {sign} 2"] * self.pick(0, 0, 0, 1)]
        typed = [one for one in things if one not in "".join(atoms) or self.random.random() < 0.2]
        atoms += [f"{one} Type {self.expression(self.pick(0, 0, 0, 1))}" for one in typed]
        return atoms + [" != ".join(things[-2:])] * (unequal and len(things) > 1 and self.pick(0, 0, 1))

    def head(self):
        return self.pick([], ["?x"], ["?x"], ["?x", "?y"], *[["?x", "?n"], ["?n"]] * self.valued)

    def written(self, selected, branches):
        return (f"select {', '.join(selected)} where " if selected else "ask ") + " union ".join(
            map(", ".join, branches)
        )

    def select(self):
        selected = self.head()
        return self.written(selected, [self.atoms(selected) for _ in range(self.pick(1, 1, 2))])

    def related_selects(self):
        """The first has some conditions of the second, and others, so that containment often holds."""
        selected = self.head()
        wider = [self.atoms(selected, unequal=False) for _ in range(self.pick(1, 1, 2))]
        shared = [one for one in wider[0] if " f " in one or "?n" in one or self.pick(0, 1, 1)]
        narrow = (self.atoms(selected) + shared)[:9] if self.pick(0, 1) else self.atoms(selected)
        return self.written(selected, [narrow]), self.written(selected, wider)


def certain(models, text):
    select, ids = models.parsed.select(text), models.parsed.individuals
    rows = product(*(models.range_of(variable, ids) for variable in select.variables))
    return {row for row in rows if not models.solver.solve([-models.matches(select, [ids.get(x, x) for x in row])])}


def is_refuted(models, *texts):
    narrow, wide = map(models.parsed.select, texts)
    rows = product(*(models.range_of(variable, models.things) for variable in narrow.variables))
    return any(models.solver.solve([models.matches(narrow, row), -models.matches(wide, row)]) for row in rows)


def agrees(found, expected, parsed, known=None):
    """Small models nearly always do; larger ones are tried before failing."""
    return any(found == expected(Models(parsed, extra, known)) for extra in (2, 4, 6))


@pytest.mark.parametrize("seed", SEEDS)
def test_selects(fresh, seed):
    generator = CyclicGenerator(seed)
    lines = generator.declarations() + generator.schema() + [generator.fact() for _ in range(generator.pick(2, 4))]
    reference = Reference(lines)
    with fresh() as collection:
        if reference.consistent():
            collection.tell("\n".join(lines))
            for text in (generator.select() for _ in range(4)):
                try:
                    found = set(collection.select(text, timeout=100))
                except closeup.Undecided:
                    continue
                assert agrees(found, lambda one, text=text: certain(one, text), reference.parsed, reference), (
                    lines,
                    text,
                )


@pytest.mark.parametrize("seed", SEEDS)
def test_containment(fresh, seed):
    generator = CyclicGenerator(seed)
    lines = generator.declarations() + generator.schema()
    with fresh() as collection:
        if Reference(lines).consistent():
            collection.tell("\n".join(lines))
            for pair in (generator.related_selects() for _ in range(4)):
                try:
                    refuted = not collection.contains(*pair, timeout=3)
                except closeup.Undecided:
                    continue
                assert agrees(refuted, lambda models, pair=pair: is_refuted(models, *pair), Parsed(lines)), (
                    lines,
                    pair,
                )
