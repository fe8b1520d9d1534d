"""The physical parts of a template: burial, compaction, and a rock that holds a fluid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics import MINERALS, Elastic, Fluid, Frame, Mineral, mix_minerals, saturate

# Dry clay: its bound water counts as porosity, so it is denser than the table's.
DRY_CLAY = Mineral(MINERALS["clay"].bulk_gpa, MINERALS["clay"].shear_gpa, 2.70)

_LEAST_PRESSURE_MPA = 0.5  # a pack under no load has no shear velocity


@dataclass(frozen=True)
class Burial:
    """Effective pressure that grows linearly below the sea bed or ground, at `surface_m` TVDSS.

    The default gradient is that of rock of 2.15 g/cm3 with hydrostatic brine in its pores.
    """

    surface_m: float = 0.0
    gradient_mpa_per_km: float = 11.0

    def __post_init__(self) -> None:
        if not 0 < self.gradient_mpa_per_km < 30:
            raise InputError(
                f"The effective pressure gradient is {self.gradient_mpa_per_km:g} MPa/km. "
                "Give one between 0 and 30; about 11 is normal."
            )

    def pressure_mpa(self, depth_m: ArrayLike) -> Array:
        """Return the effective pressure at TVDSS `depth_m`."""
        buried_km = (np.asarray(depth_m, float) - self.surface_m) / 1000
        return np.maximum(self.gradient_mpa_per_km * buried_km, _LEAST_PRESSURE_MPA)


@dataclass(frozen=True)
class Compaction:
    """Total porosity with depth: `porosity` exp(-`rate_per_km` (z - `depth_m`)) (Athy, 1930).

    `spread` is the standard deviation about the trend, which is held within `limits`.
    """

    porosity: float
    depth_m: float
    rate_per_km: float
    spread: float = 0.03
    limits: tuple[float, float] = (0.01, 0.39)

    def __call__(self, depth_m: ArrayLike) -> Array:
        """Return the porosity at TVDSS `depth_m`."""
        below_km = (np.asarray(depth_m, float) - self.depth_m) / 1000
        return np.clip(self.porosity * np.exp(-self.rate_per_km * below_km), *self.limits)


@dataclass(frozen=True)
class Rock:
    """A dry frame of grains and clay; `clay` is the usual share of clay in the solid."""

    frame: Frame
    compaction: Compaction
    clay: float
    grain_mineral: Mineral = MINERALS["quartz"]
    clay_mineral: Mineral = DRY_CLAY

    def elastic(
        self,
        fluid: Fluid,
        porosity: ArrayLike,
        pressure_mpa: ArrayLike,
        clay: ArrayLike | None = None,
    ) -> Elastic:
        """Return Vp, Vs and density of the rock filled with `fluid` (Gassmann, 1951)."""
        return saturate(self.frame, self.solid(clay), fluid, porosity, pressure_mpa)

    def solid(self, clay: ArrayLike | None = None) -> Mineral:
        """Return the Hill average of the grains and the clay."""
        share = np.asarray(self.clay if clay is None else clay, float)
        return mix_minerals([self.grain_mineral, self.clay_mineral], [1 - share, share])


def logarithms(elastic: Elastic) -> Array:
    """Return ln AI, ln Vp/Vs and ln density along a new first axis."""
    return np.log([elastic.ai, elastic.vpvs, elastic.density])
