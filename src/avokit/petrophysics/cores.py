"""Measurements on core plugs, as in Pupos (2014)."""

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.validity import positive

_MARGIN = 5  # samples; the variance of fewer may be zero by chance


def buoyancy_porosity(dry: ArrayLike, saturated: ArrayLike, submerged: ArrayLike) -> Array:
    """Return connected porosity, (saturated - dry)/(saturated - submerged), from masses.

    Parameters
    ----------
    dry, saturated, submerged
        The plug's mass when dry, when saturated, and when saturated and hung in the liquid, all in
        one unit.

    Returns
    -------
    array
        Porosity as a fraction.
    """
    return np.subtract(saturated, dry) / positive(np.subtract(saturated, submerged))


def pycnometer_porosity(dry_density: ArrayLike, grain_density: ArrayLike) -> Array:
    """Return total porosity, 1 - dry bulk density/grain density.

    Parameters
    ----------
    dry_density, grain_density
        Both in one unit.

    Returns
    -------
    array
        Porosity as a fraction.
    """
    return 1 - np.asarray(dry_density, float) / positive(grain_density)


def aic_onset(traces: ArrayLike) -> Array:
    """Return the index of the first arrival in each trace (..., time), or -1 if it is dead.

    It minimises k ln var(x[:k]) + (n - k - 1) ln var(x[k:]) (Maeda, 1985). The trace is cut just
    after its largest amplitude, or the end of the signal could be picked instead of its start.

    Parameters
    ----------
    traces
        Waveforms (..., time) of 20 samples or more, without gaps.

    Returns
    -------
    array of int
        One sample index for each trace.
    """
    x = np.asarray(traces, float)
    if x.ndim == 0 or x.shape[-1] < 4 * _MARGIN or not np.isfinite(x).all():
        raise InputError(f"An onset needs a trace of {4 * _MARGIN} samples or more, without gaps.")
    x = x - np.median(x, -1, keepdims=True)
    peak = np.abs(x).argmax(-1, keepdims=True)
    n = np.minimum(peak + 2 * _MARGIN, x.shape[-1])
    k = np.arange(1, x.shape[-1] + 1)
    sums = np.cumsum([x, x**2], -1)
    rest = (np.take_along_axis(sums, n[None] - 1, -1) - sums) / np.maximum(n - k, 1)
    floor = 1e-12 * np.max(x**2, -1, keepdims=True) + np.finfo(float).tiny
    before, after = (np.log(np.maximum(m[1] - m[0] ** 2, floor)) for m in (sums / k, rest))
    inside = (k >= _MARGIN) & (k <= n - _MARGIN)
    criterion = np.where(inside, k * before + (n - k - 1) * after, np.inf)
    return np.where(x.any(-1), criterion.argmin(-1) + 1, -1)


def plug_velocity(length_mm: ArrayLike, onset_us: ArrayLike, dead_time_us: ArrayLike) -> Array:
    """Return the velocity in m/s; the dead time is the onset with the transducers face to face.

    Parameters
    ----------
    length_mm
        The plug's length.
    onset_us, dead_time_us
        The first arrival through the plug, and without it, in microseconds.

    Returns
    -------
    array
        Length/(onset - dead time); NaN unless both are above zero.
    """
    return 1000 * positive(length_mm) / positive(np.subtract(onset_us, dead_time_us))
