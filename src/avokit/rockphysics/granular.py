"""Frames of uncemented grains, and other lines drawn between a pack and its mineral."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import as_fraction, hashin_shtrikman, modified_hashin_shtrikman
from avokit.rockphysics.elastic import Elastic, floats, moduli, poisson_ratio, velocities
from avokit.rockphysics.minerals import Mineral
from avokit.rockphysics.validity import check_between, flag_doubtful, reports_range


def contacts_per_grain(porosity: ArrayLike, coordination: ArrayLike | None = None) -> Array:
    """Return `coordination` if it is given, or else 20 - 34 phi + 14 phi^2 (after Murphy, 1982)."""
    pores = np.asarray(porosity, float)
    return np.asarray(20 - 34 * pores + 14 * pores**2 if coordination is None else coordination)


@reports_range("negative pressure, or porosity outside 0 to 1")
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
    mineral
        The grains.
    porosity
        Of the pack: the critical porosity.
    pressure_mpa
        Effective pressure. NaN results where it is negative.
    coordination
        Contacts per grain, n; by default 20 - 34 phi + 14 phi^2 (after Murphy, 1982).
    shear_factor
        Multiplies G to allow for slip at the contacts: 1 is no slip, and a frictionless quartz
        pack has 0.41. It is not the fraction of contacts that stick.

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    pores, pressure, grain, factor = floats(porosity, pressure_mpa, mineral.shear_gpa, shear_factor)
    contacts = contacts_per_grain(pores, coordination)
    poisson = poisson_ratio(mineral.bulk_gpa, grain)
    stiffness = contacts * (1 - as_fraction(pores)) * grain / (np.pi * (1 - poisson))
    bulk = np.cbrt(stiffness**2 * np.where(pressure >= 0, pressure / 1000, np.nan) / 18)
    return bulk, factor * 3 * bulk * (5 - 4 * poisson) / (10 - 5 * poisson)


@dataclass(frozen=True)
class _PackLine:
    """A modified Hashin-Shtrikman line from a Hertz-Mindlin pack to the mineral."""

    critical_porosity: float | Array = 0.4
    coordination: float | Array | None = None
    shear_factor: float | Array = 1.0

    _bound: ClassVar[Literal["lower", "upper"]] = "lower"

    def __post_init__(self) -> None:
        check_between("critical_porosity", self.critical_porosity, 0, 1)
        check_between("shear_factor", self.shear_factor, 0)
        if self.coordination is not None:
            check_between("coordination", self.coordination, 0)

    @reports_range("porosity outside 0 to the critical one, or negative pressure")
    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa."""
        critical = self.critical_porosity
        pack = hertz_mindlin(mineral, critical, pressure_mpa, self.coordination, self.shear_factor)
        share = np.asarray(porosity, float) / critical
        solid = mineral.bulk_gpa, mineral.shear_gpa
        return modified_hashin_shtrikman(share, pack, solid, self._bound)


@dataclass(frozen=True)
class Friable(_PackLine):
    """Uncemented sand or shale whose porosity falls by sorting (Dvorkin and Nur, 1996).

    The lower Hashin-Shtrikman line from a `hertz_mindlin` pack, whose parameters these are, to the
    mineral. Porosity above the critical one, about 0.4 in sand and 0.6 in shale, gives NaN.

    Attributes
    ----------
    critical_porosity
        The porosity of the loose pack.
    coordination
        Contacts per grain; by default 20 - 34 phi + 14 phi^2 at the critical porosity.
    shear_factor
        Multiplies the pack's shear modulus, to allow for slip at the contacts; 1 is none.

    Examples
    --------
    >>> from avokit.rockphysics import MINERALS, Friable
    >>> bulk, shear = Friable()(MINERALS["quartz"], porosity=0.25, pressure_mpa=20)
    >>> print(f"{bulk:.1f} and {shear:.1f} GPa")
    4.6 and 5.4 GPa
    """


