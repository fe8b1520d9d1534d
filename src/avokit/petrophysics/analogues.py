"""What a log should read, judged by similar rock elsewhere in the well."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from avokit.core.arrays import Array
from avokit.petrophysics.repair import MAD_TO_SIGMA, running_median, sample_step, window

_STEP_M = 1.0  # closer samples mostly repeat each other
_OWN_BED_M = 10.0  # nearer samples may share a fault, and so must not vouch for each other
_ANALOGUES = 20  # enough for a steady median
_DEPTH_M = 300.0  # counts as one standard deviation of a witness; found to work
_JUDGED_M = 2.0  # a departure is a median over this length, so that noise is not evidence
_LEAST_SCATTER = 0.005  # no tool repeats better


class Expectation(NamedTuple):
    """A log's expected `values`, NaN where the well has no analogues.

    `departure` is the logarithm of the log over them, and `scatter` its standard deviation in
    good hole.
    """

    values: Array
    departure: Array
    scatter: float


def expect(md_m: Array, log: Array, witnesses: Sequence[Array], good: Array) -> Expectation:
    """Predict a log by its median over the `good` samples nearest in depth and in the `witnesses`.

    Unlike a regression, this follows any mix of rocks, and never leaves the range of the good
    readings. Each sample uses the witnesses that it has.
    """
    stride = max(int(_STEP_M / sample_step(md_m)), 1)
    depth_m = md_m[::stride]
    readings = log[::stride]
    usable = good[::stride] & np.isfinite(readings)
    features = np.column_stack(
        [depth_m / _DEPTH_M, *(_standardised(witness[::stride]) for witness in witnesses)]
    )
    present = np.isfinite(features)
    pattern = present @ 2 ** np.arange(present.shape[1])
    own_bed = window(depth_m, 2 * _OWN_BED_M)
    expected = np.full(len(depth_m), np.nan)
    wanted = np.isfinite(readings)
    for kind in np.unique(pattern[wanted]):
        rows = np.flatnonzero(wanted & (pattern == kind))
        columns = present[rows[0]]
        donors = np.flatnonzero(usable & present[:, columns].all(1))
        if len(donors) < _ANALOGUES + own_bed:
            continue
        tree = KDTree(features[donors][:, columns])
        nearest = donors[tree.query(features[rows][:, columns], _ANALOGUES + own_bed)[1]]
        apart = np.abs(nearest - rows[:, None]) > own_bed // 2
        chosen = nearest[apart & (apart.cumsum(1) <= _ANALOGUES)].reshape(len(rows), -1)
        expected[rows] = np.median(readings[chosen], 1)
    values = np.full(len(md_m), np.nan)
    if wanted.any():
        values = np.interp(md_m, depth_m[wanted], expected[wanted])
    departure = running_median(np.log(log / values), window(md_m, _JUDGED_M))
    usual = np.abs(departure[good & np.isfinite(departure)])
    scatter = MAD_TO_SIGMA * float(np.median(usual)) if len(usual) else 0.0
    return Expectation(values, departure, max(scatter, _LEAST_SCATTER))


def _standardised(values: Array) -> Array:
    known = values[np.isfinite(values)]
    return values / (known.std() or 1) if len(known) else values
