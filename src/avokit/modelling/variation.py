"""A wavelet that changes with time and place, by attenuation and by NMO stretch.

A reflection that has lost t* more than the wavelet has, and lies at angle a where the wavelet was
measured at a0, has the amplitude spectrum

    s |W(s f)| exp(-pi (f - f0) t* / cos a),  with s = cos a0 / cos a.

Processing restores the overall amplitude, so the dominant frequency f0 is left as it is. The phase
is too: spectra cannot show it, and a tie's drift takes up the delay. The change is then a short
symmetric filter on each reflection, after which the convolution is the ordinary one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.grid import Grid
from avokit.core.printing import short_repr
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.modelling.convolution import at_interfaces

_TAPS = 5  # the middle one, and four to each side
_LOSSES_MS = np.linspace(-40, 40, 161)  # filters are tabulated for these, and interpolated
_LARGEST_GAIN = 10.0  # beyond this the wavelet holds too little at a frequency to be scaled up
_TRIAL_STRETCH = 1.05  # the filter of this stretch is scaled to any other
_FAINT = 0.05  # of the peak amplitude: the top of the band over which the filters must be right


@dataclass(frozen=True, eq=False)
class LocalFilters:
    """A symmetric filter for each reflection: `taps` (..., stack, tap, interface), `step` apart.

    Without taps it changes nothing.
    """

    taps: Array | None = None
    step: int = 1

    def apply(self, reflectivity: Array) -> Array:
        """Return coefficients (..., stack, interface), each spread by its own filter."""
        if self.taps is None:
            return reflectivity
        result = self.taps[..., 0, :] * reflectivity
        for tap in range(1, _TAPS):
            lag = tap * self.step
            part = self.taps[..., tap, :] * reflectivity
            result[..., lag:] += part[..., :-lag]
            result[..., :-lag] += part[..., lag:]
        return result

    def adjoint(self, values: Array) -> Array:
        """Return the adjoint of `apply`."""
        if self.taps is None:
            return values
        result = self.taps[..., 0, :] * values
        for tap in range(1, _TAPS):
            lag = tap * self.step
            result[..., :-lag] += self.taps[..., tap, :-lag] * values[..., lag:]
            result[..., lag:] += self.taps[..., tap, lag:] * values[..., :-lag]
        return result

    def of_traces(self, rows: Array) -> "LocalFilters":
        """Return the filters of some traces of a batch. Those of a single trace serve for all."""
        if self.taps is None or len(self.taps) == 1:
            return self
        return LocalFilters(self.taps[rows], self.step)


def local_filters(
    wavelets: Sequence[Wavelet], loss_ms: Array, angle_deg: Array, wavelet_angle_deg: Array | None
) -> LocalFilters:
    """Return the filters for losses t* (..., time) and angles (..., stack, time).

    NMO stretch is included if the angle (stack,) at which each wavelet was measured is given.
    """
    step, fits = _fit_all(tuple(wavelets))
    cosine = np.cos(np.radians(at_interfaces(angle_deg), dtype=np.float32))
    loss = at_interfaces(np.asarray(loss_ms, np.float32))[..., None, :] / cosine
    taps = np.empty((*loss.shape[:-1], _TAPS, loss.shape[-1]), np.float32)
    for stack, (by_loss, by_stretch) in enumerate(fits):
        for tap in range(_TAPS):
            taps[..., stack, tap, :] = np.interp(loss[..., stack, :], _LOSSES_MS, by_loss[tap])
        if wavelet_angle_deg is not None:
            stretch = np.cos(np.radians(wavelet_angle_deg[stack])) / cosine[..., stack, None, :]
            taps[..., stack, :, :] += np.log(stretch) * by_stretch[:, None]
    return LocalFilters(taps, step)


@lru_cache(maxsize=8)
def _fit_all(wavelets: tuple[Wavelet, ...]) -> tuple[int, list[tuple[Array, Array]]]:
    """Return the widest step between taps that the band allows, and each wavelet's taps."""
    dt_ms = wavelets[0].dt_ms
    highest_hz = max(wavelet.band_hz(_FAINT)[1] for wavelet in wavelets if wavelet.amplitude.any())
    step = max(int(0.9 * 500 / dt_ms / highest_hz), 1)
    return step, [_fit_taps(wavelet, step * dt_ms) for wavelet in wavelets]


