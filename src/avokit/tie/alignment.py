"""Bulk shifts of wells, found without knowing the wavelets' phase or polarity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet
from avokit.tie.pair import Pair
from avokit.tie.wavelets.spectra import Spectra

_LAG_STEP_MS = 0.125  # two degrees of phase at 45 Hz


@dataclass(frozen=True, eq=False)
class Correlogram:
    """Complex correlation (stack, lag) of whitened seismic with a synthetic delayed by each lag.

    The real part is the correlation, the modulus the best that any phase rotation reaches, and
    the angle that rotation. `samples` (stack,) counts the independent samples behind it.
    """

    lags_ms: Array
    values: Array
    samples: Array
    limit_ms: float

    @classmethod
    def of(
        cls, pair: Pair, wavelets: Sequence[Wavelet], spectra: Spectra, reach_ms: float
    ) -> "Correlogram":
        """Correlate over lags up to `reach_ms`. The window moves with the logs."""
        dt_ms = pair.time.dt_ms
        count = pair.time.count
        length = fft.next_fast_len(count + int(reach_ms / dt_ms) + 2, real=True)
        frequency = fft.rfftfreq(length, dt_ms)
        seismic = spectra.whiten(pair.seismic)
        synthetic = spectra.whiten(pair.synthetic(wavelets))
        weight = pair.weight
        # Evaluated on whole samples and on a finer lattice between them, by zero padding.
        factor = max(round(dt_ms / _LAG_STEP_MS), 1)
        steps = np.arange(-round(reach_ms / dt_ms * factor), round(reach_ms / dt_ms * factor) + 1)

        def lagged(first: Array, second: Array) -> Array:
            cross = fft.rfft(first, length) * np.conj(fft.rfft(second, length))
            return (
                factor * fft.ifft(cross * np.where(frequency > 0, 2, 1), factor * length)[:, steps]
            )

        energy = np.sum(weight * synthetic**2, 1, keepdims=True) * lagged(seismic**2, weight).real
        values = lagged(seismic, weight * synthetic) / np.sqrt(np.maximum(energy, 1e-300))
        values[energy.max(1) <= 0] = 0
        duration_s = np.count_nonzero(weight, axis=1) * dt_ms / 1000
        return cls(
            steps * dt_ms / factor, values, 2 * np.diff(spectra.band_hz) * duration_s, reach_ms
        )

    def evidence(self) -> Array:
        """Return the values weighted for summing over wells: a good, long tie counts most."""
        best = np.minimum(np.abs(self.values).max(1), 0.95)
        return self.values * (self.samples * best / (1 - best**2))[:, None]

    def within(self, limit_ms: float) -> "Correlogram":
        """Return the same with no lag beyond `limit_ms` allowed."""
        return replace(self, limit_ms=limit_ms)

    def log_prior(self) -> Array:
        """Return how likely each lag is beforehand. It decides only what the data leave open."""
        usual = -np.log1p((self.lags_ms / (0.25 * self.limit_ms + 1e-9)) ** 2)
        return np.where(np.abs(self.lags_ms) <= self.limit_ms + 1e-9, usual, -np.inf)

    def log_posterior(self, sign: float = 1.0) -> Array:
        """Return how likely each lag is, with the wavelets' phase as it is."""
        return sign * self.evidence().real.mean(0) + self.log_prior()

    def best_lag_ms(self) -> float:
        """Return the lag that fits best with the phase as it is."""
        return float(self.lags_ms[np.argmax(self.log_posterior())])


def shifts_for(correlograms: Sequence[Correlogram], either_sign: bool) -> Array:
    """Return each well's shift for wavelets of known phase, whose polarity may be open."""
    signs = (1, -1) if either_sign else (1,)
    scores = np.array([[one.log_posterior(sign) for one in correlograms] for sign in signs])
    return correlograms[0].lags_ms[scores[scores.max(2).sum(1).argmax()].argmax(1)]


def joint_shifts(correlograms: Sequence[Correlogram]) -> Array:
    """Return each well's shift, given that a stack has one constant phase at all wells.

    The shifts maximise the envelope of the summed correlation, which centres the wavelets on
    time zero.
    """
    evidence = np.array([correlogram.evidence() for correlogram in correlograms])
    prior = np.array([correlogram.log_prior() for correlogram in correlograms])
    lags = correlograms[0].lags_ms
    wells = np.arange(len(correlograms))
    index = (np.abs(evidence).mean(1) + prior).argmax(1)
    for _ in range(4):
        for well in wells:
            others = evidence[wells, :, index].sum(0) - evidence[well, :, index[well]]
            index[well] = (np.abs(others[:, None] + evidence[well]).mean(0) + prior[well]).argmax()
        # One well at a time cannot slide along the ridge where shift trades against phase.
        moved = index[:, None] + np.arange(-index.min(), len(lags) - index.max())
        together = np.abs(sum(evidence[well][:, moved[well]] for well in wells)).mean(0)
        index = moved[:, (together + np.take_along_axis(prior, moved, 1).sum(0)).argmax()]
    return lags[index]
