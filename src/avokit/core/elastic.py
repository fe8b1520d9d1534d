"""The three inverted properties, held together as natural logarithms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.grid import Grid
from avokit.core.printing import short_repr
from avokit.core.seismic import Cube
from avokit.core.time import TimeAxis

PROPERTIES = ("ai", "vpvs", "density")
LABELS = {"ai": "AI", "vpvs": "Vp/Vs", "density": "Density"}
UNITS = {"ai": "(m/s)(g/cm3)", "vpvs": "ratio", "density": "g/cm3"}


def log_elastic(vp: ArrayLike, vs: ArrayLike, density: ArrayLike) -> Array:
    """Return ln AI, ln Vp/Vs and ln density as (..., 3, time), from m/s and g/cm3."""
    vp, vs, density = np.broadcast_arrays(*(np.atleast_1d(x) for x in (vp, vs, density)))
    return np.log(np.stack([vp * density, vp / vs, density], -2))


def vp_vs_density(logarithms: Array) -> tuple[Array, Array, Array]:
    """Return Vp, Vs and density: the inverse of `log_elastic`."""
    ai, vpvs, density = np.moveaxis(np.exp(logarithms), -2, 0)
    return ai / density, ai / density / vpvs, density


@dataclass(frozen=True, eq=False)
class ElasticCubes:
    """AI, Vp/Vs and density on one grid.

    Attributes
    ----------
    log_elastic : array (inline, crossline, 3, time)
        Natural logarithms of AI in (m/s)(g/cm3), of Vp/Vs, and of density in g/cm3.
    grid : Grid
        The bins.
    time : TimeAxis
        The samples.
    """

    log_elastic: Array
    grid: Grid
    time: TimeAxis

    __repr__ = short_repr

    def cube(self, name: str) -> Cube:
        """Return "ai", "vpvs" or "density"."""
        values = np.exp(self.log_elastic[:, :, PROPERTIES.index(name)])
        return Cube(values, self.grid, self.time, LABELS[name], UNITS[name])

    @property
    def ai(self) -> Cube:
        """Acoustic impedance in (m/s)(g/cm3)."""
        return self.cube("ai")

    @property
    def vpvs(self) -> Cube:
        """The ratio of P to S velocity."""
        return self.cube("vpvs")

    @property
    def density(self) -> Cube:
        """Bulk density in g/cm3."""
        return self.cube("density")
