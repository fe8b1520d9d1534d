"""The physical parts of a template: burial, compaction, and a rock that holds a fluid."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics import (
    BRINE,
    MINERALS,
    Elastic,
    Fluid,
    Frame,
    Mineral,
    XuWhite,
    mix_minerals,
    quiet,
    saturate,
)

# Dry clay: its bound water counts as porosity, so it is denser than the table's.
DRY_CLAY = Mineral(MINERALS["clay"].bulk_gpa, MINERALS["clay"].shear_gpa, 2.70)

_LEAST_PRESSURE_MPA = 0.5  # a pack under no load has no shear velocity
_HYDROSTATIC_MPA_PER_KM = 10.1  # of brine of 1.03 g/cm3
_LEAST_VS = 50.0  # m/s; a frame any softer has fallen apart


@dataclass(frozen=True)
class Burial:
    """Effective pressure and temperature, linear below the sea bed or ground at `surface_m`.

    The default gradient is that of rock of 2.15 g/cm3 with hydrostatic brine in its pores.

    Attributes
    ----------
    surface_m
        The TVDSS of the sea bed or the ground; negative for ground above the datum.
    gradient_mpa_per_km
        Of the effective pressure.
    surface_temperature_c, gradient_c_per_km
        The temperature at `surface_m`, and its rise with depth.
    """

    surface_m: float = 0.0
    gradient_mpa_per_km: float = 11.0
    surface_temperature_c: float = 10.0
    gradient_c_per_km: float = 30.0

    def __post_init__(self) -> None:
        if not 0 < self.gradient_mpa_per_km < 30:
            raise InputError(
                f"The effective pressure gradient is {self.gradient_mpa_per_km:g} MPa/km. "
                "Give one between 0 and 30; about 11 is normal."
            )
        if not (0 <= self.gradient_c_per_km <= 150 and -20 <= self.surface_temperature_c <= 50):
            raise InputError(
                f"The temperature starts at {self.surface_temperature_c:g} and rises by "
                f"{self.gradient_c_per_km:g} per km. Give degrees C; about 10 and 30 are normal."
            )

    def temperature_c(self, depth_m: ArrayLike) -> Array:
        """Return the temperature at TVDSS `depth_m`."""
        buried_km = np.maximum(np.asarray(depth_m, float) - self.surface_m, 0) / 1000
        return self.surface_temperature_c + self.gradient_c_per_km * buried_km

    def pore_pressure_mpa(self, depth_m: ArrayLike) -> Array:
        """Return the pressure of water that stands to the datum, or to ground above it."""
        head_km = (np.asarray(depth_m, float) - min(self.surface_m, 0)) / 1000
        return np.maximum(_HYDROSTATIC_MPA_PER_KM * head_km, _LEAST_PRESSURE_MPA)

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
    """A dry frame made of grains and clay, whose porosity follows depth.

    Attributes
    ----------
    frame
        Gives the dry moduli; see `rockphysics.Frame`.
    compaction
        Its total porosity against depth.
    clay
        The usual share of clay in the solid.
    grain_mineral, clay_mineral
        The two solids.
    """

    frame: Frame
    compaction: Compaction
    clay: float
    grain_mineral: Mineral = MINERALS["quartz"]
    clay_mineral: Mineral = DRY_CLAY

    def __post_init__(self) -> None:
        if not 0 <= self.clay <= 1:
            raise InputError(f"A rock's clay is {self.clay:g}. Give a fraction from 0 to 1.")
        for mineral in (self.grain_mineral, self.clay_mineral):
            moduli_in_gpa = 0 < mineral.bulk_gpa < 500 and 0 < mineral.shear_gpa < 500
            if not (moduli_in_gpa and 1 < mineral.density < 8):
                raise InputError(
                    f"A mineral has moduli of {mineral.bulk_gpa:g} and {mineral.shear_gpa:g} and a "
                    f"density of {mineral.density:g}. Give them in GPa and g/cm3."
                )

    def elastic(
        self,
        fluid: Fluid,
        porosity: ArrayLike,
        pressure_mpa: ArrayLike,
        clay: ArrayLike | None = None,
    ) -> Elastic:
        """Return Vp, Vs and density of the rock filled with `fluid` (Gassmann, 1951)."""
        return saturate(self.frame_with(clay), self.solid(clay), fluid, porosity, pressure_mpa)

    def dry(self, porosity: ArrayLike, pressure_mpa: ArrayLike) -> tuple[Array, Array]:
        """Return the dry bulk and shear moduli in GPa."""
        return self.frame_with(None)(self.solid(), porosity, pressure_mpa)

    @quiet()
    def within_range(self) -> "Rock":
        """Return the rock with its porosity limited to where its frame has moduli, less 0.01."""
        porosity = np.arange(1, 81) / 100
        valid = porosity[self.elastic(BRINE, porosity, 20.0).vs > _LEAST_VS]
        if len(valid) < 3:
            raise InputError(
                f"The frame {self.frame} gives no moduli at porosities from 0.01 to 0.8. Change "
                "its parameters, or choose another."
            )
        limits = float(valid[0]), float(valid[-2])
        return replace(self, compaction=replace(self.compaction, limits=limits))

    def check_porosity(self, name: str) -> None:
        """Refuse a stated porosity at which the frame has no moduli."""
        low, high = self.compaction.limits
        if not 0 <= self.compaction.porosity <= high + 0.0101:
            raise InputError(
                f"The porosity of {name} is {self.compaction.porosity:g}, but its frame holds from "
                f"{low:g} to {high:g}. Give a fraction within that, or change the frame."
            )

    def frame_with(self, clay: ArrayLike | None) -> Frame:
        """Return the frame at a clay content; only Xu and White's depends on it."""
        if isinstance(self.frame, XuWhite):
            share = np.asarray(self.clay if clay is None else clay, float)
            return replace(self.frame, clay_fraction=share)
        return self.frame

    def solid(self, clay: ArrayLike | None = None) -> Mineral:
        """Return the Hill average of the grains and the clay."""
        share = np.asarray(self.clay if clay is None else clay, float)
        return mix_minerals([self.grain_mineral, self.clay_mineral], [1 - share, share])


def logarithms(elastic: Elastic) -> Array:
    """Return ln AI, ln Vp/Vs and ln density along a new first axis."""
    return np.log([elastic.ai, elastic.vpvs, elastic.density])
