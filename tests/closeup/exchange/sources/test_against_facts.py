"""A select over sources gives the rows that it would give if all their rows had been told."""

import csv
import random

import pytest

import closeup
from tests.kb.generator import Generator

SEEDS = range(12)


class Plain:
    """Schemas, sources and queries in AL+, where the plans alone decide which sources are read."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = lambda *choices: self.random.choice(choices)
        self.individuals, self.classes, self.roles = ["i0", "i1"], list("ABCDE"), ["r", "s"]

    def declarations(self):
        return ["Class: A, B, C, D, E", "Role: r, s", "Feature: f", "f Range integer", "Individual: i0, i1"]

    def statements(self):
        pairs = (self.random.sample(self.classes, 2) for _ in range(self.pick(1, 2, 3, 4)))
        axioms = [f"{one} {self.pick('SubClassOf', 'SubClassOf', 'DisjointWith')} {other}" for one, other in pairs]
        facts = [f"{self.pick('i0', 'i1')} Type {self.expression()}", f"i0 {self.role()} {self.pick('i0', 'i1')}"]
        return axioms + self.random.sample(facts, self.pick(0, 0, 1, 2))

    def role(self):
        return self.pick(*self.roles)

    def expression(self, depth=2):
        form = self.pick("leaf", "leaf", "and", "all", "all") if depth else "leaf"
        if form == "leaf":
            return "not " * (self.random.random() < 0.1) + self.pick(*self.classes)
        inner = f"({self.expression(depth - 1)})"
        return f"{self.role()} all {inner}" if form == "all" else f"{inner} and ({self.expression(depth)})"

    def select(self):
        selected = ["?x", "?y"][: self.pick(0, 1, 1, 1, 2)]
        variables = [*selected, *["?u", "?v"][: self.pick(0, 1, 2) if selected else self.pick(1, 2)]]
        ends = ((self.pick(*variables), self.pick(*variables, *variables[-1:])) for _ in range(self.pick(0, 1, 2)))
        atoms = [f"{one} {self.role()} {other}" for one, other in ends]
        typed = [one for one in variables if one not in "".join(atoms) or self.random.random() < 0.5]
        atoms += [f"{one} Type {self.expression(self.pick(0, 0, 1, 2))}" for one in typed]
        return (f"select {', '.join(selected)} where " if selected else "ask ") + ", ".join(atoms)


class Horn(Plain):
    """With `some`, `only` and `min` on their own, domains, ranges and unions."""

    def statements(self):
        ends = [f"{self.role()} {self.pick('Domain', 'Range')} {self.pick(*self.classes)}" for _ in range(2)]
        return super().statements() + ends[: self.pick(0, 1, 2)]

    def expression(self, depth=2):
        if not depth or self.pick(0, 0, 1):
            return "not " * (self.random.random() < 0.2) + self.pick(*self.classes[:3])
        quantifier = self.pick("some", "some", "some", "only", "only", "all", "min 2")
        return f"{self.pick('r', 'r', 'r', 's')} {quantifier} ({self.expression(depth - 1)})"

    def select(self):
        one, other = (self.expression(self.pick(0, 1, 2)) for _ in range(2))
        united = f"select ?x where ?x r ?y, ?y Type {one} union ?x r ?y, ?y Type {other}"
        return self.pick(super().select(), f"select ?x where ?x Type {one}", f"ask ?x Type {one}", united)


def random_source(generator):
    """Its definition, its rows, and the same as statements."""
    pick, names = generator.pick, [*generator.individuals, "n0", "n1", "n2"]
    kind, count = pick("class", "class", "class", "class", "role", "role", "feature"), pick(1, 1, 2, 3)
    if kind == "class":
        definition, rows = generator.expression(pick(0, 1, 2)), [[pick(*names)] for _ in range(count)]
        return definition, rows, [f"{name} Type {definition}" for (name,) in rows]
    definition = generator.role() if kind == "role" else "f"
    rows = [[pick(*names), pick(*names) if kind == "role" else pick("1", "2", "3")] for _ in range(count)]
    name, step = definition.removeprefix("inverse "), -1 if "inverse" in definition else 1
    return definition, rows, [f" {name} ".join(row[::step]) for row in rows]


def accepted(collection, lines):
    try:
        collection.tell("\n".join(lines), timeout=100)
    except closeup.Contradiction:
        return False
    return True


def compare(generator, sourced, loaded, folder):
    """Gives how many selects were compared."""
    declarations, statements = generator.declarations(), generator.statements()
    lines = declarations + (statements if accepted(loaded, declarations + statements) else ["Class: E"])
    assert accepted(sourced, lines) and accepted(loaded, lines)
    for number in range(6):
        definition, rows, facts = random_source(generator)
        if accepted(loaded, facts):
            with (folder / f"{number}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
            sourced.add_source(f"S{number}", definition, csv=file.name, header=False)
    compared = 0
    for query in (generator.select() for _ in range(5)):
        try:
            expected, found = loaded.select(query, timeout=100), sourced.select(query, timeout=100)
        except closeup.Undecided:
            continue
        assert (found, found.warnings) == (expected, []), (query, lines, sourced.sources(), found.plan)
        compared += 1
    return compared


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "make", [Plain, Horn, lambda seed: Generator(seed, 3, paths=seed % 5 == 0)], ids=["plain", "horn", "full"]
)
def test_sources_answer_as_their_rows_would_as_facts(fresh, tmp_path, make, seed):
    with fresh() as sourced, fresh() as loaded:
        assert compare(make(seed), sourced, loaded, tmp_path)
