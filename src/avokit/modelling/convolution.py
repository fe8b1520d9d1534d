"""Where reflectivity sits, and how it becomes a trace.

Properties and traces share their samples. Reflection coefficient i belongs to the interface
halfway between samples i and i + 1, and the wavelet is laid down at that half sample. The same
short filter that moves it there undoes the high-frequency loss of a one-sample difference.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet

# The filter is fitted up to this share of Nyquist, where anti-alias filters have ended the signal.
_EXACT_BAND = 0.75
_HALF_TAPS = 6  # a wider band would need more


@cache
def half_sample_filter() -> Array:
    """Return the even-length filter that carries interfaces to samples, with gain 1 / sinc."""
    cycles = np.linspace(0, 0.5 * _EXACT_BAND, 200)
    design = 2 * np.cos(2 * np.pi * np.outer(cycles, np.arange(_HALF_TAPS) + 0.5))
    half = np.linalg.lstsq(design, 1 / np.sinc(cycles), rcond=None)[0]
    return np.r_[half[::-1], half]


def interface_responses(wavelets: Sequence[Wavelet]) -> Array:
    """Return (stack, tap): a unit interface i puts tap k on sample i + 1 + k - taps / 2."""
    longest = max(len(wavelet.amplitude) for wavelet in wavelets)
    padded = (np.pad(w.amplitude, (longest - len(w.amplitude)) // 2) for w in wavelets)
    return np.array([np.convolve(amplitude, half_sample_filter()) for amplitude in padded])


def convolve(reflectivity: Array, wavelets: Sequence[Wavelet]) -> Array:
    """Return traces (..., stack, n) from coefficients (..., stack, n - 1), a wavelet per stack."""
    responses = interface_responses(wavelets).astype(reflectivity.dtype)
    count = reflectivity.shape[-1] + 1
    taps = responses.shape[-1]
    length = fft.next_fast_len(count + taps, real=True)
    traces = fft.irfft(fft.rfft(reflectivity, length) * fft.rfft(responses, length), length)
    return traces[..., taps // 2 - 1 : taps // 2 - 1 + count]


def at_interfaces(values: Array) -> Array:
    """Return the mean of each two neighbouring samples."""
    return 0.5 * (values[..., 1:] + values[..., :-1])


def avo_weights(angle_deg: ArrayLike, vpvs: ArrayLike) -> Array:
    """Return the Aki-Richards weights of the contrasts in ln AI, ln Vp/Vs and ln density.

    With k = (Vs/Vp)^2 they are (1 + tan^2) / 2 - 4 k sin^2, 4 k sin^2 and
    2 k sin^2 - tan^2 / 2: the form of Fatti et al. (1994), with SI = AI / (Vp/Vs).

    Parameters
    ----------
    angle_deg : array (..., stack, time)
    vpvs : array (..., time)

    Returns
    -------
    array (..., stack, 3, time)
    """
    sine_squared = np.sin(np.radians(angle_deg)) ** 2
    half_tangent = 0.5 * sine_squared / (1 - sine_squared)
    shear = 4 * sine_squared / np.atleast_1d(vpvs)[..., None, :] ** 2
    return np.stack([0.5 + half_tangent - shear, shear, 0.5 * shear - half_tangent], -2)


def linear_reflectivity(log_elastic: Array, angle_deg: Array, vpvs: Array | None = None) -> Array:
    """Return Aki-Richards coefficients (..., stack, n - 1).

    `log_elastic` is (..., 3, n) and `angle_deg` (..., stack, n). `vpvs` (..., n) sets the weights;
    by default it is the model's own.
    """
    vpvs = np.exp(log_elastic[..., 1, :]) if vpvs is None else vpvs
    weights = avo_weights(at_interfaces(angle_deg), at_interfaces(vpvs))
    return np.einsum("...spt,...pt->...st", weights, np.diff(log_elastic))
