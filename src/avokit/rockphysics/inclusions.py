"""Frames of a mineral with pores of a given shape. None has a pressure term."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import as_fraction
from avokit.rockphysics.effective import differential_medium, kuster_toksoz, self_consistent
from avokit.rockphysics.elastic import Elastic, velocities
from avokit.rockphysics.fluids import Fluid
from avokit.rockphysics.minerals import Mineral
from avokit.rockphysics.shapes import SHAPES, Moduli
from avokit.rockphysics.validity import check_between, choose, positive, reports_range

_TOO_POROUS = "porosity below zero, or more than this frame can hold"


class PoreFrame(ABC):
    """A frame whose pores can also be filled directly, without Gassmann."""

    @reports_range(_TOO_POROUS)
    def __call__(
        self, mineral: Mineral, porosity: ArrayLike, pressure_mpa: ArrayLike
    ) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa; NaN where the frame has fallen apart."""
        bulk, shear = self._filled(mineral, Mineral(0, 0, 0), as_fraction(porosity))
        return np.where(shear > 0, bulk, np.nan), positive(shear)

    @reports_range(_TOO_POROUS)
    def isolated(self, mineral: Mineral, fluid: Fluid, porosity: ArrayLike) -> Elastic:
        """Return the rock with `fluid` sealed in each pore: ultrasonic, or in impermeable shale.

        For connected pores at seismic frequency use `saturate`.
        """
        pores = as_fraction(porosity)
        bulk, shear = self._filled(mineral, Mineral(fluid.bulk_gpa, 0, fluid.density), pores)
        density = (1 - pores) * self.solid(mineral, pores).density + pores * fluid.density
        return velocities(bulk, shear, np.where(np.isnan(bulk), np.nan, density))

    def solid(self, mineral: Mineral, porosity: ArrayLike) -> Mineral:
        """Return all that is solid in the rock."""
        return mineral

    @abstractmethod
    def _filled(self, mineral: Mineral, filling: Mineral, pores: Array) -> Moduli: ...


@dataclass(frozen=True)
class KusterToksoz(PoreFrame):
    """Dilute pores of one `shape` (see `kuster_toksoz`): less porosity than the aspect ratio.

    Attributes
    ----------
    aspect_ratio
        The pores' axis of symmetry over their other two: below 1 is oblate.
    shape
        "spheroid", "penny", "sphere", "needle" or "disk".
    """

    aspect_ratio: float | Array = 0.1
    shape: str = "spheroid"

    def __post_init__(self) -> None:
        check_between("aspect_ratio", self.aspect_ratio, 0)
        choose(SHAPES, self.shape, "inclusion shape")

    def _filled(self, mineral: Mineral, filling: Mineral, pores: Array) -> Moduli:
        return kuster_toksoz(mineral, filling, pores, self.aspect_ratio, self.shape)


@dataclass(frozen=True)
class SelfConsistent(PoreFrame):
    """Spherical grains and spheroidal pores, neither being the host (see `self_consistent`).

    The dry frame falls apart at a porosity of 0.5 for spheres, and 0.28 at an aspect ratio of 0.1.

    Attributes
    ----------
    aspect_ratio
        The pores' axis of symmetry over their other two: below 1 is oblate.
    """

    aspect_ratio: float | Array = 0.2

    def __post_init__(self) -> None:
        check_between("aspect_ratio", self.aspect_ratio, 0)

    def _filled(self, mineral: Mineral, filling: Mineral, pores: Array) -> Moduli:
        return self_consistent([mineral, filling], [1 - pores, pores], [1, self.aspect_ratio])


@dataclass(frozen=True)
class DifferentialMedium(PoreFrame):
    """Pores with a spectrum of `aspect_ratios`, whose `shares` of the pore space add up to one.

    See `differential_medium`. With no `shares`, all are equal.

    Attributes
    ----------
    aspect_ratios
        Each kind of pore's short axis over its long one.
    shares
        Each kind's share of the pore space.

    Examples
    --------
    >>> from avokit.rockphysics import MINERALS, DifferentialMedium
    >>> frame = DifferentialMedium(aspect_ratios=(0.15,))
    >>> bulk, shear = frame(MINERALS["calcite"], porosity=0.1, pressure_mpa=20)
    >>> print(f"{bulk:.1f} and {shear:.1f} GPa")
    38.8 and 22.4 GPa
    """

    aspect_ratios: tuple[float, ...] = (0.1,)
    shares: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        # TOML gives lists, which would make equal frames unequal.
        ratios = tuple(np.ravel(self.aspect_ratios).tolist())
        shares = tuple(np.ravel(self.shares).tolist()) or tuple(1 / len(ratios) for _ in ratios)
        check_between("aspect_ratios", ratios, 0)
        if len(shares) != len(ratios) or abs(sum(shares) - 1) > 1e-3 or min(shares) < 0:
            raise InputError(
                f"The frame's shares are {list(shares)}. Give one for each of its {len(ratios)} "
                "aspect ratios, as fractions that add up to 1."
            )
        object.__setattr__(self, "aspect_ratios", ratios)
        object.__setattr__(self, "shares", shares)

    def _filled(self, mineral: Mineral, filling: Mineral, pores: Array) -> Moduli:
        return differential_medium(mineral, filling, pores, self.aspect_ratios, self.shares)


@dataclass(frozen=True)
class XuWhite(PoreFrame):
    """Shaly sand with stiff sand pores and soft clay pores (Xu and White, 1995).

    The pore space is split as the solid is: `clay_fraction` of it is clay pores. The mineral that
    the frame is called with must be that same mix of sand and clay.

    Attributes
    ----------
    clay_fraction
        Clay's share of the solid, and so of the pores.
    sand_aspect_ratio, clay_aspect_ratio
        Of the two kinds of pore.
    """

    clay_fraction: float | Array = 0.0
    sand_aspect_ratio: float | Array = 0.12
    clay_aspect_ratio: float | Array = 0.035

    def __post_init__(self) -> None:
        if (np.abs(np.asarray(self.clay_fraction) - 0.5) > 0.5 + 1e-6).any():
            raise InputError("The frame's clay_fraction must be from 0 to 1, and not in per cent.")
        check_between("sand_aspect_ratio", self.sand_aspect_ratio, 0)
        check_between("clay_aspect_ratio", self.clay_aspect_ratio, 0)

    def _filled(self, mineral: Mineral, filling: Mineral, pores: Array) -> Moduli:
        clay = as_fraction(self.clay_fraction)
        ratios = self.sand_aspect_ratio, self.clay_aspect_ratio
        return differential_medium(mineral, filling, pores, ratios, [1 - clay, clay])
