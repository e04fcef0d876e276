import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from featurelayer import index_file
from featurelayer.index import VectorIndex

DIMENSIONS = 12
ids = st.integers(0, 40) | st.just(2**32 - 1)
edits = st.lists(st.tuples(st.sampled_from(["put", "put", "remove", "reload"]), st.lists(ids, max_size=25)))


def unit_rows(random, count, dimensions=DIMENSIONS):
    rows = random.normal(size=(count, dimensions))
    return (rows / np.linalg.norm(rows, axis=1, keepdims=True)).astype(np.float32)


def reference(left, right):
    differences = np.asarray(left, np.float64)[:, None] - np.asarray(right, np.float64)[None]
    return np.minimum(np.sqrt(np.square(differences).sum(axis=2)) / 2, 1)


def filled(rows):
    index = VectorIndex(rows.shape[1])
    index.put(np.arange(len(rows)), rows)
    return index


@given(edits, st.integers(0, 999), st.sampled_from([0, 0.3, 0.6, 0.7, 1]), st.integers(0, 12))
def test_the_index_agrees_with_numpy_after_any_edits(tmp_path_factory, edits, seed, radius, limit):
    random = np.random.default_rng(seed)
    pool = unit_rows(random, 15)  # Few vectors, so that ties are common.
    index, model, path = VectorIndex(DIMENSIONS), {}, tmp_path_factory.getbasetemp() / "edited.vectors"
    for action, chosen in edits:
        if action == "put":
            rows = pool[random.integers(0, len(pool), len(chosen))]
            index.put(chosen, rows)
            model.update(zip(chosen, rows, strict=True))
        elif action == "remove":
            index.remove(chosen)
            model = {key: row for key, row in model.items() if key not in chosen}
        else:
            index.save(path, "")
            index, _ = VectorIndex.load(path)
    assert index.ids.tolist() == sorted(model)

    left, right = (random.permutation(index.ids.copy())[: random.integers(len(model) + 1)] for _ in range(2))
    left_rows, right_rows = (np.reshape([model[i] for i in side], (-1, DIMENSIONS)) for side in (left, right))
    assert np.array_equal(index.vectors(left), left_rows)

    expected = reference(left_rows, right_rows)
    here, there, distances = index.within(left, right, radius)
    assert np.array_equal([here, there], np.nonzero(expected <= radius))
    assert distances == pytest.approx(expected[here, there], abs=1e-12)

    to_example = reference(left_rows, pool[:1])[:, 0]
    assert index.distances(pool[0], left) == pytest.approx(to_example, abs=1e-12)
    ranked = [key for _, key in sorted(zip(to_example, left, strict=True))]
    assert index.nearest(pool[0], left, limit)[0].tolist() == ranked[:limit]


@pytest.mark.parametrize("witnesses", [1, 40])
def test_a_pair_exactly_at_the_radius_is_found_and_one_just_beyond_is_not(witnesses):
    random = np.random.default_rng(0)
    # Neighbours this close are lost in the rounding of float32 dot products.
    index = filled(0.99 * unit_rows(random, 1, 550) + 1e-4 * unit_rows(random, 300, 550))
    apart = index.distances(index.vectors([0])[0], index.ids)
    for radius in (*apart[:5], *np.nextafter(apart[1:5], 0)):
        here, there, _ = index.within(index.ids, index.ids[:witnesses], radius)
        assert np.array_equal(here[there == 0], np.flatnonzero(apart <= radius))


def test_duplicates_are_found_across_blocks():
    rows = unit_rows(np.random.default_rng(0), 4500)
    rows[4400] = rows[7]
    index = filled(rows)
    here, there, _ = index.within(index.ids, index.ids, 0)
    assert len(here) == 4502
    assert (here[here != there].tolist(), there[here != there].tolist()) == ([7, 4400], [4400, 7])


def test_the_last_of_many_replacements_counts():
    random, index = np.random.default_rng(0), VectorIndex(DIMENSIONS)
    for _ in range(12):
        rows = unit_rows(random, 300)
        index.put(np.arange(300), rows)
        assert np.array_equal(index.vectors(index.ids), rows)


@pytest.mark.parametrize("row", [[1, 0], [np.nan, 0, 0], [np.inf, 0, 0], [2, 0, 0]])
def test_a_bad_vector_is_refused_and_changes_nothing(row):
    index = VectorIndex(3)
    with pytest.raises(ValueError, match=r"shape|finite"):
        index.put([1], [row])
    assert len(index) == 0


def test_an_unknown_id_is_named():
    with pytest.raises(KeyError, match="id 9"):
        filled(np.eye(3)).vectors([1, 9])


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "derived" / "colour.vectors"
    filled(np.eye(3)).save(path, "révision 7")
    return path


def test_editing_a_loaded_index_leaves_its_file_alone(saved):
    index, stamp = VectorIndex.load(saved)
    index.put([0], [[0, 1, 0]])
    assert stamp == "révision 7"
    assert np.array_equal(VectorIndex.load(saved)[0].vectors([0, 1, 2]), np.eye(3))


def test_a_missing_shortened_or_extended_file_is_not_loaded(saved):
    content = saved.read_bytes()
    for damaged in (*(content[:end] for end in range(len(content))), content + b"\0"):
        saved.write_bytes(damaged)
        assert VectorIndex.load(saved) is None
    saved.unlink()
    assert VectorIndex.load(saved) is None


def test_a_flipped_bit_anywhere_is_noticed(saved):
    content = saved.read_bytes()
    for place in range(len(content)):
        damaged = bytearray(content)
        damaged[place] ^= 1 << place % 8
        saved.write_bytes(damaged)
        assert VectorIndex.load(saved) is None, place


def test_a_failed_write_keeps_the_old_file(saved):
    def blocks():
        yield np.eye(3, dtype=np.float32)[:1]
        raise OSError("No space left on device")

    with pytest.raises(OSError, match="No space"):
        index_file.write(saved, "later", np.arange(2, dtype=np.uint32), 3, blocks())
    assert VectorIndex.load(saved)[1] == "révision 7"
    assert list(saved.parent.iterdir()) == [saved]
