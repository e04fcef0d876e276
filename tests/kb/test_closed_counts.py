"""Counts into something closed, whose members are too many to try one by one."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.budget import Budget
from kb.reasoner import gap
from kb.tableau.sat import Counter, Sat
from tests.kb.sparse import Sparse
from tests.kb.test_against_reference import check_answers, seeds

MANY = 1000
_COUNTS = [
    "{s} min {k} {M}",
    "{s} max {k} {M}",
    "{s} exactly {k} {M}",
    "{F} and {s} min {k} {M}",
    "{s} min {k} ({M} and {F})",
    "{s} min {k} ({M} and {F}) and {s} max {j} ({M} and {G})",
    "{s} min {k} ({M} and {F}) and {s} min {j} ({M} and not {F})",
    "{s} min {k} ({M} and {q} only {F})",
    "{s} min {k} ({M} and {q} some {F})",
    "{s} min {k} ({M} and {u} max {j} {F})",
    "{s} min {k} ({M} and {u} min {j} {M})",
    "{r} some ({F} and {s} min {k} {M})",
]


class Crowded(Sparse):
    """A closed class with members that are much the same, and counts about as large as the class."""

    def __init__(self, seed, individuals=3):
        super().__init__(seed, individuals)
        self.closed = self.pick("Document", self.classes[0])
        self.members = [f"m{number}" for number in range(self.pick(3, 4, 5))]
        self.individuals += self.members

    def query(self):
        template = self.pick(*_COUNTS).replace("{M}", self.closed).replace("{u}", self.role(self.simple))
        return self.fill(template.replace("{k}", str(self.pick(2, 3, 4, 5))).replace("{j}", str(self.pick(1, 2, 3))))

    def statements(self):
        lines = [f"{member} Type {self.closed}" for member in self.members]
        lines += [f"Closed: {self.closed}"] * (self.closed != "Document")
        shared = ["@ {r} {b}", "@ Type {F}", "@ Type {r} only {F}", "@ Type {s} max {n} {F}", "Closed: @ on {r}"]
        for line in self.some([*shared, "Closed: @ on {r} for {C}", "@ Type {r} some {F}"], 3, self.pick(0, 1, 2, 3)):
            alike = self.random.sample(self.members, len(self.members) - self.pick(0, 0, 1, 2))
            lines += [self._about(member, line) for member in alike]
        own = [self.fact() for _ in range(self.pick(0, 1, 3))] + [self.closure()] * self.pick(0, 1)
        return self.schema() + lines + own + [f"i0 Type {self.query()}"] * (self.random.random() < 0.2)

    @staticmethod
    def _about(member, line):
        if line.startswith("@ inverse "):
            _, _, role, other = line.split()
            return f"{other} {role} {member}"
        return line.replace("@", member)


@given(seeds)
@settings(max_examples=80)
def test_proxies_and_the_pigeonhole_equal_the_reference(fresh, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gap, "_WORTH_PROXIES", 0)
        generator = Crowded(seed)
        check_answers(fresh, generator, generator.statements())


@given(some.lists(some.integers(1, 6), max_size=5), some.integers(-1, 20))
def test_a_counter_adds_up_weights(weights, number):
    sat = Sat(Budget(100))
    inputs = [sat.variable() for _ in weights]
    enough = Counter(sat, zip(inputs, weights, strict=True)).at_least(number)
    for signs in product((1, -1), repeat=len(weights)):
        total = sum(weight for weight, sign in zip(weights, signs, strict=True) if sign > 0)
        chosen = [sign * literal for sign, literal in zip(signs, inputs, strict=True)]
        assert sat.solve([*chosen, -enough if total >= number else enough]) is None


def counts(collection, query):
    answer = collection.query(query, timeout=100)
    assert not answer.undecided
    return len(answer.yes), len(answer.no), len(answer.unknown)


@pytest.fixture
def pictures(c):
    """Each has a dog of its own, and one of 50 people."""
    lines = "d{n} Type Document\nd{n} depicts t{n}\nt{n} Type Dog\nd{n} depicts p{k}\np{k} Type Person"
    c.tell("\n".join(lines.format(n=n, k=n % 50) for n in range(MANY)))
    return c


def test_open_pictures_may_all_depict_anything(pictures):
    for query in ("inverse depicts min 500 Document", "inverse depicts exactly 250 Document"):
        assert counts(pictures, query) == (0, 0, 2050)
    assert counts(pictures, "inverse depicts max 1000 Document") == (2050, 0, 0)


@pytest.mark.parametrize("closure", ["Complete: d{n}", "Closed: d{n} on depicts for Dog"])
def test_nothing_gets_into_a_closed_picture(pictures, closure):
    pictures.tell("\n".join(closure.format(n=n) for n in range(MANY)))
    assert counts(pictures, "Dog and inverse depicts some Document") == (1000, 1050, 0)
    assert counts(pictures, "Dog and inverse depicts min 2 Document") == (0, 2050, 0)
    assert counts(pictures, "depicts some (Dog and inverse depicts min 2 Document)") == (0, 2050, 0)


def test_only_the_open_pictures_can_add_to_a_count(pictures):
    query = "{p0, t0, t999} and inverse depicts min %d Document"
    pictures.tell("\n".join(f"Complete: d{n}" for n in range(700)))
    unknown = {number: sorted(pictures.query(query % number, timeout=100).unknown) for number in (300, 301, 314, 315)}
    assert unknown == {300: ["p0", "t0", "t999"], 301: ["p0", "t0"], 314: ["p0"], 315: []}
    assert counts(pictures, query % 315) == (0, 2050, 0)
    pictures.retract("Complete: d1")
    assert counts(pictures, query % 315) == (0, 2049, 1)


def test_a_told_count_has_to_fit_into_the_class(c):
    c.tell("\n".join([*(f"a{n} Type A" for n in range(MANY)), "Closed: A", "Class: B", "x Type r min 200 A"]))
    assert counts(c, "r min 150 A") == (1, 0, 1000)
    assert counts(c, "r min 200 (A and B) and r min 200 (A and not B)") == (0, 0, 1001)
    assert counts(c, "r some (r min 1001 A)") == (0, 1001, 0)
    with pytest.raises(closeup.Contradiction, match="x Type r min 1001 A; Closed: A"):
        c.tell("x Type r min 1001 A")


def test_a_clash_that_is_too_large_to_list_says_so():
    assert (
        str(closeup.Contradiction([], "The clash is near x."))
        == "this contradicts the collection. The clash is near x."
    )
