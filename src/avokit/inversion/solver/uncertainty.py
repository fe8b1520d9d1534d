"""Posterior variance of the linear inversion, sample by sample."""

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.signal import low_pass
from avokit.core.time import TimeAxis
from avokit.inversion.solver.batch import Batch
from avokit.inversion.solver.linear import LinearSolver

_LEVELS = 12  # of data strength in the table; variance is interpolated between them
_FOLD_REACH_MS = 60.0  # a sample is informed by the data about this far around it


class VarianceTable:
    """The typical trace's exact variance, tabulated for weaker and stronger data.

    It is kept in two parts, since the part below the high cut grows away from the wells.
    """

    def __init__(
        self,
        solver: LinearSolver,
        time: TimeAxis,
        high_cut_hz: tuple[float, float],
        relative_variance: float,
        unseen: Array,
    ) -> None:
        """The prior assumed this `relative_variance`; `unseen` (3,) lies above the solved band."""
        modes = solver.model(np.eye(len(solver.signal), dtype=np.float32))
        low = low_pass(modes, time.dt_ms, *high_cut_hz) * modes
        # Level k holds data whose weights are k / (levels - k) times the typical ones.
        ratio = np.arange(_LEVELS) / (_LEVELS - np.arange(_LEVELS))
        remaining = 1 / (1 + np.outer(ratio**2, solver.signal))
        total, below = (np.tensordot(remaining, part, 1) for part in (modes**2, low))
        below = below.clip(0, total)
        self._above = (total - below + unseen[:, None]).astype(np.float32)
        self._below = (below / relative_variance).astype(np.float32)
        self._reach = round(_FOLD_REACH_MS / time.dt_ms) | 1
        self._typical = self._precision(solver.typical.weights[None])[0] + 1e-30

    def _precision(self, weights: Array) -> Array:
        return ndimage.uniform_filter1d(
            np.einsum("nst,nst->nt", weights, weights), self._reach
        ).clip(0)

    def posterior(self, batch: Batch) -> Array:
        """Return the variance (trace, 3, time) for each trace's fold and background."""
        ratio = np.sqrt(self._precision(batch.weights) / self._typical)
        level = np.minimum(_LEVELS * ratio / (1 + ratio), _LEVELS - 1.001).astype(np.float32)
        variance = np.empty(batch.background.shape, np.float32)
        _look_up(self._above, self._below, level, batch.relative_variance, variance)
        return variance

    def prior(self, relative_variance: Array) -> Array:
        """Return the variance (trace, 3, time) with no seismic at all."""
        return self._above[0] + self._below[0] * relative_variance[:, None]


@kernel
def _look_up(
    above: Array, below: Array, level: Array, relative_variance: Array, variance: Array
) -> None:
    for n in range(len(level)):
        for t in range(level.shape[1]):
            k = int(level[n, t])
            share = level[n, t] - k
            for p in range(3):
                weaker = above[k, p, t] + below[k, p, t] * relative_variance[n, t]
                stronger = above[k + 1, p, t] + below[k + 1, p, t] * relative_variance[n, t]
                variance[n, p, t] = weaker + share * (stronger - weaker)
