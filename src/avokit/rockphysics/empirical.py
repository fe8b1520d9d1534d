"""Regressions for brine-filled rock, to stand in for a log that is missing."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import as_fraction, hill, reuss, wood
from avokit.rockphysics.elastic import moduli, velocities
from avokit.rockphysics.fluids import BRINE, Fluid, same_fluid
from avokit.rockphysics.minerals import Mineral
from avokit.rockphysics.saturation import dry_bulk_modulus, gassmann
from avokit.rockphysics.validity import choose, flag_doubtful, non_negative, positive, reports_range

# Vs as a polynomial in Vp, both in km/s, highest power first.
_SHEAR_LINES = {
    "sand": (0.80416, -0.85588),
    "shale": (0.76969, -0.86735),
    "limestone": (-0.05508, 1.01677, -1.03049),
    "dolomite": (0.58321, -0.07775),
}

# Vp and Vs in m/s are a - b porosity - c clay.
_HAN = {
    "shaly_40mpa": ((5590, 6930, 2180), (3520, 4910, 1890)),
    "shaly_20mpa": ((5490, 6940, 2170), (3390, 4730, 1810)),
    "clean_40mpa": ((6080, 8060, 0), (4060, 6280, 0)),
}
_SHEAR_STEPS = 60  # each cuts the error to about half or less


@reports_range("Vp too low to give any Vs, or a negative fraction")
def greenberg_castagna(vp: ArrayLike, fractions: Mapping[str, ArrayLike]) -> Array:
    """Return Vs in m/s of brine-filled rock from Vp in m/s (Greenberg and Castagna, 1992).

    The result is the mean of the arithmetic and harmonic averages of the pure rocks' Vs. With oil
    or gas it is too low: use `greenberg_castagna_in_situ`.

    Parameters
    ----------
    vp
        In m/s.
    fractions
        Maps any of "sand", "shale", "limestone" and "dolomite" to its share of the solid. The
        shares add up to one.

    Returns
    -------
    array
        Vs in m/s; NaN where Vp is too low to give any.

    Examples
    --------
    >>> from avokit.rockphysics import greenberg_castagna
    >>> round(float(greenberg_castagna(3000, {"sand": 1.0})))
    1557
    """
    unknown = [name for name in fractions if name not in _SHEAR_LINES]
    if unknown:
        raise InputError(
            f"Greenberg-Castagna has no line for {unknown[0]!r}. Use {', '.join(_SHEAR_LINES)}."
        )
    return hill([_shear_line(vp, _SHEAR_LINES[name]) for name in fractions], fractions.values())


@reports_range("no dry frame explains them: check the porosity, the mineral and the fluid in place")
def greenberg_castagna_in_situ(
    vp: ArrayLike,
    density: ArrayLike,
    porosity: ArrayLike,
    fractions: Mapping[str, ArrayLike],
    mineral: Mineral,
    fluid: Fluid,
    brine: Fluid = BRINE,
) -> Array:
    """Return Vs in m/s of rock that holds `fluid`, from its Vp in m/s and density.

    It iterates to the shear modulus with which the rock, substituted to `brine` by Gassmann, lies
    on the line of `greenberg_castagna`. `fluid` is the mix in place, brine included.

    Parameters
    ----------
    vp
        In m/s.
    density
        In g/cm3.
    porosity
        Total porosity, as a fraction.
    fractions
        Maps any of "sand", "shale", "limestone" and "dolomite" to its share of the solid. The
        shares add up to one.
    mineral, fluid
        The solid, and the fluid in its pores.
    brine
        The brine to which the rock is substituted.

    Returns
    -------
    array
        Vs in m/s; NaN where no dry frame explains the logs.
    """
    vp = positive(vp)
    density = positive(density)
    pores = as_fraction(porosity)
    solid = mineral.bulk_gpa
    stiffness = moduli(vp, 0, density)[0]
    wet_density = density + pores * (brine.density - fluid.density)
    suspension = wood([solid, fluid.bulk_gpa], [1 - pores, pores])
    shear = np.zeros_like(stiffness)
    for _ in range(_SHEAR_STEPS):
        # A guess on the way may have no dry frame though the answer has one.
        bulk = np.clip(stiffness - 4 / 3 * shear, suspension, solid)
        dry = dry_bulk_modulus(bulk, solid, fluid.bulk_gpa, pores)
        wet = velocities(gassmann(dry, solid, brine.bulk_gpa, pores), shear, wet_density)
        previous = shear
        shear = moduli(0, greenberg_castagna(wet.vp, fractions), wet_density)[1]
        if not (np.abs(shear - previous) > 1e-9).any():
            break
    dry = dry_bulk_modulus(stiffness - 4 / 3 * shear, solid, fluid.bulk_gpa, pores)
    vs = velocities(0, shear + 0 * dry, density).vs
    return np.where(same_fluid(fluid, brine) | (pores == 0), greenberg_castagna(vp, fractions), vs)


@reports_range("Vp of 1360 m/s or less")
def mudrock(vp: ArrayLike) -> Array:
    """Return Vs = (Vp - 1360)/1.16 in m/s (Castagna and others, 1985); NaN up to 1360 m/s.

    Parameters
    ----------
    vp
        In m/s.

    Returns
    -------
    array
        Vs in m/s.
    """
    return _shear_line(vp, (1 / 1.16, -1.36 / 1.16))


@reports_range("Vp not above zero")
def gardner(vp: ArrayLike, factor: float = 0.31, exponent: float = 0.25) -> Array:
    """Return density = factor Vp^exponent in g/cm3 from Vp in m/s (Gardner and others, 1974).

    Parameters
    ----------
    vp
        In m/s.
    factor, exponent
        The law's constants, for those units.

    Returns
    -------
    array
        Density in g/cm3.
    """
    vp = positive(vp)
    flag_doubtful((vp < 1500) | (vp > 6100), "Gardner's law is for Vp from 1500 to 6100 m/s")
    return factor * vp**exponent


@reports_range("a fraction outside 0 to 1, or too porous to give a velocity")
def han(
    porosity: ArrayLike, clay: ArrayLike = 0.0, fit: str = "shaly_40mpa"
) -> tuple[Array, Array]:
    """Return Vp and Vs in m/s of water-filled, consolidated sandstone (Han and others, 1986).

    Each velocity is a - b porosity - c clay.

    Parameters
    ----------
    porosity
        Total porosity, as a fraction.
    clay
        As a fraction of the bulk volume.
    fit
        "shaly_40mpa", "shaly_20mpa" or "clean_40mpa": the rocks, and their confining pressure.

    Returns
    -------
    vp, vs : arrays
        In m/s.
    """
    pores = as_fraction(porosity)
    clay = as_fraction(clay)
    lines = choose(_HAN, fit, "fit of Han's called")
    flag_doubtful((pores < 0.02) | (pores > 0.3), "Han's rocks had porosity from 0.02 to 0.3")
    flag_doubtful(clay > (0.5 if lines[0][2] else 0), "more clay than Han's rocks had")
    vp, vs = (positive(a - b * pores - c * clay) for a, b, c in lines)
    return vp + 0 * vs, vs


@reports_range("porosity outside 0 to 1")
def wyllie(porosity: ArrayLike, mineral: Mineral, fluid: Fluid) -> Array:
    """Return Vp in m/s from 1/V = phi/V_fluid + (1 - phi)/V_mineral (Wyllie and others, 1956).

    Parameters
    ----------
    porosity
        Total porosity, as a fraction.
    mineral, fluid
        The solid, and the fluid in its pores.

    Returns
    -------
    array
        Vp in m/s.
    """
    pores = as_fraction(porosity)
    loose_or_gassy = (pores > 0.37) | (fluid.velocity < 1000)
    flag_doubtful(loose_or_gassy, "the time average fails in loose rock or gas")
    return reuss([_solid_vp(mineral), fluid.velocity], [1 - pores, pores])


@reports_range("porosity outside 0 to 1")
def raymer(porosity: ArrayLike, mineral: Mineral, fluid: Fluid) -> Array:
    """Return Vp in m/s (Raymer, Hunt and Gardner, 1980).

    V = (1 - phi)^2 V_mineral + phi V_fluid up to a porosity of 0.37, and that of a suspension from
    0.47. Between, slowness is interpolated from its values at those two.

    Parameters
    ----------
    porosity
        Total porosity, as a fraction.
    mineral, fluid
        The solid, and the fluid in its pores.

    Returns
    -------
    array
        Vp in m/s.
    """
    pores = as_fraction(porosity)
    solid_vp = _solid_vp(mineral)
    flag_doubtful(fluid.velocity < 1000, "Raymer's law is for liquids")
    firm = np.minimum(pores, 0.37)
    loose = np.maximum(pores, 0.47)
    firm_vp = (1 - firm) ** 2 * solid_vp + firm * fluid.velocity
    stiffness = reuss([moduli(solid_vp, 0, mineral.density)[0], fluid.bulk_gpa], [1 - loose, loose])
    loose_vp = velocities(stiffness, 0, (1 - loose) * mineral.density + loose * fluid.density).vp
    share = np.clip((pores - 0.37) / 0.1, 0, 1)
    return reuss([firm_vp, loose_vp], [1 - share, share])


@reports_range("resistivity or depth not above zero, or clay outside 0 to 1")
def faust(resistivity: ArrayLike, depth_m: ArrayLike, clay: ArrayLike = 0.0) -> Array:
    """Return Vp in m/s of water-filled rock from deep resistivity in ohm m (Faust, 1953).

    The slowness in us/ft is (422 + 33.2 clay) (R z)^(-1/6), as fitted by Bilalova (2017), with z
    the depth below the seabed. Above 100 m use `shallow_faust`. Hydrocarbons make it too fast.

    Parameters
    ----------
    resistivity
        Deep resistivity in ohm m.
    depth_m
        Below the seabed.
    clay
        As a fraction.

    Returns
    -------
    array
        Vp in m/s.
    """
    depth = positive(depth_m)
    flag_doubtful(depth < 100, "Faust's law fails in the top 100 m")
    return 304800 * (positive(resistivity) * depth) ** (1 / 6) / (422 + 33.2 * as_fraction(clay))


@reports_range("resistivity not above zero, or a depth above the seabed")
def shallow_faust(resistivity: ArrayLike, depth_m: ArrayLike) -> Array:
    """Return Vp in m/s of water-filled sediment in the 800 m below the seabed (Bilalova, 2017).

    The slowness in us/ft is exp(5.37 - 0.00061 z) R^(-1/6), which stays finite at the seabed.

    Parameters
    ----------
    resistivity
        Deep resistivity in ohm m.
    depth_m
        Below the seabed.

    Returns
    -------
    array
        Vp in m/s.
    """
    depth = non_negative(depth_m)
    flag_doubtful(depth > 800, "the shallow law runs too fast below 800 m")
    return 304800 * positive(resistivity) ** (1 / 6) * np.exp(0.00061 * depth - 5.37)


def _solid_vp(mineral: Mineral) -> Array:
    return velocities(mineral.bulk_gpa, mineral.shear_gpa, mineral.density).vp


def _shear_line(vp: ArrayLike, coefficients: tuple[float, ...]) -> Array:
    vs = 1000 * np.polyval(coefficients, np.asarray(vp, float) / 1000)
    return np.where(vs > 0, vs, np.nan)
