"""What threads may do side by side with one collection."""

import contextlib
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import closeup

NAMES = [f"n{number}" for number in range(6)]


@pytest.mark.parametrize("seed", range(3))
def test_a_reader_keeps_the_vectors_of_its_revision(c, seed):
    """Spaces are asked for in any order, and a later one must never write into an earlier one's rows."""
    dice, numbers = random.Random(seed), np.random.default_rng(seed)
    c.tell(f"Individual: {', '.join(NAMES)}")
    ids, stored, readers, given = {name: c.item(name).id for name in NAMES}, {}, [], []
    with contextlib.ExitStack() as stack:
        for _ in range(4):
            for _ in range(3):
                name, row = dice.choice(NAMES), numbers.normal(size=4)
                c.add_vectors("own", [name], [row])
                stored[ids[name]] = row / np.linalg.norm(row)
                if dice.random() < 0.5:
                    c.similar(name, by="own", among="Thing")
            connection = stack.enter_context(c._database.reading())
            c._vectors.radii(connection)  # The first read fixes the revision that it sees.
            readers.append((connection, dict(stored)))
            for connection, expected in dice.choices(readers, k=3):
                given.append((c._vectors.space(connection, "own"), expected))
    for space, expected in given:
        assert list(space.owners) == sorted(expected)
        assert np.allclose(space.index.vectors(list(expected)), list(expected.values()), atol=1e-6)


def test_each_thread_has_its_own_author_and_revision(c):
    def write(author):
        with c.writing(author) as writing:
            c.tell(f"{author} Type Person")
        return writing.revision

    authors = [f"person{number}" for number in range(8)]
    with ThreadPoolExecutor(4) as threads:
        revisions = dict(zip(threads.map(write, authors), authors, strict=True))
    assert {change.number: change.author for change in c.history()} == revisions


def test_a_block_that_changes_nothing_has_no_revision(c):
    c.tell("rex Type Dog")
    with c.writing() as writing:
        c.tell("rex Type Dog")
    assert (writing.revision, writing.summary, writing.author) == (None, None, c.author)


def test_a_cancelled_question_is_undecided(c):
    c.tell("A SubClassOf B or C\nB SubClassOf D\nC SubClassOf D\na Type A")
    with closeup.Cancellation() as stop:
        stop.cancel()
        with pytest.raises(closeup.Undecided, match="cancelled"):
            c.contains("A", "D")
    assert c.contains("A", "D")
