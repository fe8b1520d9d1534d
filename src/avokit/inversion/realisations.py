"""Errors drawn from the posterior, continuous from trace to trace and alike for any tiling.

Error traces are drawn at the nodes of a lattice, each from a seed of its own, and blended between
them with unit variance. Below the high cut the lattice is wide, as the background's errors are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from avokit.core.arrays import Array, matrix_root
from avokit.core.grid import Grid
from avokit.core.signal import cosine_frequencies, low_pass
from avokit.core.time import TimeAxis
from avokit.inversion.sampling import Decimation
from avokit.inversion.solver.windows import TraceSolver

_WIDE_LATTICE = 4  # times the narrow one
_CALIBRATION_DRAWS = 300


@dataclass(frozen=True, eq=False)
class ErrorField:
    """Draws errors of unit variance, correlated in time and property as the posterior is.

    `spacing` is the narrow lattice's, in inline and crossline numbers.
    """

    solver: TraceSolver
    decimation: Decimation
    time: TimeAxis
    spacing: tuple[float, float]

    def draw(self, grid: Grid, seed: int, number: int) -> Array:
        """Return (inline, crossline, 3, time)."""
        parts = []
        for wide, factor in enumerate((1, _WIDE_LATTICE)):
            (rows, row_weights), (columns, column_weights) = (
                _blend(lines / (factor * step))
                for lines, step in zip((grid.inlines, grid.crosslines), self.spacing, strict=True)
            )
            keys = [
                (seed, number, wide, row % 2**32, column % 2**32)
                for row in rows
                for column in columns
            ]
            nodes = self._bands(keys)[wide].reshape(len(rows), len(columns), 3, -1)
            parts.append(
                np.einsum("ia,jb,abpt->ijpt", row_weights, column_weights, nodes, optimize=True)
            )
        reference = self._bands([(0, 0, 2, 0, k) for k in range(_CALIBRATION_DRAWS)])
        variance = ndimage.uniform_filter1d(
            np.mean(reference**2, 1).sum(0), round(100 / self.time.dt_ms) | 1
        )
        return ((parts[0] + parts[1]) / np.sqrt(variance)).astype(np.float32)

    def _bands(self, keys: Sequence[tuple[int, ...]]) -> Array:
        """Return (2, key, 3, time): one error trace per key, above and below the high cut."""
        fine, generators = self.decimation.fine, [np.random.default_rng(key) for key in keys]
        error = self.decimation.refine(self.solver.draw_errors(generators), fine)
        frequency = cosine_frequencies(fine.count, fine.dt_ms)
        unseen = (frequency > self.solver.highest_hz) & (frequency < 0.85 * fine.nyquist_hz)
        roots = (
            matrix_root(self.solver.prior.spectrum(frequency, fine.dt_ms)) * unseen[:, None, None]
        )
        white = np.array([generator.normal(size=(3, fine.count)) for generator in generators])
        error = error + fft.idct(np.einsum("fpq,nqf->npf", roots, white), norm="ortho")
        low = low_pass(error, fine.dt_ms, *self.solver.prior.high_cut_hz)
        return np.stack([error - low, low])[..., fine.samples_of(self.time)]


def _blend(position: Array) -> tuple[list[int], Array]:
    """Return the nodes around positions, and weights (position, node) whose squares sum to one."""
    nodes = np.arange(np.floor(position.min()), np.floor(position.max()) + 2)
    weights = np.cos(0.5 * np.pi * np.minimum(np.abs(position[:, None] - nodes), 1))
    return nodes.astype(int).tolist(), weights
