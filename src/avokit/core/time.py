"""A regular axis of two-way time."""

import math
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError

_ROUNDING = 1e-6  # of a sample: a time that is this near a sample counts as on it


@dataclass(frozen=True)
class TimeAxis:
    """Evenly spaced samples of two-way time below the seismic datum.

    Attributes
    ----------
    start_ms : float
        The time of the first sample.
    dt_ms : float
        The sample interval.
    count : int
        The number of samples.

    Examples
    --------
    >>> from avokit import TimeAxis
    >>> print(TimeAxis(start_ms=1000, dt_ms=4, count=251).crop(1101, 1200))
    1104-1200 ms at 4 ms
    """

    start_ms: float
    dt_ms: float
    count: int

    def __post_init__(self) -> None:
        if not self.dt_ms > 0 or self.count < 1:
            raise InputError(
                f"A time axis needs a positive interval and at least one sample, "
                f"not {self.count} samples at {self.dt_ms:g} ms."
            )

    @property
    def times_ms(self) -> Array:
        """The time of every sample."""
        return self.start_ms + self.dt_ms * np.arange(self.count, dtype=float)

    @property
    def end_ms(self) -> float:
        """The time of the last sample."""
        return self.start_ms + self.dt_ms * (self.count - 1)

    @property
    def nyquist_hz(self) -> float:
        """The highest frequency that the sampling holds."""
        return 500 / self.dt_ms

    def samples_within(self, first_ms: float, last_ms: float) -> slice:
        """Return the samples from `first_ms` to `last_ms`, both included; it may be empty."""
        first = max(math.ceil((first_ms - self.start_ms) / self.dt_ms - _ROUNDING), 0)
        last = min(math.floor((last_ms - self.start_ms) / self.dt_ms + _ROUNDING), self.count - 1)
        return slice(first, max(last + 1, first))

    def samples_of(self, part: "TimeAxis") -> slice:
        """Return the samples that `part`, a stretch of this axis, occupies."""
        samples = self.samples_within(part.start_ms, part.end_ms)
        if samples.stop - samples.start != part.count:
            raise InputError(f"The time axis {part} is not a stretch of {self}. Resample it first.")
        return samples

    def crop(self, first_ms: float, last_ms: float) -> "TimeAxis":
        """Return the stretch of this axis from `first_ms` to `last_ms`."""
        samples = self.samples_within(first_ms, last_ms)
        if samples.stop == samples.start:
            raise InputError(
                f"The window {first_ms:g}-{last_ms:g} ms holds no sample of the data ({self})."
            )
        return self[samples]

    def __getitem__(self, samples: slice) -> "TimeAxis":
        kept = range(self.count)[samples]
        return TimeAxis(self.start_ms + kept.start * self.dt_ms, self.dt_ms * kept.step, len(kept))

    def __str__(self) -> str:
        return f"{self.start_ms:g}-{self.end_ms:g} ms at {self.dt_ms:g} ms"
