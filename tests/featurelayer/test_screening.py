import numpy as np
import pytest

from featurelayer import screening
from featurelayer.rows import Rows

RANDOM = np.random.default_rng(0)
EVERY = np.arange(6000)


@pytest.mark.parametrize("dimensions", [1, 2, 4, 8, 12, 37, 128])
@pytest.mark.parametrize(
    "numbers",
    [EVERY, np.delete(EVERY, [0, 700, 702, 5998]), np.roll(EVERY, 1234), EVERY[::3], RANDOM.permutation(EVERY)],
    ids=["all", "gaps", "rolled", "scattered", "shuffled"],
)
def test_a_scan_gives_each_rows_distance(dimensions, numbers):
    matrix = (RANDOM.uniform(-1, 1, (len(EVERY), dimensions)) / dimensions**0.5).astype(np.float32)
    found = screening.scan(Rows.of(matrix[:4000]).extended(matrix[4000:]), numbers, matrix[7])
    exact = ((matrix[numbers].astype(float) - matrix[7]) ** 2).sum(axis=1)
    assert abs(found - exact).max() <= screening.slack(dimensions)
