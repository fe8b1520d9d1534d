"""Pseudo-wells in the real survey: known rocks, and the traces that they would give."""

from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.signal import low_pass
from avokit.inversion.noise import Noise
from avokit.inversion.solver.batch import Batch
from avokit.inversion.solver.windows import TraceSolver


def record(
    solver: TraceSolver, noise: Noise, logs: Array, places: Batch, generator: np.random.Generator
) -> Batch:
    """Return `places`, with their angles and folds, as if they had met `logs` (trace, 3, time)."""
    std = np.divide(1, places.weights, out=np.zeros_like(places.weights), where=places.weights > 0)
    amplitude = solver.traces(logs, places) + std * noise.draw(std.shape, generator)
    return replace(places, amplitude=amplitude)


def uncertain_background(
    solver: TraceSolver, logs: Array, mean: Array, relative_variance: Array, typical_variance: float
) -> Array:
    """Return backgrounds that know as much of the logs' low frequencies as the real one does.

    The rest is taken from another well, as interpolation would.
    """
    prior = solver.prior
    low = low_pass(logs - mean, solver.time.dt_ms, *prior.high_cut_hz)
    unknown = np.mean(np.diag(prior.background_error)[:2] / low.var((0, 2))[:2]) / typical_variance
    known = np.clip(1 - unknown * relative_variance, 0.1, 1)[:, None]
    other = np.sqrt(known * (1 - known)) * np.roll(low, 1, 0)
    return (mean + known * low + other).astype(np.float32)
