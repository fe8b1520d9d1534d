"""Smooth dynamic warping (Hale, 2013): the best of all delays that are straight between knots."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.kernels import kernel

LAG_STEP_MS = 0.5  # seven degrees of phase at 40 Hz


@dataclass(frozen=True, eq=False)
class Freedom:
    """The delays that a well may take.

    Attributes
    ----------
    knots : integer array (knot,)
        The samples at which the delay may bend. It is constant beyond the first and the last.
    slope_std, lowest_slope, highest_slope : arrays (knot - 1,)
        The expected size and the bounds of the delay's slope between knots, in ms per ms.
    pinned : bool array (knot,)
        Where the delay must be zero.
    reach_ms
        The largest delay.
    mean_slope
        The slope that is expected all along, as from a sonic log that reads too fast.
    """

    knots: Array
    slope_std: Array
    lowest_slope: Array
    highest_slope: Array
    pinned: Array
    reach_ms: float
    mean_slope: float = 0.0


@dataclass(frozen=True)
class Warp:
    """The best delay at the knots, and the correlation that it and the best rigid delay reach.

    `cost` is minus the logarithm of the delay's prior probability, beside that of a rigid one.
    """

    delay_ms: Array
    correlation: float
    rigid_correlation: float
    cost: float


def lagged_traces(seismic: Array, dt_ms: float, reach_ms: float) -> Array:
    """Return traces (stack, time) read at every lag, as (time, stack, lag)."""
    steps = int(reach_ms / LAG_STEP_MS)
    lags_ms = LAG_STEP_MS * np.arange(-steps, steps + 1)
    count = seismic.shape[1]
    length = fft.next_fast_len(count + int(2 * reach_ms / dt_ms) + 2, real=True)
    turn = np.exp(2j * np.pi * lags_ms[:, None, None] * fft.rfftfreq(length, dt_ms))
    lagged = fft.irfft(fft.rfft(seismic, length) * turn, length)[..., :count]
    return np.ascontiguousarray(lagged.T, np.float32)


def best_warp(
    lagged: Array, analytic: Array, freedom: Freedom, phases: Array, evidence: float, dt_ms: float
) -> Warp:
    """Return the most probable delay of a synthetic, with its phase as one of `phases`.

    The synthetic is given as its `analytic` signal (stack, time). It and the seismic in `lagged`
    are scaled so that their product sums to a correlation, which `evidence` turns into a
    log-likelihood.
    """
    products = np.ascontiguousarray(
        (np.stack([analytic.real.T, analytic.imag.T], 1).astype(np.float32) @ lagged).swapaxes(0, 1)
    )
    knots = freedom.knots
    steps_per_slope = np.diff(knots) * dt_ms / LAG_STEP_MS
    lowest = np.ceil(freedom.lowest_slope * steps_per_slope).astype(int)
    highest = np.floor(freedom.highest_slope * steps_per_slope).astype(int)
    changes = lowest[:, None] + np.arange((highest - lowest).max() + 1)
    slopes = changes / steps_per_slope[:, None]
    costs = 0.5 * ((slopes - freedom.mean_slope) / freedom.slope_std[:, None]) ** 2
    sums = _segment_sums(products, knots, lowest, highest)

    centre = lagged.shape[2] // 2
    allowed = np.where(freedom.pinned[:, None], np.arange(lagged.shape[2]) == centre, True)
    turns = np.stack([np.cos(phases), np.sin(phases)], 1).astype(np.float32)
    path, score = _best_path(sums, turns * np.float32(evidence), lowest, highest, costs, allowed)
    cost = float(costs[changes == np.diff(path)[:, None]].sum())
    rigid = (turns @ products.sum(1))[:, allowed.all(0)].max()
    return Warp((path - centre) * LAG_STEP_MS, (score + cost) / evidence, float(rigid), cost)


@kernel
def _segment_sums(products: Array, knots: Array, lowest: Array, highest: Array) -> Array:
    """Return (segment, change of lag, 2, first lag): the products summed along each straight line.

    The first and last segments also take in the samples beyond the knots, at a constant lag.
    """
    count = products.shape[1]
    lags = products.shape[2]
    segments = len(knots) - 1
    sums = np.zeros((segments, (highest - lowest).max() + 1, 2, lags), np.float32)
    for k in range(segments):
        for change in range(lowest[k], highest[k] + 1):
            for t in range(knots[k] if k else 0, knots[k + 1] if k < segments - 1 else count):
                share = min(max((t - knots[k]) / (knots[k + 1] - knots[k]), 0.0), 1.0)
                moved = round(share * change)
                first = max(-moved, 0)
                for part in range(2):
                    total = sums[k, change - lowest[k], part, first:]
                    row = products[part, t, first + moved :]
                    for lag in range(lags - abs(moved)):
                        total[lag] += row[lag]
    return sums


@kernel
def _best_path(
    sums: Array, turns: Array, lowest: Array, highest: Array, costs: Array, allowed: Array
) -> tuple[Array, float]:
    """Return the lag at each knot and its score, for the best phase, by Viterbi's algorithm."""
    knots, lags = allowed.shape
    impossible = np.float32(-1e30)
    scores = np.empty((knots, lags), np.float32)
    path = np.zeros(knots, np.int64)
    best = impossible
    for turn in turns:
        scores[:] = impossible
        scores[0][allowed[0]] = 0
        for k in range(knots - 1):
            for change in range(lowest[k], highest[k] + 1):
                first = max(-change, 0)
                cost = np.float32(costs[k, change - lowest[k]])
                real = sums[k, change - lowest[k], 0, first:]
                imaginary = sums[k, change - lowest[k], 1, first:]
                before = scores[k, first:]
                after = scores[k + 1, first + change :]
                for lag in range(lags - abs(change)):
                    gain = turn[0] * real[lag] + turn[1] * imaginary[lag] - cost
                    after[lag] = max(after[lag], before[lag] + gain)
            scores[k + 1][~allowed[k + 1]] = impossible
        if scores[-1].max() <= best:
            continue
        best = scores[-1].max()
        path[-1] = scores[-1].argmax()
        for k in range(knots - 2, -1, -1):
            highest_score = -np.inf
            for change in range(lowest[k], highest[k] + 1):
                lag = path[k + 1] - change
                if 0 <= lag < lags:
                    both = sums[k, change - lowest[k], :, lag]
                    score = scores[k, lag] + turn[0] * both[0] + turn[1] * both[1]
                    score -= costs[k, change - lowest[k]]
                    if score > highest_score:
                        highest_score = score
                        path[k] = lag
    return path, float(best)
