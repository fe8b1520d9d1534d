"""Where the seismic is noisy, where the result misfits it, and where only the prior is left."""

import logging
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.grid import Grid
from avokit.core.kernels import kernel
from avokit.core.printing import short_repr
from avokit.core.time import TimeAxis
from avokit.inversion.solver.batch import Batch, Estimate, Evidence
from avokit.inversion.solver.windows import TraceSolver, edge_taper

logger = logging.getLogger(__name__)

MAPS = {
    "noise": "RMS noise over the usual",
    "misfit": "RMS misfit over the seismic",
    "fallback": "Share of the window left to the prior",
}
WEAK = 0.2  # of the usual weight: with less, a sample counts as having fallen back to the prior

_MISFIT_MS = 160.0  # about five periods, as for the noise between neighbours
_TOO_LARGE = (2.0, 3.0)  # misfit over the noise, in variance; chance seldom reaches the first
_LEAST_MODEL_ERROR = 0.2  # of the synthetic's amplitude; the ties may show more
_ROUNDS = 3  # a bad stack first spoils the fit of the others, which recover as it loses weight
_WORTH_SOLVING = 0.3  # of a weight: a smaller change hardly moves the result
_STRENGTH_MS = 60.0  # a sample is informed by the data about this far around it
_NOTABLE = 0.1  # of a trace's window; less than this is usually the edge of a mute
_PLACES_NAMED = 3


@dataclass(frozen=True, eq=False)
class DataQuality:
    """Maps (inline, crossline) of how far the seismic could be used; NaN in dead bins.

    Attributes
    ----------
    noise
        The RMS noise of the recorded traces over what is usual in the survey, from the disagreement
        between neighbours. NaN where it was not measured.
    misfit
        The RMS of seismic less synthetic over that of the seismic, within the wavelets' band. The
        synthetic is that of the result before the facies correct it. NaN where there are no data.
    fallback
        The share of the window in which the seismic has under a fifth of its usual weight, since it
        is missing or holds no signal. There the result is little more than the prior.
    grid : Grid
        The bins.
    """

    noise: Array
    misfit: Array
    fallback: Array
    grid: Grid

    __repr__ = short_repr

    @property
    def fell_back(self) -> Array:
        """True for the bins that fell back to the prior over more than a tenth of the window."""
        return self.fallback > _NOTABLE

    @property
    def places(self) -> list[Grid]:
        """The rectangle around each connected patch of those bins, the largest patch first."""
        labels = ndimage.label(self.fell_back, np.ones((3, 3)))[0]
        regions = ndimage.find_objects(labels)
        sizes = np.bincount(labels.ravel())[1:]
        return [self.grid[regions[index]] for index in np.argsort(-sizes, kind="stable")]


def describe_fallback(quality: DataQuality) -> str:
    """Return a sentence on the bins that fell back, or nothing if none did."""
    count = int(quality.fell_back.sum())
    if not count:
        return ""
    places = quality.places
    where = "; ".join(map(str, places[:_PLACES_NAMED]))
    if len(places) > _PLACES_NAMED:
        where += f"; and {len(places) - _PLACES_NAMED} smaller places"
    live = int(quality.grid.live.sum())
    share = quality.fallback[quality.fell_back].mean()
    return (
        f"In {count} of {live} bins ({100 * count / live:.3g} %) the seismic is missing or holds "
        f"no usable signal, over {100 * share:.0f} % of the window on average: {where}. There the "
        "result falls back to the prior, and is no evidence for or against any rock."
    )


def warn_of_fallback(quality: DataQuality) -> None:
    """Log a warning if any bins fell back."""
    if message := describe_fallback(quality):
        logger.warning(message)


def solve_and_check(
    solver: TraceSolver, batch: Batch, follow_misfit: bool, model_error: float
) -> tuple[Estimate, Array, Array]:
    """Return the estimate, its synthetic and the weights that it was solved with.

    No earth gives amplitudes that jump from stack to stack, so those stay in the misfit. If
    `follow_misfit`, traces with more misfit than their noise allows are solved again with that as
    their noise. This finds noise that neighbours share, and needs no neighbours.

    The misfit may grow with the signal, by the `model_error` that the ties show. Otherwise the
    strongest reflections of field data, which fit least well, would be taken for noise.
    """
    estimate = solver.estimate(batch)
    synthetic = solver.traces(batch.background + estimate.departure, batch)
    weights = batch.weights.copy()
    active = np.arange(len(batch))
    for _ in range(_ROUNDS if follow_misfit else 0):
        part = batch if len(active) == len(batch) else batch[active]
        lowered = _lowered_weights(part, synthetic[active], solver.time, model_error)
        change = np.abs(lowered - weights[active]) > _WORTH_SOLVING * part.weights
        changed = change.any((1, 2))
        active = active[changed]
        if not len(active):
            break
        weights[active] = lowered[changed]
        part = replace(batch[active], weights=weights[active])
        again = solver.estimate(part)
        estimate.departure[active] = again.departure
        estimate.variance[active] = again.variance
        synthetic[active] = solver.traces(part.background + again.departure, part)
    return estimate, synthetic, weights


