"""Each well predicted from the others: the error of the model."""

import numpy as np

from avokit.background.carrying import LayeredLogs
from avokit.background.weights import WellWeights
from avokit.core.arrays import Array
from avokit.core.signal import low_pass

_ASSUMED_SAMPLES = 8.0  # how many independent samples the single-well guess of the error is worth
_LEAST_VARIANCE = 0.1  # of the sill, so that two wells side by side cannot inflate it


def error_covariance(
    wells: LayeredLogs, weights: WellWeights, trust: Array, high_cut_hz: tuple[float, float]
) -> Array:
    """Return the covariance (3, 3) of the model's error far from wells, by leaving each well out.

    The estimate starts from half the covariance of the logs' own low frequencies, which is all
    that a single well can give. Each log's errors are scaled by its `trust` (well, 3).
    """
    dt_ms = wells.time.dt_ms
    count = len(wells.logs)
    own = low_pass(wells.logs, dt_ms, *high_cut_hz) * trust[..., None]
    own = own.transpose(1, 0, 2)[:, wells.logged]
    own /= np.sqrt(wells.logged.sum(1) @ trust**2)[:, None]
    total = _ASSUMED_SAMPLES * 0.5 * own @ own.T
    samples = np.full(3, _ASSUMED_SAMPLES)
    independent = 0.5 * sum(high_cut_hz) * dt_ms / 1000  # each pair of wells is met twice
    for well in range(count if count > 1 else 0):
        others = trust * (np.arange(count) != well)[:, None]
        for_each = [_left_out(wells, weights, well, index, others[:, index]) for index in range(3)]
        error, known = map(np.array, zip(*for_each, strict=True))
        scale = known * np.minimum(trust[well], others.max(0))[:, None]
        error = low_pass(error, dt_ms, *high_cut_hz) * scale
        total += independent * error @ error.T
        samples += independent * np.sum(scale**2, 1)
    return total / np.sqrt(np.outer(samples, samples))


def _left_out(
    wells: LayeredLogs, weights: WellWeights, well: int, index: int, trust: Array
) -> tuple[Array, Array]:
    """Return a log less its prediction, scaled to a relative variance of one, and where known."""
    if not trust.any():
        return np.zeros(wells.time.count), np.zeros(wells.time.count, bool)
    shares, variance = weights.at(weights.positions_m[[well]], trust)
    carried, covered = wells.carry(shares, wells.tops[[well]], trust)
    error = wells.logs[well, index] - carried[0, index]
    known = wells.logged[well] & (covered[0] > 0.5)
    return error / np.sqrt(max(variance[0], _LEAST_VARIANCE)), known
