"""Dry frames made of grains in contact."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import modified_hashin_shtrikman
from avokit.rockphysics.elastic import floats, poisson_ratio
from avokit.rockphysics.minerals import Mineral


def hertz_mindlin(
    mineral: Mineral,
    porosity: ArrayLike,
    pressure_mpa: ArrayLike,
    coordination: ArrayLike | None = None,
    shear_factor: ArrayLike = 1.0,
) -> tuple[Array, Array]:
    """Return the bulk and shear moduli in GPa of a dry pack of spheres (Mindlin, 1949).

    K = (n^2 (1 - phi)^2 G_m^2 P/(18 pi^2 (1 - nu)^2))^(1/3) and G = 3 K (5 - 4 nu)/(10 - 5 nu).

    Parameters
    ----------
    porosity
        Of the pack: the critical porosity.
    pressure_mpa
        Effective pressure. NaN results where it is negative.
    coordination
        Contacts per grain, n; by default 20 - 34 phi + 14 phi^2 (after Murphy, 1982).
    shear_factor
        Multiplies G to allow for slip at the contacts: 1 is no slip, and a frictionless quartz
        pack has 0.41. It is not the fraction of contacts that stick.
    """
    pores, pressure, grain, factor = floats(porosity, pressure_mpa, mineral.shear_gpa, shear_factor)
    if coordination is None:
        coordination = 20 - 34 * pores + 14 * pores**2
    poisson = poisson_ratio(mineral.bulk_gpa, grain)
    stiffness = np.asarray(coordination, float) * (1 - pores) * grain / (np.pi * (1 - poisson))
    bulk = np.cbrt(stiffness**2 * np.where(pressure >= 0, pressure / 1000, np.nan) / 18)
    return bulk, factor * 3 * bulk * (5 - 4 * poisson) / (10 - 5 * poisson)


@dataclass(frozen=True)
class Friable:
    """Uncemented sand or shale whose porosity falls by sorting (Dvorkin and Nur, 1996).

    The lower Hashin-Shtrikman line from a `hertz_mindlin` pack, whose parameters these are, to the
    mineral. Porosity above the critical one, about 0.4 in sand and 0.6 in shale, gives NaN.
    """

    critical_porosity: float | Array = 0.4
    coordination: float | Array | None = None
    shear_factor: float | Array = 1.0

    def __post_init__(self) -> None:
        _check_between("critical_porosity", self.critical_porosity, 0, 1)
        _check_between("shear_factor", self.shear_factor, 0, np.inf)
        if self.coordination is not None:
            _check_between("coordination", self.coordination, 0, np.inf)

    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa."""
        pack = hertz_mindlin(
            mineral, self.critical_porosity, pressure_mpa, self.coordination, self.shear_factor
        )
        share = np.asarray(porosity, float) / self.critical_porosity
        return modified_hashin_shtrikman(share, pack, (mineral.bulk_gpa, mineral.shear_gpa))


def _check_between(name: str, value: ArrayLike, low: float, high: float) -> None:
    values = np.asarray(value, float)
    wrong = (values <= low) | (values >= high)
    if wrong.any():
        allowed = f"above {low:g}" + (f" and below {high:g}" if np.isfinite(high) else "")
        raise InputError(f"The frame's {name} is {values[wrong][0]:g}; it must be {allowed}.")