def _lowered_weights(batch: Batch, synthetic: Array, time: TimeAxis, model_error: float) -> Array:
    """Return the weights that the misfit allows, which are mostly those that the batch has."""
    weights = np.array(batch.weights, np.float32)
    arrays = batch.amplitude, synthetic, edge_taper(time)  # the ends were not fitted
    half = round(_MISFIT_MS / time.dt_ms / 2)
    error = max(model_error, _LEAST_MODEL_ERROR)
    _lower(*(np.ascontiguousarray(x, np.float32) for x in arrays), half, error, weights)
    return weights


@kernel
def _lower(
    amplitude: Array, synthetic: Array, edges: Array, half: int, error: float, weights: Array
) -> None:
    stacks, count = amplitude.shape[1:]
    # An intercept and a gradient are fitted, and take their share of the noise with them.
    left = max(1 - 2 / stacks, 0.5)
    sums = np.zeros((3, count + 1))
    misfit, expected, signal = sums[0], sums[1], sums[2]
    for n, s in np.ndindex(amplitude.shape[:2]):
        weight = weights[n, s]
        for t in range(count):
            scaled = weight[t] * edges[t]
            misfit[t + 1] = misfit[t] + (scaled * (amplitude[n, s, t] - synthetic[n, s, t])) ** 2
            expected[t + 1] = expected[t] + left * edges[t] ** 2 * (weight[t] > 0)
            signal[t + 1] = signal[t] + (scaled * synthetic[n, s, t]) ** 2
        for t in range(count):
            first = max(t - half, 0)
            last = min(t + half + 1, count)
            found = misfit[last] - misfit[first]
            # The floor keeps a few samples at the edge of a mute from deciding.
            noise = max(expected[last] - expected[first], left * half)
            allowed = noise + error**2 * (signal[last] - signal[first])
            if found > _TOO_LARGE[0] * allowed:
                sure = min((found / allowed - _TOO_LARGE[0]) / (_TOO_LARGE[1] - _TOO_LARGE[0]), 1)
                weight[t] /= np.sqrt(1 + sure * (found / noise - 1))


def weigh_evidence(
    weights: Array, usual: Array, noise: Array, recorded: Array, synthetic: Array, dt_ms: float
) -> Evidence:
    """Return what the traces had to go on. `recorded` is NaN where there are no data."""
    box = np.ones(round(_STRENGTH_MS / dt_ms) | 1)
    precision = ndimage.correlate1d(np.einsum("nst,nst->nt", weights, weights), box)
    typical = ndimage.correlate1d(np.mean(usual**2, 0).sum(0), box)
    live = ~np.isnan(recorded)
    seismic = np.where(live, recorded, 0)
    residual = seismic - synthetic * live
    return Evidence(
        strength=np.sqrt(precision / np.maximum(typical, 1e-30)),
        noise=noise,
        residual=np.einsum("nst,nst->nt", residual, residual),
        seismic=np.einsum("nst,nst->nt", seismic, seismic),
    )


def map_quality(evidence: Evidence, grid: Grid) -> DataQuality:
    """Return the maps of the live traces' evidence, which covers the window alone."""
    maps = np.full((3, *grid.shape), np.nan, np.float32)
    measured = np.count_nonzero(~np.isnan(evidence.noise), 1)
    power = evidence.seismic.sum(1)
    maps[0, grid.live] = np.sqrt(
        np.nansum(evidence.noise, 1) / np.where(measured, measured, np.nan)
    )
    maps[1, grid.live] = np.sqrt(evidence.residual.sum(1) / np.where(power > 0, power, np.nan))
    maps[2, grid.live] = np.mean(evidence.strength < WEAK, 1)
    return DataQuality(noise=maps[0], misfit=maps[1], fallback=maps[2], grid=grid)
