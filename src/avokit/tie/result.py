"""What a tie found."""

from dataclasses import dataclass, field

import numpy as np

from avokit.core.arrays import Array
from avokit.core.printing import short_repr
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.modelling.variation import WaveletVariation
from avokit.wells.timed import TimedWell


@dataclass(frozen=True, eq=False)
class WellTie:
    """One well against the seismic.

    Attributes
    ----------
    well
        The well after its shift, drift and move.
    shift_ms
        The mean change to the checkshots' times: positive moves the logs later.
    velocity_change
        The largest relative change of interval velocity that drift or tie points imply.
    moved_bins
        Rows and columns by which the search of nearby traces moved the well.
    seismic, synthetic, weight : arrays (stack, time)
        The traces along the path, and each sample's weight in the tie (zero outside it).
    correlation : array (stack,)
        In-sample, unless the well is blind.
    held_out_correlation : array (stack,)
        With each fifth of the logs predicted by wavelets fitted to the rest.
    chance_correlation, poor
        What unrelated logs could reach with the same freedom, and whether the tie fails to beat it.
    start
        The well before the tie, at its checkshots' times.
    drift_ms
        The range of the delay within the window: zero for a bulk shift alone.
    drift_kept
        Whether the automatic drift was applied.
    reliability
        The well's weight in the wavelets and the noise, from 0 to 1.
    """

    well: TimedWell
    shift_ms: float
    velocity_change: float
    moved_bins: tuple[int, int]
    seismic: Array
    synthetic: Array
    weight: Array
    correlation: Array
    held_out_correlation: Array
    chance_correlation: float
    poor: bool
    start: TimedWell
    drift_ms: float = 0.0
    drift_kept: bool = False
    reliability: float = 1.0

    __repr__ = short_repr


@dataclass(frozen=True, eq=False)
class Tie:
    """The wavelets of all stacks, and each well's tie on the samples of `time`.

    Attributes
    ----------
    wavelet_error : array (stack,)
        Each wavelet's RMS error over its RMS amplitude.
    predictability : array (stack,)
        The share of the seismic's energy that the synthetics explain, in-sample.
    shift_error_ms
        Standard error of the shift that could be traded for phase; zero if either was given.
    variation : WaveletVariation
        How the wavelets change with time and place.
    """

    wavelets: tuple[Wavelet, ...]
    wavelet_error: Array
    predictability: Array
    shift_error_ms: float
    stack_names: tuple[str, ...]
    ties: tuple[WellTie, ...]
    time: TimeAxis
    variation: WaveletVariation = field(default_factory=WaveletVariation)

    __repr__ = short_repr

    @property
    def phase_error_deg(self) -> Array:
        """Each wavelet's standard error of phase, given the shifts: half its error is in phase."""
        return np.degrees(self.wavelet_error / np.sqrt(2))

    @property
    def band_hz(self) -> tuple[float, float]:
        """The band in which the wavelets keep half their peak amplitude."""
        bands = [wavelet.band_hz() for wavelet in self.wavelets if wavelet.amplitude.any()]
        low, high = np.median(bands, axis=0)
        return round(max(float(low), 2.0), 1), round(float(high), 1)

    @property
    def wells(self) -> list[TimedWell]:
        """The tied wells, blind ones too."""
        return [tie.well for tie in self.ties]
