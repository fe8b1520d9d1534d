"""Beds persist laterally: traces that show the same layers share their evidence for each class."""

from dataclasses import replace

import numpy as np

from avokit.conditioning.lateral.pooling import Pooling
from avokit.core.arrays import Array
from avokit.core.time import TimeAxis
from avokit.inversion.solver.batch import Solution

_VOTING_RANGE = 1.7  # bins; found by trial on synthetic surveys
_ALIKE = 0.025  # of the posterior variance, most of which neighbours have in common


def voting_halo(pooling: Pooling) -> int:
    """Return how many bins around a trace vote on its classes."""
    return pooling.at_most(_VOTING_RANGE).halo(True)


def continuous_scores(
    scores: Array,
    trust: Array,
    solution: Solution,
    pooling: Pooling,
    variance: Array,
    time: TimeAxis,
) -> Array:
    """Return class scores (trace, class, time) averaged along the layering.

    A neighbour counts where its inverted AI and Vp/Vs are alike, by the measure of `variance` (3,),
    and by the `trust` (trace, time) in its scores.
    """
    assert solution.dips is not None
    live = solution.grid.live
    elastic = (solution.estimate.background + solution.estimate.departure)[:, :2]
    values = np.zeros((*live.shape, 1 + scores.shape[1], time.count), np.float32)
    # Scores count only against each other, which saves carrying the first.
    values[live] = np.concatenate([elastic, scores[:, 1:] - scores[:, :1]], 1)
    fold = np.zeros_like(values)
    fold[live] = trust[:, None]
    tolerated = np.r_[_ALIKE * variance[:2], np.full(scores.shape[1] - 1, np.inf)]
    voting = replace(pooling.at_most(_VOTING_RANGE), random=tolerated)
    arrays = voting.average((values, fold, fold), live, solution.dips, solution.region, time.dt_ms)
    averaged = arrays[0][live]
    averaged[:, 1] = 0
    return averaged[:, 1:]
