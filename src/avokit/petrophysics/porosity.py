"""Total porosity from the density and neutron logs."""

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array


def density_porosity(
    density: ArrayLike, solid_density: ArrayLike = 2.65, fluid_density: ArrayLike = 1.03
) -> Array:
    """Return (solid - bulk)/(solid - fluid), unclipped, from densities in g/cm3.

    Gas that `fluid_density` leaves out makes it too high, by as much as a half.

    Parameters
    ----------
    density, solid_density, fluid_density
        Of the rock, its grains and its pore fluid.

    Returns
    -------
    array
        Total porosity as a fraction.
    """
    solid = np.asarray(solid_density, float)
    return (solid - np.asarray(density, float)) / (solid - np.asarray(fluid_density, float))


def neutron_density_porosity(neutron: ArrayLike, from_density: ArrayLike) -> Array:
    """Return the porosity of clean rock from its neutron and its water-filled density porosity.

    This is their mean, or where gas makes the neutron the lower, their root mean square (Gaymard
    and Poupon, 1968). Clay raises the neutron reading, and so the result.

    Parameters
    ----------
    neutron, from_density
        The two porosities, as fractions.

    Returns
    -------
    array
        Total porosity as a fraction.
    """
    phi_n = np.maximum(np.asarray(neutron, float), 0)
    phi_d = np.asarray(from_density, float)
    return np.where(phi_n < phi_d, np.sqrt((phi_n**2 + phi_d**2) / 2), (phi_n + phi_d) / 2)
