"""Reflection coefficients of one interface against the angle of incidence."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array

_FLUID_VSVP = 1e-9  # keeps the shear slowness of a fluid finite


def zoeppritz(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike
) -> Array:
    """Return the exact PP reflection coefficient of a plane wave (Aki and Richards, 1980, 5.39).

    Parameters
    ----------
    upper, lower
        Vp, Vs and density on each side of the interface. Vs may be zero.
    angle_deg
        The angle of incidence in the upper layer. All seven values broadcast together.

    Returns
    -------
    array
        Positive at normal incidence where impedance rises downwards. It is real unless some angle
        is past critical. Then it is complex, and multiplies a wavelet's positive frequencies.
    """
    vp1, vs1, density1 = (1.0 * np.asarray(value) for value in upper)  # float32 stays so
    vp2, vs2, density2 = (1.0 * np.asarray(value) for value in lower)
    vs1, vs2 = np.maximum(vs1, _FLUID_VSVP * vp1), np.maximum(vs2, _FLUID_VSVP * vp2)
    p_squared = (np.sin(np.radians(angle_deg)) / vp1) ** 2
    qp1, qs1, qp2, qs2 = (_vertical_slowness(v, p_squared) for v in (vp1, vs1, vp2, vs2))

    d = 2 * (density2 * vs2**2 - density1 * vs1**2)
    b = density2 - d * p_squared
    c = density1 + d * p_squared
    a = b - density1
    f = b * qs1 + c * qs2
    h = (a - d * qp2 * qs1) * p_squared
    odd, even = qp1 * (b * f - d * qs2 * h), c * qp2 * f + a * h
    return (odd - even) / (odd + even)


def _vertical_slowness(velocity: Array, p_squared: Array) -> Array:
    squared = 1 / velocity**2 - p_squared
    if np.any(squared < 0):
        # The conjugate makes evanescent waves decay under exp(+i omega t), NumPy's convention.
        return np.sqrt(squared + 0j).conj()
    return np.sqrt(squared)
