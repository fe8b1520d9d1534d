"""Saturated rock above seismic frequency, where pore pressure has no time to equalise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import as_fraction
from avokit.rockphysics.elastic import floats
from avokit.rockphysics.fluids import Fluid
from avokit.rockphysics.minerals import Mineral
from avokit.rockphysics.validity import flag_doubtful, non_negative, positive, reports_range

_MILLIDARCY = 9.869233e-16  # m2
_UNPHYSICAL = "no pores, a frame stiffer than its mineral, tortuosity below 1, or a negative input"


class BiotWaves(NamedTuple):
    """Phase velocities in m/s of Biot's three waves, and 1/Q of the fast P and the S wave."""

    vp: Array
    vs: Array
    slow_vp: Array
    p_attenuation: Array
    s_attenuation: Array


@reports_range(_UNPHYSICAL)
def biot_limit(
    dry: tuple[ArrayLike, ArrayLike],
    mineral: Mineral,
    fluid: Fluid,
    porosity: ArrayLike,
    tortuosity: ArrayLike = 2.0,
) -> BiotWaves:
    """Return the waves at infinite frequency, where they lose no energy (Biot, 1956).

    Parameters
    ----------
    dry
        The bulk and shear moduli in GPa of the dry rock, as a frame returns them.
    mineral, fluid
        The solid and the pore fluid.
    porosity
        Total porosity, as a fraction.
    tortuosity
        1 for straight tubes, and 2 to 3 in sand.

    Returns
    -------
    BiotWaves
        Velocities in m/s.
    """
    return _waves(dry, mineral, fluid, porosity, tortuosity, drag=0)


@reports_range(_UNPHYSICAL)
def biot(
    dry: tuple[ArrayLike, ArrayLike],
    mineral: Mineral,
    fluid: Fluid,
    porosity: ArrayLike,
    frequency_hz: ArrayLike,
    *,
    permeability_md: ArrayLike,
    viscosity_cp: ArrayLike,
    pore_size_m: ArrayLike,
    tortuosity: ArrayLike = 2.0,
) -> BiotWaves:
    """Return the waves at any frequency above zero (Biot, 1956, in the form of Stoll, 1977).


    Parameters
    ----------
    dry
        The bulk and shear moduli in GPa of the dry rock, as a frame returns them.
    mineral, fluid
        The solid and the pore fluid.
    porosity
        Total porosity, as a fraction.
    frequency_hz
        Of the wave.
    permeability_md, viscosity_cp
        The rock's permeability in millidarcy, and the fluid's viscosity in centipoise.
    pore_size_m
        In sand, a sixth to a seventh of the grain diameter.
    tortuosity
        1 for straight tubes, and 2 to 3 in sand.

    Returns
    -------
    BiotWaves
        Velocities in m/s, and 1/Q.
    """
    from scipy.special import jve

    omega = 2 * np.pi * positive(frequency_hz)
    viscosity = positive(viscosity_cp) / 1000
    z = positive(pore_size_m) * np.sqrt(-1j * omega * 1000 * fluid.density / viscosity)
    with np.errstate(invalid="ignore"):
        # The usual F, recast by J0 + J2 = 2 J1/z so that it neither cancels nor overflows.
        correction = z / 4 * jve(1, z) / jve(2, z)
        drag = viscosity * correction / (omega * positive(permeability_md) * _MILLIDARCY) / 1000
    return _waves(dry, mineral, fluid, porosity, tortuosity, drag)


@reports_range(_UNPHYSICAL)
def biot_frequency_hz(
    fluid: Fluid, porosity: ArrayLike, *, permeability_md: ArrayLike, viscosity_cp: ArrayLike
) -> Array:
    """Return phi eta/(2 pi rho_fluid k). Gassmann holds far below it, if there is no squirt.

    Parameters
    ----------
    fluid
        The pore fluid.
    porosity
        Total porosity, as a fraction.
    permeability_md, viscosity_cp
        The rock's permeability in millidarcy, and the fluid's viscosity in centipoise.

    Returns
    -------
    array
        Biot's characteristic frequency in Hz.
    """
    mobility = positive(permeability_md) * _MILLIDARCY / (positive(viscosity_cp) / 1000)
    return as_fraction(porosity) / (2 * np.pi * 1000 * fluid.density * mobility)


