"""The solid part of a rock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import hill, voigt


@dataclass(frozen=True)
class Mineral:
    """An isotropic solid: moduli in GPa and density in g/cm3, as numbers or arrays."""

    bulk_gpa: float | Array
    shear_gpa: float | Array
    density: float | Array


# Customary values (Mavko, Mukerji and Dvorkin, 2009). Clays vary widely: calibrate that row.
MINERALS: Mapping[str, Mineral] = MappingProxyType(
    {
        "quartz": Mineral(37.0, 44.0, 2.65),
        "clay": Mineral(21.0, 7.0, 2.58),
        "feldspar": Mineral(37.5, 15.0, 2.62),
        "plagioclase": Mineral(75.6, 25.6, 2.63),
        "muscovite": Mineral(61.5, 41.1, 2.79),
        "calcite": Mineral(76.8, 32.0, 2.71),
        "dolomite": Mineral(94.9, 45.0, 2.87),
        "siderite": Mineral(123.7, 51.0, 3.96),
        "anhydrite": Mineral(56.1, 29.1, 2.98),
        "halite": Mineral(24.8, 14.9, 2.16),
        "pyrite": Mineral(147.4, 132.5, 4.93),
    }
)


def mix_minerals(minerals: Sequence[Mineral], fractions: Sequence[ArrayLike]) -> Mineral:
    """Return the Hill average of `minerals`; their `fractions` of the solid add up to one.

    Parameters
    ----------
    minerals
        The constituents.
    fractions
        One volume fraction for each constituent. They add up to one.

    Returns
    -------
    Mineral
        The Hill averages of the moduli, and the mean density.
    """
    bulk = hill([mineral.bulk_gpa for mineral in minerals], fractions)
    shear = hill([mineral.shear_gpa for mineral in minerals], fractions)
    density = voigt([mineral.density for mineral in minerals], fractions)
    return Mineral(bulk, shear, density)
