"""Frames of cemented grains. The cement bears the load, so none has a pressure term."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import as_fraction, modified_hashin_shtrikman, zeta
from avokit.rockphysics.effective import self_consistent
from avokit.rockphysics.elastic import floats, poisson_ratio
from avokit.rockphysics.granular import contacts_per_grain
from avokit.rockphysics.inclusions import PoreFrame
from avokit.rockphysics.minerals import Mineral, mix_minerals
from avokit.rockphysics.shapes import Moduli
from avokit.rockphysics.validity import check_between, flag_doubtful, positive, reports_range

_MOST_CEMENT = 0.25  # of the pack's pore space: 10 % of the rock at a critical porosity of 0.4


@dataclass(frozen=True, kw_only=True)
class _CementedPack:
    """The parameters and the theory of Dvorkin and Nur (1996)."""

    critical_porosity: float | Array = 0.4
    coordination: float | Array | None = None
    shear_factor: float | Array = 1.0
    scheme: int = 2
    cement_bulk_gpa: float = 37.0
    cement_shear_gpa: float = 44.0

    def __post_init__(self) -> None:
        check_between("critical_porosity", self.critical_porosity, 0, 1)
        for name in ("coordination", "shear_factor", "cement_bulk_gpa", "cement_shear_gpa"):
            if getattr(self, name) is not None:
                check_between(name, getattr(self, name), 0)
        if self.scheme not in (1, 2):
            raise InputError(
                f"The frame's scheme is {self.scheme!r}; it must be 1 (cement at the contacts) "
                "or 2 (cement that coats the grains)."
            )

    def _pack(self, grain: Mineral, cement: Array) -> Moduli:
        """Return the dry moduli of the pack with a bulk volume fraction of `cement`."""
        flag_doubtful(
            cement > _MOST_CEMENT * self.critical_porosity + 1e-9,
            "contact cement should fill no more than a quarter of the pore space",
        )
        flag_doubtful(cement == 0, "sand with no cement is Friable")
        grains = 1 - self.critical_porosity
        contacts = contacts_per_grain(self.critical_porosity, self.coordination)
        if self.scheme == 1:
            radius = 2 * (cement / (3 * contacts * grains)) ** 0.25
        else:
            radius = np.sqrt(2 * cement / (3 * grains))
        cement_bulk = self.cement_bulk_gpa
        cement_shear = self.cement_shear_gpa
        normal, tangential = _contact_stiffness(radius, grain, cement_bulk, cement_shear)
        bulk = positive(contacts * grains * (cement_bulk + 4 / 3 * cement_shear) * normal / 6)
        shear = 3 / 5 * bulk + 3 / 20 * contacts * grains * cement_shear * positive(tangential)
        return bulk + 0 * shear, self.shear_factor * shear  # NaN in both or in neither

    def _cement_above(self, porosity: ArrayLike) -> Array:
        """Return the bulk fraction of cement that brings the pack down to `porosity`."""
        critical = self.critical_porosity
        return critical * (1 - as_fraction(np.asarray(porosity, float) / critical))

    def _with_cement(self, grain: Mineral, porosity: ArrayLike, density: float) -> Mineral:
        cement = self._cement_above(porosity)
        share = cement / (cement + 1 - self.critical_porosity)
        cement_mineral = Mineral(self.cement_bulk_gpa, self.cement_shear_gpa, density)
        return mix_minerals([grain, cement_mineral], [1 - share, share])


@dataclass(frozen=True, kw_only=True)
class ContactCement(_CementedPack):
    """A pack that loses porosity only to cement, quartz by default (Dvorkin and Nur, 1996).

    It is for high porosity: the line does not end at the mineral.

    Attributes
    ----------
    critical_porosity
        The porosity of the loose pack.
    coordination
        Contacts per grain; by default 20 - 34 phi + 14 phi^2 at the critical porosity.
    shear_factor
        Multiplies the pack's shear modulus, to allow for slip at the contacts; 1 is none.
    scheme
        1 puts the cement at the grains' contacts, and 2 coats the grains with it.
    cement_bulk_gpa, cement_shear_gpa, cement_density
        The cement's moduli, and its density in g/cm3.
    """

    cement_density: float = 2.65

    @reports_range("porosity outside 0 to the critical one")
    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa, with grains of `mineral`."""
        return self._pack(mineral, self._cement_above(porosity))

    def solid(self, mineral: Mineral, porosity: ArrayLike) -> Mineral:
        """Return the Hill mix of grains and cement."""
        return self._with_cement(mineral, porosity, self.cement_density)


