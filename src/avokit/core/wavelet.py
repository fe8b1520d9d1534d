"""A wavelet that knows its sampling and its zero time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.printing import short_repr


@dataclass(frozen=True, eq=False)
class Wavelet:
    """The trace that a reflection coefficient of +1 gives.

    Attributes
    ----------
    amplitude : array (sample,)
        Odd in length, with time zero in the middle.
    dt_ms : float
        The sample interval.

    Examples
    --------
    >>> from avokit import Wavelet
    >>> Wavelet.from_samples([1, -0.5], dt_ms=4.0, zero_index=0).times_ms
    array([-4.,  0.,  4.])
    """

    amplitude: Array
    dt_ms: float

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if self.amplitude.ndim != 1 or len(self.amplitude) % 2 == 0:
            raise InputError(
                f"A wavelet needs an odd number of samples with time zero in the middle, not shape "
                f"{self.amplitude.shape}. Use Wavelet.from_samples to say where time zero is."
            )

    @classmethod
    def from_samples(cls, amplitude: ArrayLike, dt_ms: float, zero_index: int) -> "Wavelet":
        """Return the wavelet whose time zero is sample `zero_index`, counted from 0."""
        values = np.asarray(amplitude, float)
        excess = len(values) - 1 - 2 * zero_index
        return cls(np.pad(values, (max(excess, 0), max(-excess, 0))), dt_ms)

    @property
    def times_ms(self) -> Array:
        """The time of every sample."""
        return self.dt_ms * (np.arange(len(self.amplitude)) - len(self.amplitude) // 2)

    @property
    def length_ms(self) -> float:
        """The time from the first sample to the last."""
        return self.dt_ms * (len(self.amplitude) - 1)

    def spectrum(self, frequency_hz: ArrayLike) -> Array:
        """Return sum w(t) exp(-2 pi i f t): its angle is the phase."""
        cycles = np.multiply.outer(np.asarray(frequency_hz, float), self.times_ms / 1000)
        return np.exp(-2j * np.pi * cycles) @ self.amplitude

    @property
    def phase_deg(self) -> float:
        """The constant phase that fits best, from -180 to 180; 0 is a peak at time zero."""
        spectrum = self.spectrum(np.linspace(0, 500 / self.dt_ms, 512))
        return float(np.degrees(np.angle(np.sum(spectrum * np.abs(spectrum)))))

    def band_hz(self, level: float = 0.5) -> tuple[float, float]:
        """Return the lowest and highest frequency at `level` times the peak amplitude."""
        frequency = np.linspace(0, 500 / self.dt_ms, 1001)
        amplitude = np.abs(self.spectrum(frequency))
        inside = frequency[amplitude >= level * amplitude.max()]
        return float(inside[0]), float(inside[-1])

    def resample(self, dt_ms: float) -> "Wavelet":
        """Return the same waveform at another interval, low-passed if that is coarser."""
        if np.isclose(dt_ms, self.dt_ms):
            return self
        half = int(np.ceil(self.length_ms / 2 / dt_ms - 1e-6))
        coarser = max(dt_ms, self.dt_ms)
        lag = dt_ms * np.arange(-half, half + 1)[:, None] - self.times_ms
        return Wavelet(np.sinc(lag / coarser) @ self.amplitude * self.dt_ms / coarser, dt_ms)