@reports_range("a velocity or frequency that is not above zero")
def geertsma_smit(
    low_vp: ArrayLike, high_vp: ArrayLike, frequency_hz: ArrayLike, reference_hz: ArrayLike
) -> Array:
    """Return Vp between Gassmann's and `biot_limit`'s, below `biot_frequency_hz` (`reference_hz`).

    V^2 = (V_high^4 f^2 + V_low^4 fc^2)/(V_high^2 f^2 + V_low^2 fc^2) (Geertsma and Smit, 1961).

    Parameters
    ----------
    low_vp, high_vp
        The limits at low and at high frequency, in m/s.
    frequency_hz
        Of the wave.
    reference_hz
        Biot's characteristic frequency, fc.

    Returns
    -------
    array
        In m/s.
    """
    low = positive(low_vp) ** 2
    high = positive(high_vp) ** 2
    ratio = (non_negative(frequency_hz) / positive(reference_hz)) ** 2
    flag_doubtful(ratio > 1, "Geertsma-Smit holds below Biot's frequency")
    return np.sqrt((high**2 * ratio + low**2) / (high * ratio + low))


@reports_range("a frame stiffer than at high pressure, or more squirt than its rigidity allows")
def mavko_jizba(
    dry: tuple[ArrayLike, ArrayLike],
    closed_bulk_gpa: ArrayLike,
    mineral: Mineral,
    fluid: Fluid,
    soft_porosity: ArrayLike = 0.0,
) -> tuple[Array, Array]:
    """Return the frame with liquid trapped in its cracks (Mavko and Jizba, 1991), in GPa.

    1/K = 1/K_closed + phi_soft (1/K_fluid - 1/K_mineral) and 1/G = 1/G_dry + 4/15 (1/K - 1/K_dry).
    `closed_bulk_gpa` is the dry modulus at a pressure that shuts the `soft_porosity`. Pass the
    result to `gassmann` or `biot` as the dry frame. It fails for gas, which would soften the frame.

    Parameters
    ----------
    dry
        The bulk and shear moduli in GPa of the dry rock, as a frame returns them.
    closed_bulk_gpa
        The dry bulk modulus with the cracks shut, and the porosity of those cracks.
    mineral, fluid
        The solid and the pore fluid.
    soft_porosity
        The dry bulk modulus with the cracks shut, and the porosity of those cracks.

    Returns
    -------
    bulk, shear : arrays
        The unrelaxed frame's moduli in GPa.
    """
    bulk, shear = map(positive, dry)
    trapped = as_fraction(soft_porosity) * (1 / positive(fluid.bulk_gpa) - 1 / mineral.bulk_gpa)
    stiffening = non_negative(1 / bulk - 1 / positive(closed_bulk_gpa) - trapped)
    unrelaxed_shear = 1 / positive(1 / shear - 4 / 15 * stiffening)
    return 1 / (1 / bulk - stiffening) + 0 * unrelaxed_shear, unrelaxed_shear


def _waves(
    dry: tuple[ArrayLike, ArrayLike],
    mineral: Mineral,
    fluid: Fluid,
    porosity: ArrayLike,
    tortuosity: ArrayLike,
    drag: ArrayLike,
) -> BiotWaves:
    """Solve Biot's equations; `drag` is the viscous part of the fluid's inertia, in g/cm3."""
    solid, liquid, rho_f = floats(mineral.bulk_gpa, fluid.bulk_gpa, fluid.density)
    bulk = positive(dry[0])
    shear = positive(dry[1])
    pores = positive(as_fraction(porosity))
    tortuosity = 1 + non_negative(np.subtract(tortuosity, 1))
    rho = (1 - pores) * mineral.density + pores * rho_f
    # Stoll's symbols: the Biot coefficient, and the moduli M, C and H.
    alpha = as_fraction(1 - bulk / solid)
    m = 1 / positive(pores / liquid + (alpha - pores) / solid)
    c = alpha * m
    h = bulk + 4 / 3 * shear + alpha**2 * m
    with np.errstate(invalid="ignore"):
        q = tortuosity * rho_f / pores - 1j * np.asarray(drag)
        # The P waves' squared slownesses s solve: first s^2 - middle s + last = 0.
        middle = h * q + m * rho - 2 * c * rho_f
        last = rho * q - rho_f**2
        first = m * (bulk + 4 / 3 * shear)
        half = middle * (1 + np.sqrt(1 - 4 * first * last / middle**2)) / 2
        fast = last / half  # this form of the roots loses no precision
        slow = half / first
        transverse = last / (q * shear) + 0 * fast
        vp, vs, slow_vp = (1000 / np.sqrt(wave).real for wave in (fast, transverse, slow))
        p_loss, s_loss = (np.abs(wave.imag) / wave.real for wave in (fast, transverse))
    return BiotWaves(vp, vs, slow_vp, p_loss, s_loss)