def _fit_taps(wavelet: Wavelet, step_ms: float) -> tuple[Array, Array]:
    """Return the taps (tap, loss) for each of `_LOSSES_MS`, and their change with ln stretch."""
    frequency = np.linspace(0, 500 / step_ms, 64)
    amplitude = np.abs(wavelet.spectrum(frequency)) + 1e-30
    longer, shorter = (
        stretch * np.abs(wavelet.spectrum(stretch * frequency))
        for stretch in (_TRIAL_STRETCH, 1 / _TRIAL_STRETCH)
    )
    dominant_hz = np.average(frequency, weights=amplitude**2)
    gain = np.exp(-1e-3 * np.pi * np.outer(frequency - dominant_hz, _LOSSES_MS))
    cosines = 2 * np.cos(2e-3 * np.pi * step_ms * np.outer(frequency, np.arange(_TAPS)))
    cosines[:, 0] = 1
    # The floor keeps the filters tame at the frequencies that the wavelet lacks.
    weight = (amplitude + _FAINT * amplitude.max())[:, None]
    fit = np.linalg.pinv(weight * cosines)
    by_stretch = fit @ (longer - shorter) / (2 * np.log(_TRIAL_STRETCH))
    return fit @ (weight * np.minimum(gain, _LARGEST_GAIN)), by_stretch


@dataclass(frozen=True, eq=False)
class WaveletVariation:
    """How a tie's wavelets change with time and place. The default is no change.

    Attributes
    ----------
    inverse_q : float
        1 / Q. It is negative where processing has over-compensated.
    reference_ms : float
        The time at which the wavelets hold as they are.
    lateral_loss_ms : array (inline, crossline)
        The extra t* of the overburden, at the line numbers `inlines` and `crosslines`.
    wavelet_angle_deg : array (stack,) or None
        The angle at which each wavelet was measured. None leaves NMO stretch within a stack out.
    measured_inverse_q, inverse_q_error : float
        What the wells show, used or not, and its standard error. NaN if it was not measured.
    """

    inverse_q: float = 0.0
    reference_ms: float = 0.0
    lateral_loss_ms: Array = field(default_factory=lambda: np.zeros((1, 1)))
    inlines: Array = field(default_factory=lambda: np.zeros(1))
    crosslines: Array = field(default_factory=lambda: np.zeros(1))
    wavelet_angle_deg: Array | None = None
    measured_inverse_q: float = np.nan
    inverse_q_error: float = np.nan

    __repr__ = short_repr

    @property
    def active(self) -> bool:
        """Whether the wavelets change at all."""
        stretched = self.wavelet_angle_deg is not None
        return bool(self.inverse_q or self.lateral_loss_ms.any() or stretched)

    def loss_ms(self, inline: ArrayLike, crossline: ArrayLike, twt_ms: ArrayLike) -> Array:
        """Return the loss t* beyond that of the wavelets.

        Parameters
        ----------
        inline, crossline, twt_ms
            Line numbers and two-way times, which broadcast together.

        Returns
        -------
        array
            In ms: the time below `reference_ms` over Q, plus the overburden's loss.
        """
        rows = np.interp(np.asarray(inline), self.inlines, np.arange(len(self.inlines)))
        columns = np.interp(np.asarray(crossline), self.crosslines, np.arange(len(self.crosslines)))
        where = np.broadcast_arrays(np.atleast_1d(rows), columns)
        lateral = ndimage.map_coordinates(self.lateral_loss_ms, where, order=1, mode="nearest")
        return lateral + self.inverse_q * (np.asarray(twt_ms) - self.reference_ms)


def filters_for(
    variation: WaveletVariation, wavelets: Sequence[Wavelet], loss_ms: Array, angle_deg: Array
) -> LocalFilters:
    """Return `local_filters`, or none at no cost if the wavelets do not change."""
    if not variation.active:
        return LocalFilters()
    return local_filters(wavelets, loss_ms, angle_deg, variation.wavelet_angle_deg)


def loss_on_grid(variation: WaveletVariation, grid: Grid, time: TimeAxis) -> Array:
    """Return t* in ms, as (inline, crossline, time)."""
    inline, crossline = np.meshgrid(grid.inlines, grid.crosslines, indexing="ij")
    loss_ms = variation.loss_ms(inline[..., None], crossline[..., None], time.times_ms)
    return loss_ms.astype(np.float32)
