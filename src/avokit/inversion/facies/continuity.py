"""Beds persist laterally: traces that show the same layers share their evidence for each class."""

from dataclasses import replace

import numpy as np

from avokit.conditioning.lateral.pooling import Pooling
from avokit.core.arrays import Array
from avokit.core.time import TimeAxis
from avokit.inversion.solver.batch import Solved

_ALIKE = 0.025  # of the posterior variance, most of which neighbours have in common


def continuous_scores(
    scores: Array, solved: Solved, pooling: Pooling, variance: Array, time: TimeAxis
) -> Array:
    """Return class scores (trace, class, time) averaged along the layering.

    A neighbour counts where its inverted AI and Vp/Vs are alike, by the measure of `variance` (3,).
    """
    assert solved.dips is not None
    live, estimate = solved.grid.live, solved.estimate
    values = np.zeros((*live.shape, 1 + scores.shape[1], time.count), np.float32)
    # Scores count only against each other, which saves carrying the first.
    values[live] = np.concatenate(
        [(estimate.background + estimate.departure)[:, :2], scores[:, 1:] - scores[:, :1]], 1
    )
    fold = np.ones_like(values) * live[..., None, None]
    compared = replace(
        pooling, random=np.r_[_ALIKE * variance[:2], np.full(scores.shape[1] - 1, np.inf)]
    )
    averaged = compared.average((values, fold, fold), live, solved.dips, solved.region, time.dt_ms)[
        0
    ][live]
    averaged[:, 1] = 0
    return averaged[:, 1:]
