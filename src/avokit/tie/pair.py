"""A well's reflectivity beside its seismic: what alignment and wavelet estimation work on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.signal import correlation, fade_in
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.modelling.convolution import convolve, linear_reflectivity
from avokit.modelling.variation import LocalFilters, WaveletVariation, filters_for
from avokit.wells.extraction import WellSeismic
from avokit.wells.timed import TimedWell

_LOG_EDGE_MS = 50.0  # nearer its ends, a log misses reflections that the seismic has
_MUTE_EDGE_MS = 8.0
_SHEAR_MATTERS = 0.2  # sin^2 of the angle at which a predicted Vs doubles the misfit


@dataclass(frozen=True, eq=False)
class Pair:
    """`reflectivity` is (stack, time - 1), and the other arrays (stack, time).

    `window` is where the tie is scored; `weight`, which fits use, also allows for fold, for
    predicted Vs and repaired logs, and for the well's `reliability`.
    """

    seismic: Array
    reflectivity: Array
    window: Array
    weight: Array
    angle_deg: Array
    time: TimeAxis
    reliability: float = 1.0

    @classmethod
    def of(cls, well: TimedWell, seismic: WellSeismic, time: TimeAxis, window: TimeAxis) -> "Pair":
        """Use the samples that are logged, live and in `window`."""
        samples = well.sample(time)
        reflectivity = linear_reflectivity(samples.log_elastic, seismic.angle_deg)
        in_window = np.zeros(time.count, bool)
        in_window[time.samples_of(window)] = True
        edge = round(min(_LOG_EDGE_MS / time.dt_ms, samples.logged.sum() / 6))
        live = fade_in((seismic.fold > 0) & in_window, round(_MUTE_EDGE_MS / time.dt_ms))
        scored = fade_in(samples.logged, edge) * live
        predicted = ndimage.uniform_filter1d(1.0 - samples.measured[1], edge | 1)
        shear_error = predicted * (np.sin(np.radians(seismic.angle_deg)) ** 2 / _SHEAR_MATTERS) ** 2
        # Part of the misfit is the logs', which no fold removes.
        weight = scored * seismic.fold / (seismic.fold + 1) / (1 + shear_error)
        weight = weight / (1 + samples.repaired)  # a repair misses the finer beds: it counts half
        return cls(seismic.amplitude, reflectivity, scored, weight, seismic.angle_deg, time)

    def varied(
        self, well: TimedWell, variation: WaveletVariation, wavelets: Sequence[Wavelet]
    ) -> "Pair":
        """Return the pair with the wavelets' changes along the well put into its reflectivity."""
        filters = filters_at_well(well, self.time, self.angle_deg, variation, wavelets)
        return replace(self, reflectivity=filters.apply(self.reflectivity))

    def synthetic(self, wavelets: Sequence[Wavelet]) -> Array:
        """Return the synthetic trace of each stack."""
        return convolve(self.reflectivity, wavelets)

    def spikes(self) -> Array:
        """Return the reflectivity on the samples, ready for a plain convolution."""
        return self.synthetic([Wavelet(np.ones(1), self.time.dt_ms)])

    def match(self, synthetic: Array) -> Array:
        """Return the correlation of each stack with `synthetic` over the tie."""
        return correlation(self.seismic, synthetic, self.window)

    @property
    def length_ms(self) -> float:
        """How much of the well takes part."""
        return float(self.window.max(0).sum() * self.time.dt_ms)


def filters_at_well(
    well: TimedWell,
    time: TimeAxis,
    angle_deg: Array,
    variation: WaveletVariation,
    wavelets: Sequence[Wavelet],
) -> LocalFilters:
    """Return the filters by which the wavelets change along a well's path."""
    inline = np.interp(time.times_ms, well.twt_ms, well.inline)
    crossline = np.interp(time.times_ms, well.twt_ms, well.crossline)
    loss_ms = variation.loss_ms(inline, crossline, time.times_ms)
    return filters_for(variation, wavelets, loss_ms, angle_deg)
