"""`words` with a stand-in that knows the colours red, green and blue."""

import numpy as np
import pytest
from PIL import Image

import closeup
from featurelayer.index import VectorIndex
from featurelayer.models import matching
from featurelayer.models.loading import ModelUnavailable
from tests.models.conftest import MeanColour

COLOURS = {"a": (0, 0, 250), "b": (250, 250, 0), "c": (0, 250, 0), "d": (250, 0, 0)}


class Fruit(MeanColour):
    def probe(self, phrase):
        return 20 * np.array([phrase in ("cherry", "red apple"), phrase == "lime", phrase == "plum"], np.float32)


@pytest.fixture
def fruit(c, tmp_path, monkeypatch):
    monkeypatch.setattr(matching, "matcher", lambda name, expected=None: Fruit(name, []))
    (tmp_path / "p").mkdir()
    for name, colour in COLOURS.items():
        Image.new("RGB", (40, 30), colour).save(tmp_path / f"p/{name}.png")
    c.index(tmp_path / "p", workers=0)
    assert (c.words_status().switched_on, c.describe("words").described) == (False, 4)
    return c


def order(collection, words):
    return "".join(name[2] for name in collection.search(words).ranked)


@pytest.mark.parametrize(
    ("words", "first"),
    [("cherry", "db"), ("cherry and lime", "b"), ("lime and no cherry", "c"), ("no cherry and no lime", "a")],
)
def test_the_parts_are_combined_by_the_logic_and_decide_nothing(fruit, words, first):
    found = fruit.search(words)
    assert order(fruit, words).startswith(first)
    assert (list(found.yes), len(found.unknown)) == ([], 4)


def test_a_class_is_ranked_by_its_name_and_what_is_known_counts_as_certain(fruit):
    fruit.tell("Class: RedApple\nClass: Plum")
    query = "depicts some RedApple and depicts some Plum"
    fruit.tag("p/b.png", "Plum")
    assert order(fruit, query)[0] == "b"
    fruit.tag("p/a.png", "RedApple")
    assert order(fruit, query)[:2] == "ab"
    assert [item.name[2] for item in fruit.page(query, show="unknown", sort="likely", limit=2).items] == ["a", "b"]


def test_indexing_keeps_it_current(fruit, tmp_path):
    Image.new("RGB", (40, 30), (10, 0, 200)).save(tmp_path / "p/e.png")
    fruit.index(tmp_path / "p", workers=0)
    status = fruit.words_status()
    assert (status.described, status.documents, fruit.describe("words").described) == (5, 5, 0)
    assert order(fruit, "plum")[:2] == "ae"


def test_a_search_answers_without_its_model(fruit, monkeypatch):
    def missing(name, expected=None):
        raise ModelUnavailable("not here")

    monkeypatch.setattr(matching, "matcher", missing)
    assert order(fruit, "cherry") == "abcd"
    with pytest.raises(closeup.Error, match="not here"):
        fruit.describe("words")


def test_a_users_own_words_keep_their_name(fruit):
    fruit.add_vectors("words", ["p/a.png", "p/b.png", "p/c.png"], [[1, 0], [1, 0.1], [0, 1]])
    assert [name for name, _ in fruit.similar("p/a.png", "words")] == ["p/b.png", "p/c.png"]
    assert len(fruit.similar("p/a.png", "builtin_words")) == 3
    assert order(fruit, "cherry")[0] == "d"


@pytest.mark.parametrize("step", [1, 2, 9])
def test_products_are_those_of_the_plain_matrices(step):
    random = np.random.default_rng(step)
    matrix, probes = random.uniform(-0.3, 0.3, (900, 8)).astype("f4"), random.normal(size=(3, 8)).astype("f4")
    index = VectorIndex(8)
    index.put(range(600), matrix[:600][::-1])
    index.put(range(300, 900), matrix[300:])
    index.put(range(300), matrix[:300])
    ids = np.arange(0, 900, step)
    assert np.allclose(index.products(probes, ids), probes @ matrix[ids].T, atol=1e-5)
