"""Comparisons between candidates' and witnesses' intervals, all reduced to "this key is below that one"."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kb.facts.sets import Mask
from kb.query.ranges import Ranges, Ranks

Rows = NDArray[np.int64]
_LOWEST = np.iinfo(np.int64).min


class Below(NamedTuple):
    """A pair passes if the candidate's key is below the witness's."""

    own: Ranks
    its: Ranks


def alternatives(sign: str, own: Ranges, its: Ranges, surely: bool) -> list[list[Below]]:
    """A pair surely (or possibly) compares so if it passes all tests of one alternative."""
    up = Below(own.high, its.low) if surely else Below(own.low, its.high)
    down = Below(-own.low, -its.high) if surely else Below(-own.high, -its.low)
    up_to, down_to = Below(up.own - 1, up.its), Below(down.own - 1, down.its)
    return {
        "<": [[up]],
        "<=": [[up_to]],
        "=": [[up_to, down_to]],
        "!=": [[up], [down]],
        ">=": [[down_to]],
        ">": [[down]],
    }[sign]


def with_partner(tests: Sequence[Below], rows: Rows, witnesses: Rows, itself: Rows) -> Mask:
    """Which candidates pass one or two tests with some witness, in time n log n.

    `itself` gives each candidate's own row among the witnesses, or -1. That pair does not count.
    """
    first, second = tests[0], tests[-1]
    order = witnesses[np.argsort(-first.its[witnesses], kind="stable")]
    passing_first = np.searchsorted(-first.its[order], -first.own[rows])
    keys = np.concatenate([[_LOWEST], second.its[order]])
    best = np.maximum.accumulate(keys)
    runner_up = np.maximum.accumulate(np.minimum(keys, np.concatenate([[_LOWEST], best[:-1]])))
    with_itself = (itself >= 0) & (first.own[rows] < first.its[itself]) & (second.own[rows] < second.its[itself])
    return np.asarray(second.own[rows] < np.where(with_itself, runner_up[passing_first], best[passing_first]))
