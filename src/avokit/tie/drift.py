"""Drift: the slow change, down a well, of the delay between its synthetic and the seismic.

Any freedom improves a correlation, so the same search is run on unrelated logs: the well's own,
upside down and rolled. What they gain is the price that a real drift has to beat.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal, special

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet
from avokit.tie.pair import Pair
from avokit.tie.warping import Freedom, Warp, best_warp, lagged_traces
from avokit.tie.wavelets.spectra import Spectra

KNOT_MS = 120.0  # several periods, so that single loops cannot be dragged into place
# The usual error of interval velocity: between dense checkshots, and from a sonic log alone.
_CHECKSHOT_ERROR = 0.01
SONIC_ERROR = 0.03
_CHECKSHOT_REACH_MS = 150.0  # beyond this a checkshot says little about the local velocity
_LARGEST_CHANGE = 0.1  # of interval velocity: the usual limit of a tie that can be defended
_LARGEST_ERRORS = 4.0  # no slope is searched beyond this many times its usual size
_BALANCE_MS = 300.0  # amplitudes are evened out over this, so that no one event sets the drift
_USUAL_TIE = 0.7  # the correlation that is assumed before the tie is known
_BEST_TIE = 0.95  # the convolutional model is never better, whatever the correlation says
_UNRELATED_LOGS = 24
_LEAST_GAIN = 2.0  # in log-odds: less than seven to one is never worth a drift
_SIGNIFICANT = 2.5  # standard deviations above their mean gain: about one chance in fifty
_CHANCE = 0.02


def drift_freedom(
    pair: Pair,
    checkshots_ms: Array,
    pinned_ms: Array,
    velocity_ratio: Array,
    stretch: float | None,
    reach_ms: float,
) -> Freedom:
    """Return the delays that a well may take.

    Parameters
    ----------
    checkshots_ms
        The times of its checkshots. Near them there is less freedom.
    pinned_ms
        The times of the user's tie points, which do not move.
    velocity_ratio : array (time,)
        By which those points have changed the interval velocity already.
    stretch
        The user's limit on the change by points and drift together. It may be reached anywhere.
    """
    times = pair.time.times_ms
    tied = np.flatnonzero(pair.window.any(0))
    pins = np.abs(times[:, None] - pinned_ms).argmin(0)
    fixed = np.unique(np.r_[tied[0], pins, tied[-1]]).astype(int)
    counts = np.maximum(np.round(np.diff(fixed) * pair.time.dt_ms / KNOT_MS), 1)
    knots = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], fixed)
    knots = knots.round().astype(int)

    def between_knots(values: Array, how: np.ufunc) -> Array:
        return how.reduceat(values[: knots[-1]], knots[:-1])

    distance = np.abs(times[:, None] - checkshots_ms).min(1, initial=np.inf)
    known = between_knots(np.exp(-((distance / _CHECKSHOT_REACH_MS) ** 2)), np.add) / np.diff(knots)
    std = SONIC_ERROR + (_CHECKSHOT_ERROR - SONIC_ERROR) * known
    if stretch:
        std = np.maximum(std, stretch / 3)
    largest = stretch or _LARGEST_CHANGE
    # A delay of slope s divides the velocity by 1 + s.
    slower = between_knots(velocity_ratio, np.minimum) / (1 - largest) - 1
    faster = 1 - between_knots(velocity_ratio, np.maximum) / (1 + largest)
    return Freedom(
        knots=knots,
        slope_std=std,
        lowest_slope=-np.clip(faster, 0, _LARGEST_ERRORS * std),
        highest_slope=np.clip(slower, 0, _LARGEST_ERRORS * std),
        pinned=np.isin(knots, pins),
        reach_ms=reach_ms,
    )


@dataclass(frozen=True)
class DriftTest:
    """The gain in log-probability from a drift, beside what unrelated logs gain.

    `chance_gain` is what they seldom exceed. Their mean gain gives `freedoms`, the number of
    parameters that the drift is worth: each one fitted to noise gains a half.
    """

    gain: float
    chance_gain: float
    freedoms: float

    @property
    def passed(self) -> bool:
        """Whether the drift is more than chance."""
        return self.gain > self.chance_gain


class DriftSearch:
    """One well's synthetic against its seismic, with the phase free among `phases` (radians)."""

    def __init__(
        self,
        pair: Pair,
        wavelets: Sequence[Wavelet],
        spectra: Spectra,
        freedom: Freedom,
        phases: Array,
    ) -> None:
        self.pair = pair
        self.freedom = freedom
        self.phases = phases
        self.samples = 2e-3 * float(np.ptp(spectra.band_hz)) * pair.length_ms
        self.synthetic = _balanced(spectra.whiten(pair.synthetic(wavelets)), pair.window, pair)
        seismic = _balanced(spectra.whiten(pair.seismic), pair.seismic != 0, pair)
        seismic /= np.sqrt(np.sum(pair.weight * seismic**2)) + 1e-300
        self.lagged = lagged_traces(seismic, pair.time.dt_ms, freedom.reach_ms)

    def delay_ms(self) -> Array:
        """Return the most probable delay at each sample.

        A first search shows how good the tie is, and so how far to trust the data, and any steady
        error of the sonic, which carries on where the seismic is quiet.
        """
        first = self._warp(self.synthetic, self.freedom, _USUAL_TIE)
        steady = np.polyfit(self.freedom.knots * self.pair.time.dt_ms, first.delay_ms, 1)[0]
        correlation = np.clip(first.correlation, _USUAL_TIE, _BEST_TIE)
        warp = self._warp(self.synthetic, replace(self.freedom, mean_slope=steady), correlation)
        return np.interp(np.arange(self.pair.time.count), self.freedom.knots, warp.delay_ms)

    def against_chance(self) -> DriftTest:
        """Return what the drift gains, and what it does on unrelated logs.

        In a tie that is good already, every knot can fit a little noise, which unrelated logs do
        not show. The gain must then also pass the chi-squared test for that many parameters.
        """
        tied = np.flatnonzero(self.pair.window.any(0))
        unrelated = np.zeros_like(self.synthetic)
        gains = []
        costs = []
        for roll in np.linspace(0, len(tied), _UNRELATED_LOGS, endpoint=False).astype(int):
            unrelated[:, tied] = np.roll(self.synthetic[:, tied[::-1]], roll, 1)
            warp = self._warp(unrelated, self.freedom, _USUAL_TIE)
            gains.append(self._gain(warp))
            costs.append(warp.cost)
        net = np.subtract(gains, costs)
        own = self._warp(self.synthetic, self.freedom, _USUAL_TIE)
        least = _LEAST_GAIN
        if own.rigid_correlation > _USUAL_TIE:
            least = max(least, 0.5 * float(special.chdtri(len(self.freedom.knots) - 1, _CHANCE)))
        return DriftTest(
            gain=self._gain(own) - own.cost,
            chance_gain=max(float(net.mean() + _SIGNIFICANT * net.std()), least),
            freedoms=2 * float(np.mean(gains)),
        )

    def _warp(self, synthetic: Array, freedom: Freedom, correlation: float) -> Warp:
        weight = self.pair.weight
        analytic = weight * signal.hilbert(synthetic)
        analytic /= np.sqrt(np.sum(weight * synthetic**2)) + 1e-300
        evidence = self.samples * correlation / (1 - correlation**2)
        dt_ms = self.pair.time.dt_ms
        return best_warp(self.lagged, analytic, freedom, self.phases, evidence, dt_ms)

    def _gain(self, warp: Warp) -> float:
        """Return a drift's gain in log-likelihood over the best rigid delay."""
        unexplained = [
            1 - (_BEST_TIE * np.clip(r, 0, 1)) ** 2
            for r in (warp.rigid_correlation, warp.correlation)
        ]
        return float(0.5 * self.samples * np.log(unexplained[0] / unexplained[1]))


def _balanced(traces: Array, live: Array, pair: Pair) -> Array:
    """Return traces (stack, time) of equal power, with slow changes of amplitude evened out."""
    power = np.sum(pair.weight * traces**2, 1) / (pair.weight.sum(1) + 1e-300)
    traces = traces / np.sqrt(np.where(power > 0, power, np.inf))[:, None]
    sigma = 0.3 * _BALANCE_MS / pair.time.dt_ms
    local, count = ndimage.gaussian_filter1d([np.sum(live * traces**2, 0), live.sum(0)], sigma)
    # The floor keeps quiet stretches, which are mostly noise, from being raised in full.
    return traces / np.sqrt(local / (count + 1e-9) + 0.3)
