"""Thin layers as a long wave sees them when it crosses them squarely (Backus, 1962)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import reuss, voigt
from avokit.rockphysics.elastic import Elastic, floats


def backus(layers: Sequence[Elastic], fractions: Sequence[ArrayLike]) -> Elastic:
    """Return the vertical velocities and the density of `layers` with `fractions` of the thickness.

    rho Vp^2 and rho Vs^2 take their Reuss averages. The stack's anisotropy is not returned.

    Parameters
    ----------
    layers
        The velocities in m/s and the density in g/cm3 of each layer.
    fractions
        Each layer's share of the thickness. They add up to one.

    Returns
    -------
    Elastic
        The equivalent medium.
    """
    logs = [floats(*layer) for layer in layers]
    density = voigt([rho for _, _, rho in logs], fractions)
    p_modulus = reuss([rho * vp**2 for vp, _, rho in logs], fractions)
    s_modulus = reuss([rho * vs**2 for _, vs, rho in logs], fractions)
    return Elastic(np.sqrt(p_modulus / density), np.sqrt(s_modulus / density), density)


def backus_log(elastic: Elastic, depth_m: ArrayLike, window_m: float) -> Elastic:
    """Return the `backus` average of logs in a running window, on their own rising depths.

    Samples weigh equally. A gap, or a value that is not above zero, is left out of its neighbours'
    averages and is NaN in the result. A third of the shortest wavelength is a safe window.

    Parameters
    ----------
    elastic
        The logs (sample,), in m/s and g/cm3.
    depth_m
        Their depths (sample,).
    window_m
        The window's whole length.

    Returns
    -------
    Elastic
        The averaged logs (sample,).
    """
    depth, vp, vs, density = np.broadcast_arrays(*floats(depth_m, *elastic))
    if depth.ndim != 1 or not (np.diff(depth) > 0).all() or not window_m > 0:
        raise InputError("A Backus average needs one log on rising depths, and a window above 0 m.")
    reach = window_m / 2 + 1e-6  # so that rounding cannot make the window lopsided
    first = np.searchsorted(depth, depth - reach)
    last = np.searchsorted(depth, depth + reach)

    def mean(values: ArrayLike, live: Array) -> Array:
        total, count = (np.cumsum(np.r_[0, np.where(live, x, 0)]) for x in (values, 1))
        return np.where(live, (total[last] - total[first]) / (count[last] - count[first]), np.nan)

    def velocity(log: Array) -> Array:
        live = (log > 0) & (density > 0)
        return (mean(1 / (density * log**2), live) * mean(density, live)) ** -0.5

    with np.errstate(divide="ignore", invalid="ignore"):
        return Elastic(velocity(vp), velocity(vs), mean(density, density > 0))
