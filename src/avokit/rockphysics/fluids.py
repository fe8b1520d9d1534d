"""What fills the pores."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import voigt, wood


@dataclass(frozen=True)
class Fluid:
    """A pore fluid: bulk modulus in GPa and density in g/cm3, as numbers or arrays."""

    bulk_gpa: float | Array
    density: float | Array


# Typical of a reservoir near 2 km, at 20 MPa and 70 C. Gas changes most with depth.
BRINE = Fluid(2.7, 1.02)
OIL = Fluid(1.0, 0.78)
GAS = Fluid(0.04, 0.14)


def mix_fluids(fluids: Sequence[Fluid], saturations: Sequence[ArrayLike]) -> Fluid:
    """Return the uniform mix of `fluids` by Wood's law; their `saturations` add up to one."""
    return Fluid(
        wood([fluid.bulk_gpa for fluid in fluids], saturations),
        voigt([fluid.density for fluid in fluids], saturations),
    )
