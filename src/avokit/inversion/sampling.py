"""The coarsest sampling that still holds the seismic band: the solver works there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.grid import Grid, Region
from avokit.core.kernels import kernel
from avokit.core.seismic import AngleStacks, StackSource
from avokit.core.signal import interpolate_axis, sinc_weights
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet

LOGS_BAND = 0.85  # of Nyquist: what upscaled logs hold
_NEGLIGIBLE = 0.05  # of a wavelet's peak amplitude
_USABLE = 0.7  # of Nyquist: the short anti-alias filter is no good above it
_BINS_AT_ONCE = 256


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
        """Return stacks filtered and thinned; samples whose filter reaches a mute are dropped."""
        if self.factor == 1:
            return stacks.crop(self.fine)
        first = stacks.time.samples_of(self.fine).start
        shape = (*stacks.amplitude.shape[:-1], self.coarse.count)
        amplitude, fold = np.zeros((2, *shape), np.float32)
        taps = self._taps.astype(np.float32)
        _decimate(stacks.amplitude, stacks.fold, taps, first, self.factor, amplitude, fold)
        angle = stacks.crop(self.fine).angle_deg[..., :: self.factor]
        return replace(stacks, amplitude=amplitude, fold=fold, angle_deg=angle, time=self.coarse)

    def interpolate(self, values: Array, time: TimeAxis) -> Array:
        """Return values on the samples of `time`, by straight lines between the kept ones."""
        position = (time.times_ms - self.fine.start_ms) / self.coarse.dt_ms
        return interpolate_axis(values, position, values.ndim - 1)

    def refine(self, values: Array, time: TimeAxis) -> Array:
        """Return band-limited values on the samples of `time`, a stretch of the fine axis."""
        if self.factor == 1:
            return values[..., self.fine.samples_of(time)]
        fine = np.empty((*values.shape[:-1], self.coarse.count * self.factor), np.float32)
        fine[..., :: self.factor] = values
        for phase in range(1, self.factor):
            taps = sinc_weights(np.arange(-5, 7) - phase / self.factor, 6)
            out = fine[..., phase :: self.factor]
            ndimage.correlate1d(values, taps / taps.sum(), output=out, mode="nearest", origin=-1)
        return fine[..., self.fine.samples_of(time)]


@dataclass(frozen=True, eq=False)
class Decimated:
    """Stacks that are decimated as they are read."""

    stacks: StackSource
    decimation: Decimation

    @property
    def grid(self) -> Grid:
        """The bins."""
        return self.stacks.grid

    @property
    def names(self) -> tuple[str, ...]:
        """The stacks' names."""
        return self.stacks.names

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`, read a few inlines at a time to spare memory."""
        rows = region[0]
        grid = self.grid[region]
        time = self.decimation.coarse
        arrays = np.empty((3, *grid.shape, len(self.names), time.count), np.float32)
        step = max(_BINS_AT_ONCE // grid.shape[1], 1)
        for first in range(0, grid.shape[0], step):
            some = slice(rows.start + first, min(rows.start + first + step, rows.stop))
            part = self.decimation.stacks(self.stacks.read((some, region[1])))
            for out, values in zip(
                arrays, (part.amplitude, part.fold, part.angle_deg), strict=True
            ):
                out[first : first + step] = values
        return AngleStacks(arrays[0], arrays[1], arrays[2], self.names, part.ranges_deg, grid, time)


@kernel
def _decimate(
    amplitude: Array, fold: Array, taps: Array, first: int, factor: int, thinned: Array, kept: Array
) -> None:
    half = len(taps) // 2
    count = amplitude.shape[3]
    values = np.zeros(count + 2 * half, np.float32)
    folds = np.ones(count + 2 * half, np.float32)
    smooth = np.empty(count, np.float32)
    least = np.empty(count, np.float32)
    for i, j, s in np.ndindex(amplitude.shape[:3]):
        inner = values[half:]
        inner_fold = folds[half:]
        for t in range(count):
            inner[t] = amplitude[i, j, s, t]
            inner_fold[t] = fold[i, j, s, t]
            smooth[t] = 0
            least[t] = fold[i, j, s, t]
        for k in range(len(taps)):
            tap = taps[k]
            shifted = values[k:]
            shifted_fold = folds[k:]
            for t in range(count):
                smooth[t] += tap * shifted[t]
                least[t] *= np.float32(shifted_fold[t] > 0)
        for t in range(thinned.shape[3]):
            thinned[i, j, s, t] = smooth[first + t * factor]
            kept[i, j, s, t] = least[first + t * factor]
