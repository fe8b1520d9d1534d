"""Sharp layers: total variation in place of the Gaussian prior's smoothness.

Minimises |N^-1/2 (d - G m)|^2 / 2 + (m - b)' P (m - b) / 2 + w sum |S^-1/2 (m[i + 1] - m[i])| by
ADMM (Boyd et al., 2011). P holds m to the background b in the background's band, and S is the logs'
covariance, so the three properties step together. The data enter through the linear solution and
the typical trace's normal matrix, which lets all traces share one inverse.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array, matrix_root
from avokit.core.signal import low_pass_response
from avokit.core.time import TimeAxis
from avokit.inversion.prior import Prior
from avokit.inversion.solver.linear import LinearSolver, cosine_basis

_ITERATIONS = 80  # fixed, so that a trace does not depend on its batch
_GAUSSIAN_SHARE = 0.1  # of the prior's precision, kept above the high cut
_RELAXATION = 1.7  # within the 1.5-1.8 that Boyd et al. advise
_FAINTEST_MODE = 1e-3  # signal over noise power; weaker modes carry no data
STRENGTHS = (0.25, 0.5, 1.0, 2.0, 4.0)  # the weight w, in units of one over the typical step


@dataclass(frozen=True, eq=False)
class Blocky:
    """The matrices of ADMM, for models whitened by S and flattened."""

    root: Array
    from_data: Array
    from_steps: Array
    threshold: float

    @classmethod
    def candidates(cls, solver: LinearSolver, prior: Prior, time: TimeAxis) -> Sequence["Blocky"]:
        """Return one for each of `STRENGTHS`."""
        frequency, cosines = cosine_basis(time, time.nyquist_hz)
        spectrum = prior.spectrum(frequency, time.dt_ms)
        steps = (2 * np.sin(np.pi * frequency * time.dt_ms / 1000)) ** 2
        root = matrix_root(np.einsum("f,fpq->pq", steps, spectrum) / time.count)
        kept = np.maximum(low_pass_response(frequency, *prior.high_cut_hz), _GAUSSIAN_SHARE)
        anchor = root @ np.linalg.inv(spectrum) @ root * kept[:, None, None]
        precision = np.block(
            [[cosines.T * anchor[:, p, q] @ cosines for q in range(3)] for p in range(3)]
        )
        seen = solver.signal > _FAINTEST_MODE
        projected = solver.normal(
            solver.modes[seen], solver.typical.sensitivity, solver.typical.weights[None]
        )
        projected = (root @ projected.reshape(len(projected), 3, -1)).reshape(len(projected), -1)
        precision += projected.T / solver.signal[seen] @ projected
        difference = np.kron(np.eye(3), np.diff(np.eye(time.count), axis=0))
        inverse = np.linalg.inv(precision + difference.T @ difference)
        from_data = np.zeros((len(seen), len(inverse)), np.float32)
        from_data[seen] = (1 + 1 / solver.signal[seen, None]) * projected @ inverse
        from_steps = (difference @ inverse).astype(np.float32)
        return [
            cls(root.astype(np.float32), from_data, from_steps, strength) for strength in STRENGTHS
        ]

    def sharpen(self, coordinates: Array, background: Array) -> Array:
        """Return the blocky departure (trace, 3, time) from the linear solution's coordinates."""
        fitted = (coordinates @ self.from_data).reshape(background.shape)
        fixed = np.diff(np.linalg.inv(self.root) @ background)
        departure = fitted
        steps = fixed
        dual = np.zeros_like(fixed)
        for _ in range(_ITERATIONS):
            dual += _RELAXATION * (np.diff(departure) + fixed) + (1 - _RELAXATION) * steps
            length = np.sqrt(np.einsum("npt,npt->nt", dual, dual))[:, None]
            steps = dual * (1 - self.threshold / np.maximum(length, self.threshold))
            dual -= steps
            wanted = (steps - dual - fixed).reshape(len(steps), -1)
            departure = fitted + (wanted @ self.from_steps).reshape(background.shape)
        return self.root @ departure
