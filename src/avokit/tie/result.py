"""What a tie found."""

from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.tie.timed import TimedWell


@dataclass(frozen=True, eq=False)
class WellTie:
    """One well against the seismic.

    Attributes
    ----------
    well
        The well after its shift.
    shift_ms
        Added to the checkshots' times: positive moves the logs later.
    seismic, synthetic, weight : arrays (stack, time)
        The traces along the path, and each sample's weight in the tie (zero outside it).
    correlation : array (stack,)
        In-sample, unless the well is blind.
    held_out_correlation : array (stack,)
        With each fifth of the logs predicted by wavelets fitted to the rest.
    """

    well: TimedWell
    shift_ms: float
    seismic: Array
    synthetic: Array
    weight: Array
    correlation: Array
    held_out_correlation: Array


@dataclass(frozen=True, eq=False)
class Tie:
    """The wavelets of all stacks, and each well's tie on the samples of `time`.

    `wavelet_error` is each wavelet's RMS error over its RMS amplitude.
    """

    wavelets: tuple[Wavelet, ...]
    wavelet_error: Array
    stack_names: tuple[str, ...]
    ties: tuple[WellTie, ...]
    time: TimeAxis

    @property
    def band_hz(self) -> tuple[float, float]:
        """The band in which the wavelets keep half their peak amplitude."""
        low, high = np.median([wavelet.band_hz() for wavelet in self.wavelets], axis=0)
        return round(max(float(low), 2.0), 1), round(float(high), 1)

    @property
    def wells(self) -> list[TimedWell]:
        """The tied wells, blind ones too."""
        return [tie.well for tie in self.ties]
