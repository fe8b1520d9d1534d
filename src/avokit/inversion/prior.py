"""How far, and how fast, the rocks depart from the background."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.signal import cosine_frequencies, low_pass_response
from avokit.core.time import TimeAxis
from avokit.wells.timed import WellSamples

# What is assumed of a property that no well measured: its spread beside AI's, and correlations.
_USUAL_SPREAD = np.array([1.0, 0.8, 0.3])
_USUAL_CORRELATION = np.array([[1.0, 0.0, 0.6], [0.0, 1.0, 0.0], [0.6, 0.0, 1.0]])
_USUAL_SAMPLES = 3.0  # how many independent samples that assumption is worth
_SMALLEST_EIGENVALUE = 0.03  # of the correlations: no property is a mere copy of the others


@dataclass(frozen=True, eq=False)
class Prior:
    """A stationary Gaussian law for ln AI, ln Vp/Vs and ln density minus the background.

    The logs' spectrum is `covariance` (3, 3) times (1 + (f / corner)^2)^-decay. Below the high cut
    the background has taken it away, and the background's own error stands in its place.
    """

    covariance: Array
    corner_hz: float
    decay: float
    high_cut_hz: tuple[float, float]
    background_error: Array

    def shape(self, frequency_hz: Array) -> Array:
        """Return the logs' spectrum relative to zero frequency."""
        return _shape(frequency_hz, self.corner_hz, self.decay)

    def spectrum(self, frequency_hz: Array, dt_ms: float) -> Array:
        """Return the covariance (frequency, 3, 3) of orthonormal cosine coefficients."""
        kept = low_pass_response(frequency_hz, *self.high_cut_hz)[:, None, None]
        fine = np.linspace(0, self.high_cut_hz[1], 200)
        passed = low_pass_response(fine, *self.high_cut_hz) ** 2
        low_band = np.trapezoid(passed * self.shape(fine), fine)
        below = kept**2 * self.background_error * 500 / low_band
        above = (1 - kept) ** 2 * self.covariance
        return self.shape(frequency_hz)[:, None, None] * (above + below) / dt_ms

    def variance(self, frequency_hz: Array, time: TimeAxis) -> Array:
        """Return each property's variance (3,) in these cosine terms of `time`."""
        return np.einsum("fpp->p", self.spectrum(frequency_hz, time.dt_ms)) / time.count

    def with_free_density(self) -> "Prior":
        """Return the prior with density independent of the other two properties."""
        apart = np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]])
        return replace(
            self, covariance=self.covariance * apart, background_error=self.background_error * apart
        )

    @property
    def correlation(self) -> Array:
        """The correlations of the three properties within the seismic band."""
        spread = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.outer(spread, spread)


def estimate_prior(
    wells: Sequence[WellSamples],
    weights: Array,
    band_hz: tuple[float, float],
    high_cut_hz: tuple[float, float],
    background_error: Array,
) -> Prior:
    """Fit the spectrum's shape to the AI logs, then the covariance within `band_hz`.

    Each entry of the covariance uses only the samples where both properties were measured.
    Each log is scaled by its entry in `weights` (well, 3), so that a wild one sets nothing.
    """
    dt_ms = wells[0].time.dt_ms
    # A little beyond the half-amplitude band, but short of where upscaling has dimmed the logs.
    band = 0.7 * band_hz[0], min(1.3 * band_hz[1], 0.65 * wells[0].time.nyquist_hz)
    spectra = []
    masks = []
    for well in wells:
        first, last = np.flatnonzero(well.logged)[[0, -1]]
        logs = well.log_elastic[:, first : last + 1]
        index = np.arange(last + 1 - first)
        line = np.polynomial.polynomial.polyfit(index, logs.T, 1)
        spectra.append(fft.dct(logs - line[0][:, None] - line[1][:, None] * index, norm="ortho"))
        masks.append(np.vstack([well.measured, well.logged])[:, first : last + 1])
    frequencies = [cosine_frequencies(spectrum.shape[1], dt_ms) for spectrum in spectra]
    # If only distrusted wells reach the window, the best of them must serve.
    weights = np.maximum(weights, 1e-6)
    scales = np.repeat(weights / weights.max(0), [len(one) for one in frequencies], 0).T
    corner, decay = _fit_shape(
        np.concatenate(frequencies), np.concatenate(spectra, 1), scales, band[1]
    )
    white = []
    for spectrum, frequency in zip(spectra, frequencies, strict=True):
        inside = (frequency >= band[0]) & (frequency <= band[1])
        gain = inside * np.sqrt(dt_ms / max(inside.mean(), 1e-9) / _shape(frequency, corner, decay))
        white.append(fft.idct(spectrum * gain, norm="ortho"))
    per_sample = 2 * (band[1] - band[0]) * dt_ms / 1000
    covariance = _covariance(np.concatenate(white, 1), np.concatenate(masks, 1), scales, per_sample)
    return Prior(covariance, corner, decay, high_cut_hz, background_error)


def _shape(frequency_hz: Array, corner_hz: float | Array, decay: float | Array) -> Array:
    return (1 + (frequency_hz / corner_hz) ** 2) ** -decay


def _fit_shape(
    frequency_hz: Array, coefficients: Array, scales: Array, highest_hz: float
) -> tuple[float, float]:
    """Return the corner and decay of greatest Whittle likelihood."""
    used = (frequency_hz > 1) & (frequency_hz <= highest_hz)
    corners, decays = np.meshgrid(np.geomspace(2, 40, 14), np.linspace(0.3, 1.2, 10))
    shapes = _shape(frequency_hz[used], corners.reshape(-1, 1), decays.reshape(-1, 1))
    shares = scales[:2, used].T ** 2 / np.sum(scales[:2, used] ** 2, 1)
    levels = (1 / shapes) @ (shares * coefficients[:2, used].T ** 2)
    best = np.argmin(np.mean(np.log(levels + 1e-30) + np.log(shapes) @ shares, 1))
    return float(corners.flat[best]), float(decays.flat[best])


def _covariance(white: Array, masks: Array, scales: Array, independent_per_sample: float) -> Array:
    measured = masks[:3] * scales
    logged = masks[3]
    counts = measured @ measured.T * independent_per_sample
    power = (white**2 * measured) @ measured.T * independent_per_sample
    cross = (white * measured) @ (white * measured).T * independent_per_sample
    predicted = np.average(white[:, logged] ** 2, axis=1, weights=scales[:, logged] ** 2)
    usual = np.maximum(predicted, _USUAL_SPREAD**2 * max(predicted[0], 1e-6))
    variance = (np.diag(cross) + _USUAL_SAMPLES * usual) / (np.diag(counts) + _USUAL_SAMPLES)
    observed = cross / np.sqrt(power * power.T + 1e-30)
    correlation = (counts * observed + _USUAL_SAMPLES * _USUAL_CORRELATION) / (
        counts + _USUAL_SAMPLES
    )
    values, vectors = np.linalg.eigh(correlation)
    correlation = vectors * np.maximum(values, _SMALLEST_EIGENVALUE) @ vectors.T
    return correlation * np.sqrt(np.outer(variance, variance))
