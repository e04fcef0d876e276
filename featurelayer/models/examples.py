"""Scores how likely a picture is to show a class, by its nearest examples and counter-examples.

This is a nearest-neighbour classifier. The mean distance to the three nearest examples is set against the
distance to the nearest counter-example, and a logistic function turns the margin into a score.
"""

import numpy as np

from featurelayer.vectors import Floats, Matrix

_NEAREST = 3
# As shares of the default radius, which is about where pictures stop having anything in common.
_UNRELATED = 1.05
_SOFTNESS = 0.05


def scores(candidates: Matrix, examples: Matrix, absences: Matrix, radius: float) -> Floats:
    """Returns scores from 0 to 1, with a half where both are equally near.

    All rows are unit vectors. `absences` are the counter-examples, and there may be none.
    """
    against = np.full(len(candidates), radius * _UNRELATED)
    if len(absences):
        against = np.minimum(against, _distance(candidates, absences, 1))
    margin = (against - _distance(candidates, examples, _NEAREST)) / max(radius * _SOFTNESS, 1e-6)
    return np.asarray((1 + np.tanh(margin / 2)) / 2)


def _distance(candidates: Matrix, others: Matrix, count: int) -> Floats:
    """Returns the mean distance from each candidate to the `count` nearest of the others."""
    count = min(count, len(others))
    cosines = np.partition(candidates @ others.T, -count, axis=1)[:, -count:]
    return np.asarray(np.sqrt(np.maximum(0, (1 - cosines) / 2)).mean(axis=1))
