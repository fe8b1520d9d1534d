"""The lowest frequencies between wells, from seismic velocities as far as they can be believed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage
from scipy.special import logsumexp, softmax

from avokit.background.carrying import LayeredLogs
from avokit.background.framework import Framework
from avokit.background.seismic_velocity import BAND_HZ, parabola
from avokit.background.weights import WellWeights
from avokit.background.wells import WeighedWells
from avokit.conditioning.velocity import VelocityField
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.signal import fill_gaps
from avokit.core.time import TimeAxis

_BAND_STEP_HZ = 1.25  # a second of log holds two or three independent values in such a band
BANDS_HZ = _BAND_STEP_HZ * np.arange(4)  # centres; each band fades out at its neighbours'
_RESOLUTIONS_MS = 20 * 1.2 ** np.arange(16)  # the Gaussian smoothings that are tried
_SAMPLED_LINES = 12
_LEAST_VARIANCE = 0.1  # of the sill, so that two wells side by side cannot inflate a difference
# These are judgements.
_DAMPING = 0.03  # limits the undoing of the velocities' smoothing to a factor of about three
_PLAUSIBLE = 0.012  # RMS change of ln Vp in one band, between places that are far apart
_PLAUSIBLE_FACTOR = 1.5  # one standard deviation of that
_BAND_FACTOR = 1.4  # one standard deviation of a band about the level of all
_TAILS = 10  # of Student's t for that, so that wells can confirm a change in one band alone
_SONIC_ERROR = 0.004  # RMS in one band, from calibration and timing
_MARGIN_MS = 100.0  # velocities further outside the window are not used


@dataclass(frozen=True, eq=False)
class VelocityGuide:
    """A correction to the wells' model, from what it leaves unexplained in seismic velocities.

    The model's Vp is smoothed as the velocities are, and subtracted from them. So is their misfit
    at the wells, interpolated, which removes any bias. What remains is geology and error.

    Attributes
    ----------
    shares : array (band,)
        The part that is taken as geology, from 0 to 1, in the bands around `BANDS_HZ`.
    resolution_ms : float
        The standard deviation of the Gaussian that makes the sonic logs most like the velocities.
    smoothing, weighting : arrays (time, time)
        That Gaussian, and the filter from the remainder to the correction of ln Vp.
    expected : array (well, time)
        The smoothed compaction trend of ln Vp, plus each well's misfit.
    leaked : array (well, time)
        What the filter brings into each log from beyond its ends. It is taken out again.
    """

    field: VelocityField
    time: TimeAxis
    weights: WellWeights
    trust: Array
    with_vp: Array
    shares: Array
    resolution_ms: float
    smoothing: Array
    weighting: Array
    expected: Array
    leaked: Array

    @classmethod
    def calibrate(
        cls,
        wells: WeighedWells,
        weights: WellWeights,
        framework: Framework,
        window: TimeAxis,
        weight: float | None = None,
    ) -> "VelocityGuide | None":
        """Return the guide, if there are velocities. A given `weight` serves for all bands."""
        if weight is not None and not 0 <= weight <= 1:
            raise InputError(f"velocity_weight is from 0 to 1, not {weight}.")
        if (fit := wells.velocities) is None:
            return None
        time = wells.layered.time
        used = wells.layered.logged & np.isfinite(fit.along)
        resolution_ms = min(_RESOLUTIONS_MS, key=lambda ms: _mismatch(wells, fit.along, used, ms))
        smoothing = ndimage.gaussian_filter1d(
            np.eye(time.count), resolution_ms / time.dt_ms, mode="nearest"
        )
        whole = fit.along - wells.sonic @ smoothing
        bias = parabola(whole, used, time)
        misfit = _held(whole - bias, used)
        beyond = np.nan_to_num(whole - bias - misfit)
        guide = cls(
            field=fit.field,
            time=time,
            weights=weights,
            trust=wells.trust.weights[:, 0],
            with_vp=fit.with_vp.astype(np.float32),
            shares=np.full(len(BANDS_HZ), weight or 0.0),
            resolution_ms=float(resolution_ms),
            smoothing=smoothing.astype(np.float32),
            weighting=np.zeros(0),
            expected=(wells.trend[0] - wells.trend[2]) @ smoothing + bias + misfit,
            leaked=np.zeros(misfit.shape),
        )
        frequency = _frequencies(time)
        if weight is None:
            shares = fit.reliability * _shares(guide, wells, framework, window, misfit)
            passed = _passed(frequency, resolution_ms)
            gain = shares @ _bands(frequency) * (1 + _DAMPING) * passed / (passed**2 + _DAMPING)
            guide = replace(guide, shares=shares)
        else:
            gain = np.interp(frequency, BAND_HZ, [weight, 0])
        nearest = np.clip(time.times_ms, window.start_ms - _MARGIN_MS, window.end_ms + _MARGIN_MS)
        held = np.eye(time.count)[:, np.rint((nearest - time.start_ms) / time.dt_ms).astype(int)]
        weighting = _filtered(held, gain).astype(np.float32)
        leaked = (beyond @ weighting * wells.layered.cover).astype(np.float32)
        return replace(guide, weighting=weighting, leaked=leaked)

    def remainder(self, grid: Grid, points_m: Array, carried: Array) -> Array:
        """Return ln Vint (trace, time) less what the `carried` logs (trace, 3, time) predict."""
        seismic = np.log(self.field.at(grid, self.time)[1]).reshape(len(carried), -1)
        expected = self.weights.at(points_m, self.trust)[0] @ self.expected
        return (seismic - expected).astype(np.float32) - _vp(carried) @ self.smoothing

    def correction(self, grid: Grid, points_m: Array, carried: Array) -> Array:
        """Return what to add to the `carried` logs."""
        change = self.remainder(grid, points_m, carried) @ self.weighting
        change -= self.weights.at(points_m, self.trust)[0] @ self.leaked
        return self.with_vp[:, None] * change[:, None]

    def unexplained(self, wells: WeighedWells) -> LayeredLogs:
        """Return the logs less what the velocities tell of them."""
        seen = _vp(wells.layered.logs) @ self.smoothing + self.expected - self.expected.mean(0)
        told = self.with_vp[:, None] * (seen @ self.weighting)[:, None]
        return replace(wells.layered, logs=wells.layered.logs - told)


def _vp(log_elastic: Array) -> Array:
    return log_elastic[:, 0] - log_elastic[:, 2]


def _frequencies(time: TimeAxis) -> Array:
    return np.arange(time.count) * time.nyquist_hz / time.count


def _filtered(values: Array, gain: Array) -> Array:
    return fft.idct(fft.dct(values) * gain)


def _bands(frequency: Array) -> Array:
    return np.maximum(1 - np.abs(frequency - BANDS_HZ[:, None]) / _BAND_STEP_HZ, 0)


def _passed(frequency: Array, resolution_ms: float) -> Array:
    return np.exp(-0.5 * (2 * np.pi * frequency * resolution_ms / 1000) ** 2)


def _held(values: Array, known: Array) -> Array:
    """Return values (trace, time) bridged and held where they are not known, or else zero."""
    gapped = np.where(known, values, np.where(known.any(1, keepdims=True), np.nan, 0))
    return np.array([fill_gaps(trace) for trace in gapped])


def _mismatch(wells: WeighedWells, along: Array, used: Array, resolution_ms: float) -> float:
    """Return how far the velocities are from the smoothed sonic logs, but for a bias."""
    time = wells.layered.time
    misfit = along - ndimage.gaussian_filter1d(wells.sonic, resolution_ms / time.dt_ms)
    misfit = (misfit - parabola(misfit, used, time)) * wells.trust.weights[:, :1]
    return float(np.sum(misfit[used] ** 2))


def _band_power(values: Array, counts: Array, time: TimeAxis) -> Array:
    """Return the mean square (band,) of values (trace, time), weighted by `counts`."""
    parts = _filtered(values[:, None], np.sqrt(_bands(_frequencies(time))))
    return np.einsum("nbt,nt->b", parts**2, counts) / max(counts.sum(), 1e-9)


def _shares(
    guide: VelocityGuide,
    wells: WeighedWells,
    framework: Framework,
    window: TimeAxis,
    misfit: Array,
) -> Array:
    """Return the expected share of geology in each band of the remainder.

    The remainder's power is that of the geology, smoothed, plus that of the error. Every split is
    weighed by how plausible so much geology is, and by how well it explains the differences
    between the wells: in their sonic logs, and in the velocities' misfit to those.
    """
    time = guide.time
    total = _sampled_power(guide, wells, framework, window) + 1e-12
    sonic, error, counts = _between_wells(wells, guide.weights, misfit)
    passed = _passed(BANDS_HZ, guide.resolution_ms) ** 2 + 1e-6
    share = 1 / (1 + np.exp(np.linspace(-5, 5, 41)))[:, None]  # no scale is preferred for either
    geology = share * total / passed
    cost = np.zeros(geology.shape)
    widths_hz = _BAND_STEP_HZ * np.where(BANDS_HZ > 0, 1, 0.5)
    evidence = [
        (sonic, counts, geology + _SONIC_ERROR**2),
        (error, counts, (1 - share) * total + passed * _SONIC_ERROR**2),
    ]
    if not counts.any():
        # A lone well cannot tell a bias from an error, but does show errors in the higher bands.
        alone = wells.layered.logged * guide.trust[:, None] ** 2
        evidence = [(misfit, alone, evidence[1][2])]
        widths_hz[0] = 0
    for values, counted, variance in evidence:
        independent = 2 * widths_hz * counted.sum() * time.dt_ms / 1000
        cost += independent * (np.log(variance) + _band_power(values, counted, time) / variance)
    # Rock changes bed by bed, which shows in all bands. So they share one level, more or less.
    deviations = np.linspace(-3, 3, 25)
    levels = np.log(_PLAUSIBLE) + np.log(_PLAUSIBLE_FACTOR) * deviations[:, None, None]
    departure = (0.5 * np.log(geology) - levels) / np.log(_BAND_FACTOR)
    cost = cost + (_TAILS + 1) * np.log1p(departure**2 / _TAILS)
    by_band = logsumexp(-0.5 * cost, axis=1)
    level_chance = softmax(by_band.sum(1) - 0.5 * deviations**2)
    return level_chance @ np.sum(share * softmax(-0.5 * cost, axis=1), 1)


def _sampled_power(
    guide: VelocityGuide, wells: WeighedWells, framework: Framework, window: TimeAxis
) -> Array:
    """Return the remainder's power (band,) on a lattice of bins, at a relative variance of one."""
    grid = framework.grid
    rows, columns = (slice(0, count, -(-count // _SAMPLED_LINES)) for count in grid.shape)
    index = np.mgrid[rows, columns]
    points_m = index.reshape(2, -1).T * grid.spacing_m
    surfaces = framework.surfaces[rows, columns].reshape(len(points_m), -1)
    carried, covered, variance = wells.layered.interpolate(
        guide.weights, wells.trust.weights, points_m, surfaces
    )
    lattice = grid[rows, columns]
    live = lattice.live.ravel() | ~lattice.live.any()
    times = guide.time.times_ms
    counts = covered * live[:, None] * (times >= window.start_ms) * (times <= window.end_ms)
    remainder = _held(guide.remainder(lattice, points_m, carried), counts > 0.5 * counts.max())
    return _band_power(remainder, counts, guide.time) / max(variance[live].mean(), _LEAST_VARIANCE)


def _between_wells(
    wells: WeighedWells, weights: WellWeights, misfit: Array
) -> tuple[Array, Array, Array]:
    """Return each well's ln Vp and misfit less the others' prediction, and what each sample counts.

    All are (well, time), and the first two are scaled to a relative variance of one.
    """
    layered = wells.layered
    trust = wells.trust.weights[:, 0]
    count = len(trust)
    sonic, error, counts = np.zeros((3, *misfit.shape))
    for well in range(count):
        others = trust * (np.arange(count) != well)
        if others.any():
            shares, variance = weights.at(weights.positions_m[[well]], others)
            carried, covered = layered.carry(shares, layered.tops[[well]], others)
            known = layered.logged[well] & (covered[0] > 0.5)
            spread = np.sqrt(max(variance[0], _LEAST_VARIANCE))
            sonic[well] = _vp(layered.logs[[well]] - carried)[0] / spread
            error[well] = (misfit[well] - shares[0] @ misfit) / spread
            # So many wells have one difference fewer that is independent.
            counts[well] = known * min(trust[well], others.max()) ** 2 * (1 - 1 / count)
    return _held(sonic, counts > 0), _held(error, counts > 0), counts
