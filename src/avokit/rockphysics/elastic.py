"""Isotropic elasticity: moduli, velocities and the attributes made from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array

_GPA = 1e6  # one GPa in (g/cm3)(m/s)^2


class Elastic(NamedTuple):
    """P and S velocity in m/s, and density in g/cm3."""

    vp: Array
    vs: Array
    density: Array

    @property
    def ai(self) -> Array:
        """Acoustic impedance in (m/s)(g/cm3)."""
        return self.vp * self.density

    @property
    def vpvs(self) -> Array:
        """The ratio Vp/Vs; infinite in a fluid."""
        with np.errstate(divide="ignore"):
            return np.divide(self.vp, self.vs)

    @property
    def si(self) -> Array:
        """Shear impedance in (m/s)(g/cm3)."""
        return self.vs * self.density

    @property
    def poisson_ratio(self) -> Array:
        """Poisson's ratio; 0.5 in a fluid."""
        return poisson_ratio(*moduli(*self))

    @property
    def lambda_rho(self) -> Array:
        """AI^2 - 2 SI^2 in GPa g/cm3 (Goodway, Chen and Downton, 1997)."""
        return (self.ai**2 - 2 * self.si**2) / _GPA

    @property
    def mu_rho(self) -> Array:
        """SI^2 in GPa g/cm3."""
        return self.si**2 / _GPA


def moduli(vp: ArrayLike, vs: ArrayLike, density: ArrayLike) -> tuple[Array, Array]:
    """Return K = rho (Vp^2 - 4/3 Vs^2) and G = rho Vs^2 in GPa, from m/s and g/cm3.

    Parameters
    ----------
    vp, vs
        Velocities in m/s.
    density
        In g/cm3.

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    vp, vs, density = np.broadcast_arrays(*floats(vp, vs, density))
    shear = density * vs**2 / _GPA
    return density * vp**2 / _GPA - 4 / 3 * shear, shear


def velocities(bulk_gpa: ArrayLike, shear_gpa: ArrayLike, density: ArrayLike) -> Elastic:
    """Return Vp = sqrt((K + 4/3 G)/rho), Vs = sqrt(G/rho) and the density, all of one shape.

    Parameters
    ----------
    bulk_gpa, shear_gpa
        The moduli K and G.
    density
        In g/cm3.

    Returns
    -------
    Elastic
        In m/s and g/cm3.
    """
    bulk, shear, density = np.broadcast_arrays(*floats(bulk_gpa, shear_gpa, density))
    with np.errstate(invalid="ignore"):
        vp = np.sqrt(_GPA * (bulk + 4 / 3 * shear) / density)
        return Elastic(vp, np.sqrt(_GPA * shear / density), +density)


def poisson_ratio(bulk_gpa: ArrayLike, shear_gpa: ArrayLike) -> Array:
    """Return Poisson's ratio, (3K - 2G)/(6K + 2G).

    Parameters
    ----------
    bulk_gpa, shear_gpa
        The moduli K and G.

    Returns
    -------
    array
        0.5 in a fluid.
    """
    bulk, shear = floats(bulk_gpa, shear_gpa)
    return (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)


def floats(*values: ArrayLike) -> tuple[Array, ...]:
    """Return each argument as an array of floats."""
    return tuple(np.asarray(value, float) for value in values)
