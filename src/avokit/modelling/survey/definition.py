"""What can be chosen about the synthetic survey."""

from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError, check_ranges
from avokit.core.grid import Grid
from avokit.core.time import TimeAxis

INLINE_AZIMUTH_DEG = 25.0  # the direction in which inline numbers rise, clockwise from north

_ORIGIN = (452_000.0, 6_710_000.0)
_FIRST_LINES = (101, 201)
_RECORD_MS = (1100, 2200)  # the times over which the geology is detailed
_RANGES = {
    "seed": (0, 2**32),
    "inline_count": (4, 1000),
    "crossline_count": (4, 1000),
    "bin_m": (5, 500),
    "start_ms": _RECORD_MS,
    "end_ms": _RECORD_MS,
    "dt_ms": (1, 8),
    "offset_count": (2, 240),
    "near_offset_m": (0, 500),
    "far_offset_m": (100, 6000),
    "mute_deg": (20, 50),
    "wavelet_phase_deg": (-180, 180),
    "gain": (1e-9, 1e9),
    "noise": (0, 10),
    "residual_moveout_ms": (0, 30),
    "missing_traces": (0, 0.5),
    "mistie_ms": (-40, 40),
}


@dataclass(frozen=True)
class SurveyDefinition:
    """The acquisition and its flaws. The geology stretches to fill the grid.

    Attributes
    ----------
    seed
        Draws the fine layering and every kind of noise.
    inline_count, crossline_count, bin_m
        The size of the grid, and of its square bins.
    offset_count, near_offset_m, far_offset_m
        The evenly spaced offsets of a full gather.
    start_ms, end_ms, dt_ms
        The record, which must lie within 1100-2200 ms.
    mute_deg
        Samples at a larger angle of incidence are zero.
    wavelet_corners_hz, wavelet_phase_deg, gain
        An Ormsby wavelet, whose peak before rotation is `gain`.
    noise
        RMS of the noise on a trace over the RMS of the signal in the whole survey.
    residual_moveout_ms
        The bound on a smooth time error at the far offset; it grows as offset squared.
    missing_traces
        The fraction that is dropped at random.
    mistie_ms
        How late the checkshots of the first well are.
    """

    seed: int = 1
    inline_count: int = 30
    crossline_count: int = 40
    bin_m: float = 50.0
    start_ms: float = 1200.0
    end_ms: float = 2200.0
    dt_ms: float = 4.0
    offset_count: int = 16
    near_offset_m: float = 150.0
    far_offset_m: float = 2550.0
    mute_deg: float = 42.0
    wavelet_corners_hz: tuple[float, float, float, float] = (4.0, 12.0, 40.0, 70.0)
    wavelet_phase_deg: float = 30.0
    gain: float = 1000.0
    noise: float = 0.35
    residual_moveout_ms: float = 10.0
    missing_traces: float = 0.03
    mistie_ms: float = 8.0

    def __post_init__(self) -> None:
        check_ranges(self, _RANGES)
        for first, last in (("start_ms", "end_ms"), ("near_offset_m", "far_offset_m")):
            if getattr(self, last) - getattr(self, first) < 100:
                raise InputError(f"{first} must be at least 100 less than {last}.")
        corners = self.wavelet_corners_hz
        nyquist = self.time.nyquist_hz
        if len(corners) != 4 or not (np.diff([0, *corners, nyquist]) > 0).all():
            raise InputError(
                f"wavelet_corners_hz is {list(corners)}; give four rising frequencies between 0 "
                f"and {nyquist:g} Hz, the highest that samples {self.dt_ms:g} ms apart hold."
            )

    @property
    def time(self) -> TimeAxis:
        """The samples of every trace."""
        count = int((self.end_ms - self.start_ms) / self.dt_ms + 1e-6) + 1
        return TimeAxis(self.start_ms, self.dt_ms, count)

    @property
    def offsets_m(self) -> Array:
        """The offsets of a full gather, in the whole metres that SEG-Y holds."""
        return np.linspace(self.near_offset_m, self.far_offset_m, self.offset_count).round()

    @property
    def grid(self) -> Grid:
        """The bins, turned away from north."""
        shape = self.inline_count, self.crossline_count
        row, column = self.bin_m * np.indices(shape)
        azimuth = np.radians(INLINE_AZIMUTH_DEG)
        x = _ORIGIN[0] + row * np.sin(azimuth) + column * np.cos(azimuth)
        y = _ORIGIN[1] + row * np.cos(azimuth) - column * np.sin(azimuth)
        inlines, crosslines = (n + np.arange(k) for n, k in zip(_FIRST_LINES, shape, strict=True))
        return Grid(inlines, crosslines, np.ones(shape, bool), x, y)
