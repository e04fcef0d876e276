"""Random edits and restarts, with each answer held against views off and against the plain tableau."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from PIL import Image

import closeup
from kb import base
from kb.facts import edges
from kb.query import run as query_run
from kb.reasoner import focus
from tests.kb.generator import Generator
from tests.kb.reference import Reference
from tests.kb.sparse import Sparse


class Walk:
    """Random edits, with the statements that should be in force kept beside the collection."""

    def __init__(self, make, seed, collection, pictures):
        self.generator, self.collection, self.pictures = make(seed, individuals=6), collection, pictures
        self.random = random.Random(seed)
        if self.random.random() < 0.5:
            self.generator.uses -= {"complex", "general", "transitive", "hierarchy"}
        self.base = self.generator.declarations() + [
            one for one in self.generator.schema() if "Equiv" in one or "Trans" in one
        ]
        collection.tell("\n".join(self.base))
        self.told, self.past = frozenset(), []
        self.queries = [self.generator.query() for _ in range(3)]
        self.queries += [f"({one}) {self.random.choice(['and', 'or'])} {self.generator.leaf()}" for one in self.queries]
        self.queries.append(f"{self.generator.role()} value {self.generator.individual()}")
        self.likes = [f"({self.queries[0]}) and like {example} by v within 0.5" for example in ("i0", "(A or {i1})")]
        self.likes += [
            self.likes[0].replace("0.5", "0.3"),
            "like i0 by v within 0.6",
            "like i0 by v within 0.2",
            f"r some (like i0 by v) or {self.queries[1]}",
            "like Document",
            "like another B by v within 0.3",
        ]
        for name in self.generator.individuals[: self.random.choice([1, 6, 6])]:
            self.add_vectors(name)
        self.past.clear()

    def attempt(self, edit, text, told):
        revision = self.collection.revision
        try:
            edit(text, timeout=100)
        except closeup.Contradiction:
            assert not Reference([*self.base, *told]).consistent()
        if self.collection.revision != revision:
            self.past.append(self.told)
            self.told = told

    def tell(self):
        generator = self.generator
        statement = self.random.choice([generator.fact] * 5 + [generator.closure] * 3 + [generator.axiom])()
        known = {
            line
            for line in self.told
            if Reference([*self.base, line]).parsed.statements[-1:]
            == Reference([*self.base, statement]).parsed.statements[-1:]
        }
        if not known:
            self.attempt(self.collection.tell, statement, self.told | {statement})

    def retract(self):
        # Retracting a part of what `Complete` stands for spells the rest out, which is tested elsewhere.
        whole = sorted(line for line in self.told if not line.endswith(("on Type", "on depicts")))
        for statement in self.random.sample(whole, min(1, len(whole))):
            self.attempt(self.collection.retract, statement, self.told - {statement})

    def undo(self):
        if self.past:
            self.collection.undo(timeout=100)
            self.told = self.past.pop()

    def restart(self):
        self.collection.close()
        self.collection = closeup.open(self.collection.location)

    def add_vectors(self, name=None):
        angle = self.random.random() * np.pi
        self.collection.add_vectors("v", [name or self.generator.individual()], [[np.cos(angle), np.sin(angle)]])
        self.past.append(self.told)

    def index(self):
        Image.new("RGB", (8, 8), self.random.choice(["red", "blue"])).save(
            self.pictures / f"{self.random.randrange(2)}.png"
        )
        self.collection.index(self.pictures)
        self.base += [
            f"{closeup.quote(name)} Type Document" for name in self.collection.query("has path", views=False).yes
        ]

    def compare(self):
        reference = Reference([*self.base, *self.told])
        for query in self.random.sample(self.queries, 3) + self.random.sample(self.likes, 2):
            served, plain = (self.collection.query(query, views=views, timeout=100) for views in (True, False))
            assert (set(served.yes), set(served.no), len(served.undecided)) == (set(plain.yes), set(plain.no), 0), query
            assert query in self.likes or (set(plain.yes), set(plain.no)) == reference.answer(query), query


@pytest.mark.parametrize("make", [Generator, Sparse])
@given(some.integers(0, 10**6))
@settings(max_examples=25)
def test_a_view_never_changes_an_answer(fresh, tmp_path_factory, make, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(base, "_WORTH_SAVING", 1)
        patch.setattr(query_run, "_WORTH_DEFERRING", 0)
        patch.setattr(edges, "_WORTH_A_TABLE", 0)
        patch.setattr(focus, "_WORTH_FOCUSING", 2)
        walk = Walk(make, seed, fresh(), tmp_path_factory.mktemp("pictures"))
        steps = [walk.tell] * 12 + [walk.retract, walk.undo, walk.restart, walk.add_vectors] * 2
        steps += [walk.index] * (seed % 5 == 0)
        for _ in range(16):
            walk.random.choice(steps)()
            walk.compare()
        walk.collection.close()
