"""Smooth stretch and squeeze, bounded by a largest change of interval velocity."""

from collections.abc import Sequence

import numpy as np

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet
from avokit.tie.pair import Pair
from avokit.tie.wavelets.spectra import Spectra

KNOT_MS = 120.0  # several periods, so that single loops cannot be dragged into place
_STEPS = 10


def find_stretch(
    pair: Pair, wavelets: Sequence[Wavelet], spectra: Spectra, largest: float
) -> Array:
    """Return the delay in ms, at each sample, that best moves the synthetic onto the seismic.

    Its slope is linear between knots, and changes no interval velocity by more than `largest`.
    """
    from scipy.interpolate import CubicSpline
    from scipy.optimize import lsq_linear

    times = pair.time.times_ms
    tied = times[pair.window.any(0)]
    knots = np.linspace(tied[0], tied[-1], max(round((tied[-1] - tied[0]) / KNOT_MS), 1) + 1)
    slopes = np.array([np.interp(times, knots, unit, 0, 0) for unit in np.eye(len(knots))])
    shapes = np.cumsum(slopes, 1) * pair.time.dt_ms
    shapes = np.vstack(
        [shapes - shapes[:, pair.window.any(0)].mean(1, keepdims=True), np.ones(len(times))]
    )
    low = -largest / (1 + largest)
    high = largest / (1 - largest)
    bounds = np.r_[np.full(len(knots), low), -np.inf], np.r_[np.full(len(knots), high), np.inf]
    damping = np.diag(np.r_[np.full(len(knots), 1.5 / largest), 0.1])
    seismic = CubicSpline(times, spectra.whiten(pair.seismic), axis=1)
    synthetic = spectra.whiten(pair.synthetic(wavelets))
    terms = np.zeros(len(shapes))
    # The synthetic's slope stands in for the seismic's, whose noise would slow every step.
    rising = CubicSpline(times, synthetic, axis=1)(times, 1)
    # Stacks see the same layers, so together they hold little more than one stack's samples.
    independent = (
        2e-3 * (spectra.band_hz[1] - spectra.band_hz[0]) * pair.time.dt_ms / np.sqrt(len(synthetic))
    )
    for _ in range(_STEPS):
        read_at = np.clip(times + terms @ shapes, times[0], times[-1])
        residual = synthetic - seismic(read_at)
        variance = np.sum(pair.weight * residual**2, 1, keepdims=True) / (
            pair.window.sum(1, keepdims=True) + 1e-9
        )
        root = np.sqrt(independent * pair.weight / (variance + 1e-300))
        design = ((root * rising)[..., None] * shapes.T).reshape(-1, len(shapes))
        wanted = (root * residual).ravel() + design @ terms
        terms = lsq_linear(np.vstack([design, damping]), np.r_[wanted, 0 * terms], bounds, "bvls").x
    return terms @ shapes
