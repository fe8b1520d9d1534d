"""Spectra in time windows that overlap by half, and the way back."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.time import TimeAxis


@dataclass(frozen=True)
class Windows:
    """Windows every `step` samples, from one centred on the first sample to one past the last."""

    time: TimeAxis
    step: int

    @property
    def count(self) -> int:
        """The number of windows."""
        return -(-self.time.count // self.step) + 1

    @property
    def centres_ms(self) -> Array:
        """The middle of each window."""
        return self.time.start_ms + self.time.dt_ms * self.step * np.arange(self.count)

    @property
    def frequency_hz(self) -> Array:
        """The frequencies of a window's spectrum."""
        return fft.rfftfreq(2 * self.step, self.time.dt_ms / 1000)

    @property
    def taper(self) -> Array:
        """Half a sine. It is applied both ways, and the squares of neighbours sum to one."""
        return np.sin(np.pi * (np.arange(2 * self.step) + 0.5) / (2 * self.step)).astype(np.float32)

    def cut(self, traces: Array) -> Array:
        """Return traces (..., time) as (..., window, sample), untapered."""
        padded = np.zeros((*traces.shape[:-1], (self.count + 1) * self.step), np.float32)
        padded[..., self.step : self.step + self.time.count] = traces
        return sliding_window_view(padded, 2 * self.step, -1)[..., :: self.step, :]

    def spectra(self, traces: Array) -> Array:
        """Return traces (..., time) as (..., window, frequency)."""
        return fft.rfft(self.cut(traces) * self.taper)

    def traces(self, spectra: Array) -> Array:
        """Undo `spectra`. Frequencies that are left off the end count as zero."""
        pieces = fft.irfft(spectra, 2 * self.step)
        pieces *= self.taper
        joined = pieces[..., :-1, self.step :] + pieces[..., 1:, : self.step]
        return joined.reshape(*spectra.shape[:-2], -1)[..., : self.time.count]
