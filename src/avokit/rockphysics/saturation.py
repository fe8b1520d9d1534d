"""From a dry frame to the velocities of the saturated rock."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import as_fraction
from avokit.rockphysics.elastic import Elastic, floats, moduli, velocities
from avokit.rockphysics.fluids import Fluid, same_fluid
from avokit.rockphysics.minerals import Mineral
from avokit.rockphysics.validity import non_negative, positive, reports_range

_NO_FRAME = "no dry frame explains them: check the porosity, the mineral and the fluid in place"


class Frame(Protocol):
    """A model of the dry rock. Any function with this signature is one.

    A frame that adds a solid of its own to the grains also has a method
    `solid(mineral, porosity) -> Mineral`, which `saturate` uses for Gassmann and for density.
    """

    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike, /
    ) -> tuple[Array, Array]:
        """Return dry bulk and shear moduli in GPa at an effective pressure; NaN out of range."""


@reports_range("a frame that is negative or stiffer than its mineral, or porosity outside 0 to 1")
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

    Parameters
    ----------
    dry_bulk_gpa, mineral_bulk_gpa, fluid_bulk_gpa
        The bulk moduli of the dry frame, its mineral and the pore fluid.
    porosity
        Total porosity, as a fraction.

    Returns
    -------
    array
        GPa, in the shape to which the arguments broadcast.

    Examples
    --------
    >>> from avokit.rockphysics import gassmann
    >>> gassmann(10, 37, fluid_bulk_gpa=[2.7, 0.04], porosity=0.25).round(2).tolist()
    [15.04, 10.09]
    """
    dry, mineral, fluid = floats(dry_bulk_gpa, mineral_bulk_gpa, fluid_bulk_gpa)
    pores = as_fraction(porosity)
    biot = as_fraction(1 - dry / mineral)
    with np.errstate(divide="ignore", invalid="ignore"):
        saturated = dry + biot**2 / (pores / fluid + (biot - pores) / mineral)
    return np.where((pores == 0) & ~np.isnan(biot), mineral, saturated)


@reports_range(_NO_FRAME)
def dry_bulk_modulus(
    saturated_bulk_gpa: ArrayLike,
    mineral_bulk_gpa: ArrayLike,
    fluid_bulk_gpa: ArrayLike,
    porosity: ArrayLike,
) -> Array:
    """Return the dry frame's bulk modulus in GPa: the inverse of `gassmann`.

    NaN without porosity, and where the rock is stiffer than its mineral or softer than a
    suspension of that mineral in the fluid.

    Parameters
    ----------
    saturated_bulk_gpa, mineral_bulk_gpa, fluid_bulk_gpa
        The bulk moduli of the rock, its mineral and the pore fluid.
    porosity
        Total porosity, as a fraction.

    Returns
    -------
    array
        GPa.
    """
    rock, mineral, fluid = floats(saturated_bulk_gpa, mineral_bulk_gpa, fluid_bulk_gpa)
    pores = positive(as_fraction(porosity))
    coupling = pores * (mineral - fluid)
    with np.errstate(divide="ignore", invalid="ignore"):
        softness = 1 - rock / mineral
        biot = softness * coupling / (coupling - softness * fluid)
    return mineral * (1 - as_fraction(biot))


@reports_range(_NO_FRAME)
def substitute_fluid(
    elastic: Elastic,
    porosity: ArrayLike,
    mineral: Mineral,
    initial_fluid: Fluid,
    final_fluid: Fluid,
) -> Elastic:
    """Return the logs `elastic` as they would be with `final_fluid` in the pores (Gassmann, 1951).

    Samples with no porosity, or whose fluid does not change, come back as they are. Those that no
    dry frame can explain (see `dry_bulk_modulus`) are NaN in all three logs.

    Parameters
    ----------
    elastic
        Vp and Vs in m/s, and density in g/cm3.
    porosity
        Total porosity, as a fraction.
    mineral
        The solid.
    initial_fluid, final_fluid
        The fluid in place, and the one to replace it.

    Returns
    -------
    Elastic
        The substituted logs.

    Examples
    --------
    Gas in place of brine lowers Vp and density, and so raises Vs:

    >>> from avokit.rockphysics import BRINE, GAS, MINERALS, Elastic, substitute_fluid
    >>> wet = Elastic(vp=3200, vs=1700, density=2.24)
    >>> gas = substitute_fluid(wet, 0.25, MINERALS["quartz"], BRINE, GAS)
    >>> print(f"{gas.vp:.0f} {gas.vs:.0f} {gas.density:.2f}")
    2952 1790 2.02
    """
    pores = as_fraction(porosity)
    vp, vs, density = floats(*elastic)
    bulk, shear = moduli(positive(vp), non_negative(vs), density)
    dry = dry_bulk_modulus(bulk, mineral.bulk_gpa, initial_fluid.bulk_gpa, pores)
    bulk = gassmann(dry, mineral.bulk_gpa, final_fluid.bulk_gpa, pores)
    new_density = positive(density - pores * initial_fluid.density) + pores * final_fluid.density
    new = velocities(bulk, shear, np.where(np.isnan(bulk), np.nan, new_density))
    same = (pores == 0) | same_fluid(initial_fluid, final_fluid)
    return Elastic(*(np.where(same, *logs) for logs in zip((vp, vs, density), new, strict=True)))


@reports_range("porosity or pressure outside the frame's range")
def saturate(
    frame: Frame, mineral: Mineral, fluid: Fluid, porosity: ArrayLike, pressure_mpa: ArrayLike
) -> Elastic:
    """Return Vp, Vs and density of a `frame` of `mineral` whose pores hold `fluid`.

    Porosity is total porosity, and the pressure is effective: overburden less pore pressure.
    Samples outside the frame's range are NaN in all three.

    Parameters
    ----------
    frame
        The model of the dry rock, such as `Friable()`.
    mineral
        The solid.
    fluid
        The pore fluid.
    porosity
        Total porosity, as a fraction.
    pressure_mpa
        Effective pressure.

    Returns
    -------
    Elastic
        In m/s and g/cm3, in the shape to which the arguments broadcast.

    Examples
    --------
    >>> from avokit.rockphysics import BRINE, MINERALS, Friable, saturate
    >>> sand = saturate(Friable(), MINERALS["quartz"], BRINE, porosity=0.3, pressure_mpa=20)
    >>> print(f"{sand.vp:.0f} {sand.vs:.0f} {sand.density:.2f}")
    2685 1406 2.16
    """
    pores = np.asarray(porosity, float)
    dry_bulk, shear = frame(mineral, pores, pressure_mpa)
    if hasattr(frame, "solid"):
        mineral = frame.solid(mineral, pores)
    bulk = gassmann(dry_bulk, mineral.bulk_gpa, fluid.bulk_gpa, pores)
    density = (1 - pores) * mineral.density + pores * fluid.density
    density = density + np.zeros(np.shape(pressure_mpa))  # some frames ignore the pressure
    return velocities(bulk, shear, np.where(np.isnan(bulk + shear), np.nan, density))
