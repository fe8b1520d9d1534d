"""The coarsest sampling that still holds the seismic band: the solver works there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.seismic import AngleStacks
from avokit.core.signal import resampling_matrix, sinc_weights
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet

_NEGLIGIBLE = 0.05  # of a wavelet's peak amplitude
_USABLE = 0.75  # of Nyquist


@dataclass(frozen=True, eq=False)
class Decimation:
    """Keeps every `factor`th sample of `fine`."""

    fine: TimeAxis
    factor: int

    @classmethod
    def holding(cls, wavelets: Sequence[Wavelet], fine: TimeAxis) -> "Decimation":
        """Return the strongest decimation that loses nothing of the wavelets."""
        highest = max(wavelet.band_hz(_NEGLIGIBLE)[1] for wavelet in wavelets)
        return cls(fine, max(int(_USABLE * fine.nyquist_hz / highest), 1))

    @property
    def coarse(self) -> TimeAxis:
        """The samples that are kept."""
        return self.fine[:: self.factor]

    @cached_property
    def _taps(self) -> Array:
        taps = sinc_weights(np.arange(1 - 2 * self.factor, 2 * self.factor) / self.factor, 2, 3.0)
        return taps / taps.sum()

    def wavelet(self, wavelet: Wavelet) -> Wavelet:
        """Return the wavelet as the decimated traces carry it."""
        filtered = Wavelet(np.convolve(wavelet.amplitude, self._taps), wavelet.dt_ms)
        return filtered.resample(self.coarse.dt_ms)

    def stacks(self, stacks: AngleStacks) -> AngleStacks:
        """Return stacks filtered and thinned; a sample that a mute would taint is dropped."""
        stacks = stacks.crop(self.fine)
        if self.factor == 1:
            return stacks
        shape = (*stacks.amplitude.shape[:-1], self.coarse.count)
        amplitude, fold = np.zeros((2, *shape), np.float32)
        _decimate(
            stacks.amplitude,
            stacks.fold,
            self._taps.astype(np.float32),
            self.factor,
            amplitude,
            fold,
        )
        angle = np.ascontiguousarray(stacks.angle_deg[..., :: self.factor])
        return replace(stacks, amplitude=amplitude, fold=fold, angle_deg=angle, time=self.coarse)

    def refine(self, values: Array, time: TimeAxis) -> Array:
        """Return band-limited values on the samples of `time`, a stretch of the fine axis."""
        if self.factor == 1:
            return values[..., self.fine.samples_of(time)]
        matrix = resampling_matrix(self.coarse.times_ms, time.times_ms, self.coarse.nyquist_hz)
        flat = values.reshape(-1, values.shape[-1]) @ matrix.astype(np.float32)
        return flat.reshape(*values.shape[:-1], time.count)


@kernel
def _decimate(
    amplitude: Array, fold: Array, taps: Array, factor: int, thinned: Array, kept: Array
) -> None:
    half, count = len(taps) // 2, amplitude.shape[3]
    values, folds = np.zeros(count + 2 * half, np.float32), np.ones(count + 2 * half, np.float32)
    smooth, least = np.empty((2, count), np.float32)
    for i, j, s in np.ndindex(amplitude.shape[:3]):
        inner, inner_fold = values[half:], folds[half:]
        for t in range(count):
            inner[t], inner_fold[t] = amplitude[i, j, s, t], fold[i, j, s, t]
            smooth[t], least[t] = 0, fold[i, j, s, t]
        for k in range(len(taps)):
            tap, shifted, shifted_fold = taps[k], values[k:], folds[k:]
            for t in range(count):
                smooth[t] += tap * shifted[t]
                least[t] *= np.float32(shifted_fold[t] > 0)
        for t in range(thinned.shape[3]):
            thinned[i, j, s, t], kept[i, j, s, t] = smooth[t * factor], least[t * factor]
