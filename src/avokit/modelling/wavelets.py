"""Analytic wavelets, of unit peak before any rotation."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet


def ricker(
    frequency_hz: float, dt_ms: float, length_ms: float | None = None, phase_deg: float = 0
) -> Wavelet:
    """Return a Ricker wavelet: (1 - 2 x^2) exp(-x^2), with x = pi f t (Ricker, 1953).

    Parameters
    ----------
    frequency_hz : float
        The peak of the spectrum, f.
    dt_ms : float
        The sample interval.
    length_ms : float, optional
        From the first sample to the last; by default four periods.
    phase_deg : float
        A constant phase: see `rotate`.

    Returns
    -------
    Wavelet
        With a peak of one before rotation.

    Examples
    --------
    >>> from avokit.modelling import ricker
    >>> wavelet = ricker(25, dt_ms=4, phase_deg=30)
    >>> wavelet.length_ms, round(wavelet.phase_deg)
    (160, 30)
    """
    _check_interval(dt_ms)
    if not 0 < frequency_hz <= 250 / dt_ms:
        raise InputError(
            f"A Ricker wavelet sampled at {dt_ms:g} ms needs a peak frequency above 0 and at most "
            f"{250 / dt_ms:g} Hz, half of Nyquist, not {frequency_hz:g} Hz."
        )

    def shape(seconds: Array) -> Array:
        squared = (np.pi * frequency_hz * seconds) ** 2
        return (1 - 2 * squared) * np.exp(-squared)

    length_ms = 4000 / frequency_hz if length_ms is None else length_ms
    return _sample(shape, dt_ms, length_ms, phase_deg)


def ormsby(
    corners_hz: Sequence[float], dt_ms: float, length_ms: float | None = None, phase_deg: float = 0
) -> Wavelet:
    """Return the wavelet whose amplitude spectrum is a trapezium (Ormsby, 1961).

    The outer half of each side is tapered, because the tails are long.

    Parameters
    ----------
    corners_hz : sequence of four floats
        Low cut, low pass, high pass and high cut.
    dt_ms : float
        The sample interval.
    length_ms : float, optional
        From the first sample to the last; by default two over the width of the narrower ramp.
    phase_deg : float
        A constant phase: see `rotate`.

    Returns
    -------
    Wavelet
        With a peak of one before rotation.
    """
    _check_interval(dt_ms)
    corners = np.asarray(corners_hz, float)
    if corners.shape != (4,) or not (
        0 <= corners[0] < corners[1] <= corners[2] < corners[3] <= 500 / dt_ms
    ):
        raise InputError(
            f"An Ormsby wavelet sampled at {dt_ms:g} ms needs four rising corners from 0 to "
            f"{500 / dt_ms:g} Hz, such as 5, 10, 40, 60; not {corners.tolist()}."
        )
    low_ramp, _, high_ramp = np.diff(corners)
    weights = corners**2 * np.array([1 / low_ramp, -1 / low_ramp, -1 / high_ramp, 1 / high_ramp])

    def shape(seconds: Array) -> Array:
        return np.sinc(np.outer(seconds, corners)) ** 2 @ weights / weights.sum()

    length_ms = 2000 / min(low_ramp, high_ramp) if length_ms is None else length_ms
    amplitude = _sample(shape, dt_ms, length_ms, phase_deg).amplitude
    outwards = np.abs(np.linspace(-1, 1, len(amplitude) + 2)[1:-1])
    return Wavelet(amplitude * np.sin(np.pi * np.maximum(outwards, 0.5)) ** 2, dt_ms)


def rotate(wavelet: Wavelet, phase_deg: float) -> Wavelet:
    """Rotate a wavelet's phase, by multiplying its positive frequencies by exp(+i phase).

    Parameters
    ----------
    wavelet : Wavelet
        Of any phase.
    phase_deg : float
        The constant phase to add.

    Returns
    -------
    Wavelet
        Of the same length, so what the rotation spreads past either end is lost.
    """
    count = len(wavelet.amplitude)
    lag = np.arange(1 - count, count)
    hilbert = np.divide(2, np.pi * lag, out=np.zeros(len(lag)), where=lag % 2 == 1)
    quadrature = np.convolve(hilbert, wavelet.amplitude, "valid")
    phase = math.radians(phase_deg)
    amplitude = math.cos(phase) * wavelet.amplitude - math.sin(phase) * quadrature
    return Wavelet(amplitude, wavelet.dt_ms)


def _sample(
    shape: Callable[[Array], Array], dt_ms: float, length_ms: float, phase_deg: float
) -> Wavelet:
    """Rotate a longer wavelet than is asked for, so that the cut does not colour the result."""
    if not length_ms >= 2 * dt_ms:
        raise InputError(
            f"A wavelet of {length_ms:g} ms has under three samples at {dt_ms:g} ms. Lengthen it."
        )
    half = math.ceil(length_ms / 2 / dt_ms - 1e-6)
    long = Wavelet(shape(np.arange(-4 * half, 4 * half + 1) * dt_ms / 1000), dt_ms)
    return Wavelet(rotate(long, phase_deg).amplitude[3 * half : 5 * half + 1], dt_ms)


def _check_interval(dt_ms: float) -> None:
    if not dt_ms > 0:
        raise InputError(f"A wavelet needs a positive sample interval, not {dt_ms:g} ms.")