@dataclass(frozen=True)
class Stiff(_PackLine):
    """Sand whose porosity falls by cementation (Mavko, Mukerji and Dvorkin, 2009).

    As `Friable`, but along the upper Hashin-Shtrikman line.

    Attributes
    ----------
    critical_porosity
        The porosity of the loose pack.
    coordination
        Contacts per grain; by default 20 - 34 phi + 14 phi^2 at the critical porosity.
    shear_factor
        Multiplies the pack's shear modulus, to allow for slip at the contacts; 1 is none.

    Examples
    --------
    >>> from avokit.rockphysics import MINERALS, Stiff
    >>> bulk, shear = Stiff()(MINERALS["quartz"], porosity=0.25, pressure_mpa=20)
    >>> print(f"{bulk:.1f} and {shear:.1f} GPa")
    11.6 and 12.4 GPa
    """

    _bound = "upper"


@dataclass(frozen=True)
class Murphy:
    """Regressions for clean quartz sand (Murphy, Reischer and Hsu, 1993); no pressure term.

    They are parabolas in porosity up to 0.35 and exponentials above, with a step of 2 to 3 %
    between; NaN above 0.44. The mineral only caps them, at its upper Hashin-Shtrikman bound.
    """

    @reports_range("porosity outside 0 to 0.44")
    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa."""
        pores = 0.44 * as_fraction(np.asarray(porosity, float) / 0.44)
        loose = pores > 0.35 + 1e-12
        firm_bulk = 38.18 * (1 - 3.39 * pores + 1.95 * pores**2)
        firm_shear = 42.65 * (1 - 3.48 * pores + 2.19 * pores**2)
        bulk = np.where(loose, np.exp(22.58 - 62.6 * pores), firm_bulk)
        shear = np.where(loose, np.exp(22.73 - 62.69 * pores), firm_shear)
        likeness = np.stack(np.broadcast_arrays(mineral.bulk_gpa / 38, mineral.shear_gpa / 43))
        flag_doubtful((np.abs(likeness - 1) > 0.15).any(0), "Murphy's frame is for clean quartz")
        most_bulk, most_shear = _dry_upper_bound(mineral, pores)
        return np.minimum(bulk, most_bulk), np.minimum(shear, most_shear)


@dataclass(frozen=True)
class CarbonateLine:
    """A fixed share of the dry upper Hashin-Shtrikman bound (Pupos, 2014); no pressure term.

    Pupos draws lines at a `stiffness_fraction` of 1, 0.75 and 0.5 without saying what it scales.
    Here it scales both dry moduli, so a line below 1 does not end at the mineral.
    """

    stiffness_fraction: float | Array = 0.75

    def __post_init__(self) -> None:
        check_between("stiffness_fraction", self.stiffness_fraction, 0, 1 + 1e-9)

    @reports_range("porosity outside 0 to 1")
    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa."""
        bulk, shear = _dry_upper_bound(mineral, as_fraction(porosity))
        return self.stiffness_fraction * bulk, self.stiffness_fraction * shear


@reports_range("a shale fraction outside 0 to 1")
def silty_shale(shale: Elastic, silt: Mineral, shale_fraction: ArrayLike) -> Elastic:
    """Return a saturated `shale` with grains of `silt` in it (Dvorkin and Gutierrez, 2002).

    The lower Hashin-Shtrikman line. `shale_fraction` is of bulk volume: the rock's porosity over
    the pure shale's. The result is saturated already, so Gassmann must not follow.

    Parameters
    ----------
    shale
        The pure shale, saturated.
    silt
        The grains.
    shale_fraction
        From 0 to 1.

    Returns
    -------
    Elastic
        In m/s and g/cm3.
    """
    share = as_fraction(shale_fraction)
    bulk, shear = modified_hashin_shtrikman(share, moduli(*shale), (silt.bulk_gpa, silt.shear_gpa))
    return velocities(bulk, shear, share * shale.density + (1 - share) * silt.density)


def _dry_upper_bound(mineral: Mineral, pores: Array) -> tuple[Array, Array]:
    shares = [1 - pores, pores]
    return hashin_shtrikman([mineral.bulk_gpa, 0], [mineral.shear_gpa, 0], shares, "upper")
