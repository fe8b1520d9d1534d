"""What fills the pores: brine, gas and oil after Batzle and Wang (1992), and their mixtures.

The pressure here is the pore pressure, not the effective pressure that frames take.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import voigt, wood
from avokit.rockphysics.elastic import floats, moduli
from avokit.rockphysics.validity import flag_doubtful, non_negative, positive, reports_range

_GAS_CONSTANT = 8.31441  # J/(mol K)

# The velocity of pure water in m/s is the sum of w[i][j] T^i P^j.
_WATER_VELOCITY = (
    (1402.85, 1.524, 3.437e-3, -1.197e-5),
    (4.871, -0.0111, 1.739e-4, -1.628e-6),
    (-0.04783, 2.747e-4, -2.135e-6, 1.237e-8),
    (1.487e-4, -6.503e-7, -1.455e-8, 1.327e-10),
    (-2.197e-7, 7.987e-10, 5.23e-11, -4.614e-13),
)


@dataclass(frozen=True)
class Fluid:
    """A pore fluid: bulk modulus in GPa and density in g/cm3, as numbers or arrays."""

    bulk_gpa: float | Array
    density: float | Array

    @property
    def velocity(self) -> Array:
        """The speed of sound in m/s."""
        return 1000 * np.sqrt(np.divide(self.bulk_gpa, self.density))


# Typical of a reservoir near 2 km, at 20 MPa and 70 C. Gas changes most with depth.
BRINE = Fluid(2.7, 1.02)
OIL = Fluid(1.0, 0.78)
GAS = Fluid(0.04, 0.14)


def same_fluid(first: Fluid, second: Fluid) -> Array:
    """Return True where two fluids agree in both modulus and density."""
    return np.equal(first.bulk_gpa, second.bulk_gpa) & np.equal(first.density, second.density)


def mix_fluids(fluids: Sequence[Fluid], saturations: Sequence[ArrayLike]) -> Fluid:
    """Return the uniform mix of `fluids` by Wood's law; their `saturations` add up to one.

    Parameters
    ----------
    fluids
        The fluids to mix.
    saturations
        Each one's share of the pores.

    Returns
    -------
    Fluid
        The Reuss average of the moduli, and the mean density.
    """
    bulk = wood([fluid.bulk_gpa for fluid in fluids], saturations)
    density = voigt([fluid.density for fluid in fluids], saturations)
    return Fluid(bulk, density)


@reports_range("negative pressure or salinity, or far too hot")
def brine(temperature_c: ArrayLike, pressure_mpa: ArrayLike, salinity: ArrayLike) -> Fluid:
    """Return gas-free brine (Batzle and Wang, 1992), for 0 to 150 C and up to 100 MPa.

    Parameters
    ----------
    temperature_c, pressure_mpa
        The temperature and the pore pressure.
    salinity
        The weight fraction of NaCl: 0.035 is 35,000 ppm.

    Returns
    -------
    Fluid
        Bulk modulus in GPa and density in g/cm3.

    Examples
    --------
    >>> from avokit.rockphysics import brine
    >>> water = brine(temperature_c=80, pressure_mpa=30, salinity=0.035)
    >>> print(f"{water.bulk_gpa:.2f} GPa, {water.density:.3f} g/cm3")
    2.72 GPa, 1.009 g/cm3
    """
    t, p = _conditions(temperature_c, pressure_mpa)
    s = _salinity(salinity)
    flag_doubtful(s > 0.32, "more salt than water dissolves")
    density = 1 + 1e-6 * (
        t * (-80 - 3.3 * t + 0.00175 * t**2)
        + p * (489 - 2 * t + 0.016 * t**2 - 1.3e-5 * t**3 - 0.333 * p - 0.002 * t * p)
    )
    thermal = t * (80 + 3 * t - 3300 * s - 13 * p + 47 * p * s)
    density = density + s * (0.668 + 0.44 * s + 1e-6 * (300 * p - 2400 * p * s + thermal))
    velocity = (
        np.polynomial.polynomial.polyval2d(t, p, _WATER_VELOCITY)
        + s * (1170 - 9.6 * t + 0.055 * t**2 - 8.5e-5 * t**3)
        + s * p * (2.6 - 0.0029 * t - 0.0476 * p)
        + s**1.5 * (780 - 10 * p + 0.16 * p**2)
        - 1820 * s**2
    )
    return _liquid(velocity, density)


@reports_range("a negative temperature or salinity")
def brine_viscosity_cp(temperature_c: ArrayLike, salinity: ArrayLike) -> Array:
    """Return the viscosity of brine (Batzle and Wang, 1992).

    Parameters
    ----------
    temperature_c
        In degrees C.
    salinity
        The weight fraction of NaCl: 0.035 is 35,000 ppm.

    Returns
    -------
    array
        Centipoise.
    """
    t = non_negative(temperature_c)
    s = _salinity(salinity)
    decay = 0.42 * (s**0.8 - 0.17) ** 2 + 0.045
    return 0.1 + 0.333 * s + (1.65 + 91.9 * s**3) * np.exp(-decay * t**0.8)


@reports_range("no pressure, or a gas so heavy and cold that it condenses")
def gas(temperature_c: ArrayLike, pressure_mpa: ArrayLike, gravity: ArrayLike) -> Fluid:
    """Return hydrocarbon gas, with its adiabatic modulus (Batzle and Wang, 1992).

    Parameters
    ----------
    temperature_c, pressure_mpa
        The temperature and the pore pressure.
    gravity
        The gas's density over air's: 0.56 for methane, and up to 1.8.

    Returns
    -------
    Fluid
        Bulk modulus in GPa and density in g/cm3.

    Examples
    --------
    >>> from avokit.rockphysics import gas
    >>> light = gas(temperature_c=70, pressure_mpa=20, gravity=0.6)
    >>> print(f"{light.bulk_gpa:.3f} GPa, {light.density:.3f} g/cm3")
    0.041 GPa, 0.135 g/cm3
    """
    t, p = _conditions(temperature_c, pressure_mpa)
    gravity = positive(gravity)
    kelvin = t + 273.15
    p = positive(p)
    flag_doubtful((gravity < 0.55) | (gravity > 1.8), "gas gravity outside 0.55 to 1.8")
    pr = p / positive(4.892 - 0.4048 * gravity)  # pseudo-reduced pressure and temperature
    tr = kelvin / (94.72 + 170.75 * gravity)
    tr = np.where(tr >= 1, tr, np.nan)
    flag_doubtful((tr < 1.1) & (np.abs(pr - 1) < 0.1), "near the gas's critical point")

    # The compressibility factor Z, and its derivative by the pseudo-reduced pressure.
    decay = (0.45 + 8 * (0.56 - 1 / tr) ** 2) / tr
    bend = 0.109 * (3.85 - tr) ** 2 * np.exp(-decay * pr**1.2)
    slope = 0.03 + 0.00527 * (3.5 - tr) ** 3
    z = positive(slope * pr + 0.642 * tr - 0.007 * tr**4 - 0.52 + bend)
    z_slope = slope - 1.2 * decay * pr**0.2 * bend
    heat_capacity_ratio = (
        0.85 + 5.6 / (pr + 2) + 27.1 / (pr + 3.5) ** 2 - 8.7 * np.exp(-0.65 * (pr + 1))
    )
    bulk = p / 1000 * heat_capacity_ratio / positive(1 - pr / z * z_slope)
    return Fluid(bulk, 28.8 * gravity * p / (z * _GAS_CONSTANT * kelvin) + 0 * bulk)


@reports_range("negative pressure, API gravity or gas-oil ratio")
def oil(
    temperature_c: ArrayLike,
    pressure_mpa: ArrayLike,
    api: ArrayLike,
    gas_oil_ratio: ArrayLike = 0,
    gas_gravity: ArrayLike = 0.6,
) -> Fluid:
    """Return dead or live oil (Batzle and Wang, 1992).

    A gas-oil ratio of zero takes the dead-oil equations and any other the live-oil ones. The two
    fits do not meet: a trace of gas lowers the modulus by about a tenth.

    Parameters
    ----------
    temperature_c, pressure_mpa
        The temperature and the pore pressure.
    api
        The oil's gravity in degrees API.
    gas_oil_ratio
        Litres of gas dissolved in each litre of oil; 1 L/L is 5.615 scf/bbl.
    gas_gravity
        The gas's density over air's: 0.56 for methane, and up to 1.8.

    Returns
    -------
    Fluid
        Bulk modulus in GPa and density in g/cm3.

    Examples
    --------
    >>> from avokit.rockphysics import oil
    >>> live = oil(temperature_c=70, pressure_mpa=20, api=32, gas_oil_ratio=64)
    >>> print(f"{live.bulk_gpa:.2f} GPa, {live.density:.2f} g/cm3")
    0.98 GPa, 0.77 g/cm3
    """
    t, p = _conditions(temperature_c, pressure_mpa)
    ratio = non_negative(gas_oil_ratio)
    gravity = positive(gas_gravity)
    most = maximum_gas_oil_ratio(t, p, api, gravity)
    flag_doubtful(ratio > most, "more gas than the oil dissolves; the gas-oil ratio is in L/L")
    surface = 141.5 / (non_negative(api) + 131.5)

    compressed = surface + (0.00277 * p - 1.71e-7 * p**3) * (surface - 1.15) ** 2 + 3.49e-4 * p
    dead_density = compressed / (0.972 + 3.81e-4 * non_negative(t + 17.78) ** 1.175)
    volume_factor = 0.972 + 0.00038 * (2.4 * ratio * np.sqrt(gravity / surface) + t + 17.8) ** 1.175
    live_density = (surface + 0.0012 * gravity * ratio) / volume_factor
    density = np.where(ratio == 0, dead_density, live_density)

    pseudo_density = np.where(ratio == 0, surface, surface / volume_factor / (1 + 0.001 * ratio))
    cross = 0.0115 * (4.12 * np.sqrt(non_negative(1.08 / pseudo_density - 1)) - 1)
    at_zero = 2096 * np.sqrt(pseudo_density / (2.6 - pseudo_density))  # 0 C and no pressure
    velocity = at_zero - 3.7 * t + 4.64 * p + cross * t * p
    return _liquid(velocity, density)


def maximum_gas_oil_ratio(
    temperature_c: ArrayLike, pressure_mpa: ArrayLike, api: ArrayLike, gas_gravity: ArrayLike = 0.6
) -> Array:
    """Return the most gas that `oil` dissolves (Batzle and Wang, 1992).

    Parameters
    ----------
    temperature_c, pressure_mpa
        The temperature and the pore pressure.
    api
        The oil's gravity in degrees API.
    gas_gravity
        The gas's density over air's: 0.56 for methane, and up to 1.8.

    Returns
    -------
    array
        Litres of gas per litre of oil.
    """
    t, api, gravity = floats(temperature_c, api, gas_gravity)
    scaled_pressure = non_negative(pressure_mpa) * np.exp(0.02878 * api - 0.00377 * t)
    return 2.03 * gravity * scaled_pressure**1.205


@reports_range("negative depth or salinity")
def sea_water_velocity(
    temperature_c: ArrayLike, depth_m: ArrayLike, salinity: ArrayLike = 0.035
) -> Array:
    """Return the speed of sound in the sea in m/s (Coppens, 1981); `salinity` is a fraction.

    Parameters
    ----------
    temperature_c
        In degrees C.
    depth_m
        Below the sea's surface.
    salinity
        The weight fraction of NaCl: 0.035 is 35,000 ppm.

    Returns
    -------
    array
        In m/s.
    """
    t = np.asarray(temperature_c, float)
    depth = non_negative(depth_m)
    s = _salinity(salinity)
    flag_doubtful(
        (t < -2) | (t > 35) | (depth > 4000) | (s > 0.045),
        "Coppens's fit holds from -2 to 35 C, to 4000 m and to a salinity of 0.045",
    )
    excess = 1000 * s - 35
    return (
        np.polyval((0.00023, -0.0521, 4.57, 1449.05), t)
        + (1.333 - 0.0126 * t + 0.00009 * t**2) * excess
        + (1.6e-6 + 2e-8 * excess) * excess * t * depth
        + (0.01623 + 2.53e-5 * t) * depth
        + (2.13e-7 - 1e-8 * t) * depth**2
    )


def _conditions(temperature_c: ArrayLike, pressure_mpa: ArrayLike) -> tuple[Array, Array]:
    t, p = np.broadcast_arrays(np.asarray(temperature_c, float), non_negative(pressure_mpa))
    flag_doubtful((t < 0) | (t > 150) | (p > 100), "beyond 0 to 150 C or 100 MPa")
    return np.where(t > -17.78, t, np.nan), p  # 0 F, where the oil equations end


def _salinity(salinity: ArrayLike) -> Array:
    fraction = non_negative(salinity)
    if (fraction >= 1).any():
        raise InputError(
            f"A salinity of {np.nanmax(fraction):g} is not a weight fraction. "
            "Give 0.035 for 35,000 ppm or 35 parts per thousand."
        )
    return fraction


def _liquid(velocity: Array, density: Array) -> Fluid:
    bulk, _ = moduli(positive(velocity), 0, positive(density))
    return Fluid(bulk, density + 0 * bulk)  # NaN in both or in neither
