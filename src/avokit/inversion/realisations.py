"""Errors drawn from the posterior, continuous from trace to trace and alike for any tiling.

Error traces are drawn at the nodes of a lattice, each from a seed of its own, and blended between
them with unit variance. Below the high cut the lattice is wide, as the background's errors are.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from avokit.core.arrays import Array, matrix_root
from avokit.core.grid import Grid
from avokit.core.signal import cosine_frequencies, low_pass
from avokit.inversion.gaussian import GaussianModel
from avokit.inversion.sampling import LOGS_BAND

_WIDE_LATTICE = 4  # times the narrow one
_CALIBRATION_DRAWS = 300  # with the smoothing, they give the variance to a few percent
_SMOOTHING_MS = 100.0


def draw_errors(model: GaussianModel, grid: Grid, seed: int, number: int) -> Array:
    """Return errors (inline, crossline, 3, time) of unit variance, correlated as the posterior."""
    errors = []
    for band, factor in enumerate((1, _WIDE_LATTICE)):
        rows, row_weights = _blend(grid.inlines / (factor * model.lattice_lines[0]))
        columns, column_weights = _blend(grid.crosslines / (factor * model.lattice_lines[1]))
        keys = [(seed, number, band, i % 2**32, j % 2**32) for i in rows for j in columns]
        nodes = _bands(model, keys)[band].reshape(len(rows), len(columns), 3, -1)
        errors.append(
            np.einsum("ia,jb,abpt->ijpt", row_weights, column_weights, nodes, optimize=True)
        )
    reference = _bands(model, [(0, 0, 2, 0, k) for k in range(_CALIBRATION_DRAWS)])
    length = round(_SMOOTHING_MS / model.time.dt_ms) | 1
    variance = ndimage.uniform_filter1d(np.mean(reference**2, 1).sum(0), length)
    return ((errors[0] + errors[1]) / np.sqrt(variance)).astype(np.float32)


def _bands(model: GaussianModel, keys: Sequence[tuple[int, ...]]) -> Array:
    """Return (2, key, 3, time): one error trace per key, above and below the high cut."""
    fine = model.decimation.fine
    solver = model.solver
    generators = [np.random.default_rng(key) for key in keys]
    error = model.decimation.refine(solver.draw_errors(generators), fine)
    frequency = cosine_frequencies(fine.count, fine.dt_ms)
    unseen = (frequency > solver.highest_hz) & (frequency < LOGS_BAND * fine.nyquist_hz)
    roots = matrix_root(solver.prior.spectrum(frequency, fine.dt_ms)) * unseen[:, None, None]
    white = np.array([generator.normal(size=(3, fine.count)) for generator in generators])
    error = error + fft.idct(np.einsum("fpq,nqf->npf", roots, white), norm="ortho")
    low = low_pass(error, fine.dt_ms, *solver.prior.high_cut_hz)
    return np.stack([error - low, low])[..., model.window]


def _blend(position: Array) -> tuple[list[int], Array]:
    """Return the nodes around positions, and weights (position, node) whose squares sum to one."""
    nodes = np.arange(np.floor(position.min()), np.floor(position.max()) + 2)
    weights = np.cos(0.5 * np.pi * np.minimum(np.abs(position[:, None] - nodes), 1))
    return nodes.astype(int).tolist(), weights
