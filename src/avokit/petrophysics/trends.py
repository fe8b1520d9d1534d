"""Pressure, temperature and porosity with depth below the seabed or the ground."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.signal import fill_gaps
from avokit.rockphysics.validity import non_negative

_MPA_PER_M = 9.81e-3  # under 1 g/cm3
_SEA_DENSITY = 1.03
_SURFACE_DENSITY = 1.84  # quartz and water in equal parts
_GRAIN_DENSITY = 2.75  # the limit of compaction
_TOP_M = 50.0  # the unlogged rock is joined to the median of this much of the density log


class Pressures(NamedTuple):
    """Pressures in MPa above the atmosphere's."""

    overburden: Array
    pore: Array
    effective: Array


class CompactionTrend(NamedTuple):
    """Porosity = `surface_porosity` exp(-`rate_per_km` z) (Athy, 1930)."""

    surface_porosity: float
    rate_per_km: float

    def __call__(self, depth_m: ArrayLike) -> Array:
        """Return the porosity at vertical depths."""
        return self.surface_porosity * np.exp(-self.rate_per_km * np.asarray(depth_m) / 1000)


def pressures(
    burial_m: ArrayLike, density: ArrayLike, water_depth_m: float, brine_density: float = 1.03
) -> Pressures:
    """Return the weight of sea and rock, the hydrostatic pore pressure, and their difference.

    Gaps are bridged. From the seabed to the log, density rises by an exponential from 1.84 g/cm3
    to the log's first readings. Overpressure is not seen.

    Parameters
    ----------
    burial_m
        Vertical depth (sample,) below the seabed or the ground.
    density
        The log (sample,) in g/cm3.
    water_depth_m
        Zero on land.
    brine_density
        Of the pore water, in g/cm3.

    Returns
    -------
    Pressures
        Arrays (sample,) in MPa; NaN above the seabed.
    """
    depth = non_negative(burial_m)
    buried = np.isfinite(depth)
    z = depth[buried]
    rho = np.asarray(density, float)[buried]
    if not np.isfinite(rho).any():
        raise InputError("Pressure needs a density log below the seabed. Check the depths.")
    first = int(np.isfinite(rho).argmax())
    top = np.nanmedian(rho[first:][np.abs(z[first:] - z[first]) <= _TOP_M])
    above = np.linspace(0, z[0], 50)
    path = np.r_[above, z]
    # The density's shortfall from the grains' decays exponentially, from the seabed to the log.
    shortfall = _GRAIN_DENSITY - min(_SURFACE_DENSITY, top)
    decay = max(_GRAIN_DENSITY - top, 0.05) / shortfall
    unlogged = path[: len(above) + first] / max(z[first], 1e-9)
    column = np.r_[_GRAIN_DENSITY - shortfall * decay**unlogged, fill_gaps(rho)[first:]]
    load = np.r_[0, np.cumsum(np.diff(path) * (column[1:] + column[:-1]) / 2)]
    sea = _SEA_DENSITY * water_depth_m
    overburden = np.full(len(depth), np.nan)
    overburden[buried] = _MPA_PER_M * (sea + load[len(above) :])
    pore = _MPA_PER_M * (sea + brine_density * depth)
    return Pressures(overburden, pore, overburden - pore)


def temperature(burial_m: ArrayLike, surface_c: float, gradient_c_per_km: float) -> Array:
    """Return degrees C on a straight line from the seabed or the ground; NaN above it.

    Parameters
    ----------
    burial_m
        Vertical depth (sample,) below the seabed or the ground.
    surface_c, gradient_c_per_km
        The temperature at the seabed or the ground, and its rise with depth.

    Returns
    -------
    array
        Degrees C, in the shape of `burial_m`.
    """
    return surface_c + gradient_c_per_km * non_negative(burial_m) / 1000


def fit_compaction(depth_m: ArrayLike, porosity: ArrayLike) -> CompactionTrend:
    """Fit Athy's law to one lithology, through the medians of up to 20 groups of samples.

    The medians keep cemented streaks from pulling the trend.

    Parameters
    ----------
    depth_m
        Vertical depth (sample,). Give it below the seabed if the surface porosity matters.
    porosity
        As a fraction.

    Returns
    -------
    CompactionTrend
        Call it with depths to get porosities.
    """
    z = np.asarray(depth_m, float)
    phi = np.asarray(porosity, float)
    known = np.isfinite(z) & (phi > 0)
    groups = np.array_split(np.flatnonzero(known)[np.argsort(z[known])], 20)
    points = np.array([(np.median(z[g]), np.median(phi[g])) for g in groups if len(g)])
    if len(points) < 2 or np.ptp(points[:, 0]) == 0:
        raise InputError("A compaction trend needs porosity at two depths or more.")
    slope, intercept = np.polyfit(points[:, 0] / 1000, np.log(points[:, 1]), 1)
    return CompactionTrend(float(np.exp(intercept)), float(-slope))