@dataclass(frozen=True, kw_only=True)
class ConstantCement(_CementedPack):
    """Sands of equal cement whose porosity falls by sorting (Avseth and others, 2000).

    The lower Hashin-Shtrikman line to the mineral from the `ContactCement` pack that has
    `cement_fraction` of its bulk volume as cement. NaN above the porosity of that pack.

    Attributes
    ----------
    cement_fraction
        Of the bulk volume: 0.02 for 2 %.
    critical_porosity
        The porosity of the loose pack.
    coordination
        Contacts per grain; by default 20 - 34 phi + 14 phi^2 at the critical porosity.
    shear_factor
        Multiplies the pack's shear modulus, to allow for slip at the contacts; 1 is none.
    scheme
        1 puts the cement at the grains' contacts, and 2 coats the grains with it.
    cement_bulk_gpa, cement_shear_gpa
        The cement's moduli; by default those of quartz.

    Examples
    --------
    >>> from avokit.rockphysics import MINERALS, ConstantCement
    >>> frame = ConstantCement(cement_fraction=0.02)
    >>> bulk, shear = frame(MINERALS["quartz"], porosity=0.25, pressure_mpa=20)
    >>> print(f"{bulk:.1f} and {shear:.1f} GPa")
    7.4 and 8.8 GPa
    """

    cement_fraction: float | Array = 0.02

    def __post_init__(self) -> None:
        super().__post_init__()
        cement, critical = np.broadcast_arrays(self.cement_fraction, self.critical_porosity)
        wrong = (cement < 0) | (cement >= critical)
        if wrong.any():
            raise InputError(
                f"The frame's cement_fraction is {cement[wrong][0]:g}; it must be from 0 to below "
                f"the critical porosity of {critical[wrong][0]:g}. Give 0.02 for 2 %."
            )

    @reports_range("porosity outside 0 to the critical one less the cement")
    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa."""
        pores, cement = floats(porosity, self.cement_fraction)
        share = pores / (self.critical_porosity - cement)
        pack = self._pack(mineral, cement)
        return modified_hashin_shtrikman(share, pack, (mineral.bulk_gpa, mineral.shear_gpa))


@dataclass(frozen=True, kw_only=True)
class FilledCement(_CementedPack, PoreFrame):
    """A cemented pack whose pores then fill with the same material, clay by default.

    `cement_share` of the pack's pore space is `ContactCement`. Further loss of porosity is
    self-consistent filling (Dvorkin, Berryman and Nur, 1999), as Thorsen (2001) applies it. Mix
    structural clay into the mineral; the clay in the pores is added here. NaN where the shear
    modulus would pass Voigt's bound, as it does with grains as soft as the cement.

    Attributes
    ----------
    cement_share
        The share of the pack's pore space that is contact cement.
    critical_porosity
        The porosity of the loose pack.
    coordination
        Contacts per grain; by default 20 - 34 phi + 14 phi^2 at the critical porosity.
    shear_factor
        Multiplies the pack's shear modulus, to allow for slip at the contacts; 1 is none.
    scheme
        1 puts the cement at the grains' contacts, and 2 coats the grains with it.
    cement_bulk_gpa, cement_shear_gpa, cement_density
        The cement's moduli, and its density in g/cm3.
    """

    cement_share: float | Array = 0.03
    scheme: int = 1
    cement_bulk_gpa: float = 21.0
    cement_shear_gpa: float = 7.0
    cement_density: float = 2.58

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between("cement_share", self.cement_share, 0, 1)

    def solid(self, mineral: Mineral, porosity: ArrayLike) -> Mineral:
        """Return the Hill mix of grains, cement and filling."""
        return self._with_cement(mineral, porosity, self.cement_density)

    def _filled(self, mineral: Mineral, filling: Mineral, pores: Array) -> Moduli:
        cement = np.asarray(self.cement_share * self.critical_porosity)
        space = self.critical_porosity - cement
        bulk, shear = self._pack(mineral, cement)
        # The host that, with empty spherical pores, would have the pack's moduli.
        host_bulk, host_shear = (
            (1 - space) / positive(1 / (modulus + z) - space / z) - z
            for modulus, z in ((bulk, 4 / 3 * shear), (shear, zeta(bulk, shear)))
        )
        cement_mineral = Mineral(self.cement_bulk_gpa, self.cement_shear_gpa, self.cement_density)
        pores = space * as_fraction(pores / space)
        bulk, shear = self_consistent(
            [Mineral(host_bulk, host_shear, mineral.density), cement_mineral, filling],
            [1 - space, space - pores, pores],
            [1, 1, 1],
        )
        # The host is fictitious: with grains as soft as the cement it outdoes any real mixture.
        grains = 1 - self.critical_porosity
        clay = self.critical_porosity - pores
        possible = shear <= grains * mineral.shear_gpa + clay * self.cement_shear_gpa
        return np.where(possible, bulk, np.nan), np.where(possible, shear, np.nan)


def _contact_stiffness(radius: Array, grain: Mineral, bulk: float, shear: float) -> Moduli:
    """Return Dvorkin and Nur's fits S_n and S_t for a cement of moduli `bulk` and `shear`."""
    nu = poisson_ratio(grain.bulk_gpa, grain.shear_gpa)
    cement_nu = poisson_ratio(bulk, shear)
    # The paper's Lambda_t and Lambda_n.
    lt = shear / (np.pi * np.asarray(grain.shear_gpa))
    ln = 2 * lt * (1 - nu) * (1 - cement_nu) / (1 - 2 * cement_nu)
    normal = (
        -0.024153 * ln**-1.3646 * radius**2
        + 0.20405 * ln**-0.89008 * radius
        + 0.00024649 * ln**-1.9864
    )

    def term(factor: tuple[float, ...], power: tuple[float, ...]) -> Array:
        return np.polyval(factor, nu) * lt ** np.polyval(power, nu)

    tangential = (
        -0.01 * term((2.26, 2.07, 2.3), (0.079, 0.1754, -1.342)) * radius**2
        + term((0.0573, 0.0937, 0.202), (0.0274, 0.0529, -0.8765)) * radius
        + 0.0001 * term((9.654, 4.945, 3.1), (0.01867, 0.4011, -1.8186))
    )
    return normal, tangential
