"""From a dry frame to the velocities of the saturated rock."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import as_fraction
from avokit.rockphysics.elastic import Elastic, floats, velocities
from avokit.rockphysics.fluids import Fluid
from avokit.rockphysics.minerals import Mineral


class Frame(Protocol):
    """A model of the dry rock. Any function with this signature is one."""

    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike, /
    ) -> tuple[Array, Array]:
        """Return dry bulk and shear moduli in GPa at an effective pressure; NaN out of range."""


def gassmann(
    dry_bulk_gpa: ArrayLike,
    mineral_bulk_gpa: ArrayLike,
    fluid_bulk_gpa: ArrayLike,
    porosity: ArrayLike,
) -> Array:
    """Return the bulk modulus in GPa of the saturated rock at low frequency (Gassmann, 1951).

    K = K_dry + b^2/(phi/K_fluid + (b - phi)/K_mineral), where b = 1 - K_dry/K_mineral. The shear
    modulus does not change. With no porosity the result is the mineral; a frame that is negative
    or stiffer than its mineral gives NaN.
    """
    dry, mineral, fluid = floats(dry_bulk_gpa, mineral_bulk_gpa, fluid_bulk_gpa)
    pores, biot = as_fraction(porosity), as_fraction(1 - dry / mineral)
    with np.errstate(divide="ignore", invalid="ignore"):
        saturated = dry + biot**2 / (pores / fluid + (biot - pores) / mineral)
    return np.where((pores == 0) & ~np.isnan(biot), mineral, saturated)


def saturate(
    frame: Frame, mineral: Mineral, fluid: Fluid, porosity: ArrayLike, pressure_mpa: ArrayLike
) -> Elastic:
    """Return Vp, Vs and density of a `frame` of `mineral` whose pores hold `fluid`.

    Porosity is total porosity, and the pressure is effective: overburden less pore pressure.
    Samples outside the frame's range are NaN in all three.
    """
    pores = np.asarray(porosity, float)
    dry_bulk, shear = frame(mineral, pores, pressure_mpa)
    bulk = gassmann(dry_bulk, mineral.bulk_gpa, fluid.bulk_gpa, pores)
    density = (1 - pores) * mineral.density + pores * fluid.density
    return velocities(bulk, shear, np.where(np.isnan(bulk + shear), np.nan, density))
