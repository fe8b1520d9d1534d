"""A well's reflectivity beside its seismic: what alignment and wavelet estimation work on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.signal import correlation, fade_in
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.modelling.convolution import convolve, linear_reflectivity
from avokit.tie.extraction import WellSeismic
from avokit.tie.timed import TimedWell

_LOG_EDGE_MS = 30.0  # nearer its ends, a log misses reflections that the seismic has
_MUTE_EDGE_MS = 8.0


@dataclass(frozen=True, eq=False)
class Pair:
    """`seismic` and `weight` are (stack, time); `reflectivity` is (stack, time - 1)."""

    seismic: Array
    reflectivity: Array
    weight: Array
    time: TimeAxis

    @classmethod
    def of(cls, well: TimedWell, seismic: WellSeismic, time: TimeAxis, window: TimeAxis) -> "Pair":
        """Weigh the samples that are logged, live and in the window by their fold."""
        samples = well.sample(time)
        reflectivity = linear_reflectivity(samples.log_elastic, seismic.angle_deg)
        in_window = np.zeros(time.count, bool)
        in_window[time.samples_of(window)] = True
        weight = fade_in(samples.logged, round(_LOG_EDGE_MS / time.dt_ms))
        weight = weight * fade_in((seismic.fold > 0) & in_window, round(_MUTE_EDGE_MS / time.dt_ms))
        # Part of the misfit is the logs', which no fold removes.
        weight = weight * seismic.fold / (seismic.fold + 1)
        return cls(seismic.amplitude, reflectivity, weight, time)

    def synthetic(self, wavelets: Sequence[Wavelet]) -> Array:
        """Return the synthetic trace of each stack."""
        return convolve(self.reflectivity, wavelets)

    def spikes(self) -> Array:
        """Return the reflectivity on the samples, ready for a plain convolution."""
        return self.synthetic([Wavelet(np.ones(1), self.time.dt_ms)])

    def match(self, synthetic: Array) -> Array:
        """Return the correlation of each stack with `synthetic` over the tie."""
        return correlation(self.seismic, synthetic, self.weight)

    @property
    def length_ms(self) -> float:
        """How much of the well takes part."""
        return float(self.weight.any(0).sum() * self.time.dt_ms)
