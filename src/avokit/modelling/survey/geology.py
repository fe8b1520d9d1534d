"""The earth under the synthetic survey, as a function of position.

Two tilted blocks are parted by a sealing normal fault that dies out upwards. Gas is trapped in
the crest of the footwall. `strike` and `dip` run from 0 to 1 across the survey, with the inline
and the crossline number. Depth is in m below the datum, and a bed's `level` is the depth that it
would have if the blocks had not moved.

The numbers here describe one invented field. They are plausible, and are fitted to nothing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit import rockphysics as rp
from avokit.core.arrays import Array

CLASSES = {"shale": 1, "brine_sand": 2, "gas_sand": 3}
HORIZON_LEVELS_M = {"Marl": 1330.0, "Soft_shale": 1690.0, "Reservoir": 1850.0, "Deep_sand": 2220.0}
GAS_CONTACT_M = 1852.0

# The steps are fine where the seismic is recorded.
DEPTHS_M = np.r_[np.arange(0.0, 950, 25), np.arange(950.0, 2750), np.arange(2750.0, 3000, 5)]

_LEVEL_STEP_M = 0.25
_EDGE_M = 1.5  # over which one bed grades into the next


class Rock(NamedTuple):
    """Clay is a fraction of the solid, and `facies` a code of `CLASSES`."""

    level_m: Array
    clay: Array
    porosity: Array
    water_saturation: Array
    facies: Array
    elastic: rp.Elastic


@dataclass(frozen=True, eq=False)
class Earth:
    """The geology. `layering` is (property, lateral mode, level), each series of unit variance."""

    layering: Array

    @classmethod
    def draw(cls, random: np.random.Generator) -> "Earth":
        """Return an earth whose fine layering is random, at scales from a metre to tens."""
        levels = np.arange(0, DEPTHS_M[-1] + 200, _LEVEL_STEP_M)
        layering = np.zeros((3, 3, len(levels)))
        for scale_m, weight in ((0.8, 0.55), (3, 0.7), (10, 0.45)):
            white = random.standard_normal(layering.shape)
            series = ndimage.gaussian_filter1d(white, scale_m / _LEVEL_STEP_M, mode="wrap")
            layering += weight * series / series.std()
        return cls(layering * _ramp(levels, 950, 1050))

    def rock(self, strike: Array, dip: Array, depth_m: Array) -> Rock:
        """Return the rock at positions that broadcast together."""
        footwall = dip < 0.62 + 0.04 * np.sin(5 * strike) + (depth_m - 1850) / 6000
        level = _level(strike, dip, depth_m, footwall)
        silt, sorting, slip = self._variation(strike, dip, level)
        sand = _sand(strike, dip, level)
        marl = _bed(level, HORIZON_LEVELS_M["Marl"], 40)
        soft = _bed(level, HORIZON_LEVELS_M["Soft_shale"], 45)

        shale_clay = np.clip(0.72 + 0.06 * silt - 0.12 * marl + 0.08 * soft, 0.5, 0.98)
        shale_pores = 0.08 + 0.42 * np.exp(-depth_m / 1150) - 0.06 * marl + 0.04 * soft
        sand_pores = 0.39 * np.exp(-depth_m / 8000)
        clay = shale_clay + sand * (0.07 * np.exp(0.35 * silt) - shale_clay)
        porosity = shale_pores + sand * (sand_pores - shale_pores) + 0.013 * sorting

        trapped = footwall & (level > HORIZON_LEVELS_M["Soft_shale"]) & (sand > 0.5)
        gas = trapped * (0.88 - 0.8 * clay) * _ramp(GAS_CONTACT_M - depth_m, 0, _EDGE_M)
        facies = (1 + (sand > 0.5) + (gas > 0)).astype(np.uint8)
        elastic = _elastic(clay, porosity, gas, 0.85 + 0.05 * slip, depth_m)
        return Rock(level, clay, porosity, 1 - gas, facies, elastic)

    def columns(self, strike: Array, dip: Array) -> tuple[Rock, Array]:
        """Return the rock and the vertical two-way time in ms, (..., depth) on `DEPTHS_M`."""
        rock = self.rock(strike[..., None], dip[..., None], DEPTHS_M)
        slowness = 1000 / rock.elastic.vp
        steps = (slowness[..., 1:] + slowness[..., :-1]) * np.diff(DEPTHS_M)
        return rock, np.cumulative_sum(steps, axis=-1, include_initial=True)

    def _variation(self, strike: Array, dip: Array, level: Array) -> list[Array]:
        """Return three fields of about unit variance that follow the beds and drift along them."""
        index = np.rint(np.maximum(level, 0) / _LEVEL_STEP_M).astype(np.intp)
        turn = 2.2 * dip + 1.4 * strike
        first = 0.6 * np.cos(turn)
        second = 0.6 * np.sin(turn)
        return [0.8 * a[index] + first * b[index] + second * c[index] for a, b, c in self.layering]


def _level(strike: Array, dip: Array, depth_m: Array, footwall: Array) -> Array:
    tilt = -170 * (dip - 0.3) + 120 * (strike - 0.45) ** 2
    throw = np.where(footwall, 0, 85 - 25 * strike)
    drape = 22 * (dip - 0.5) + 7 * np.cos(5 * dip + 2 * strike)
    moved = _ramp(depth_m, 1350, 1780)  # the beds laid down meanwhile fan out
    return depth_m - moved * (tilt + throw) - (1 - moved) * _ramp(depth_m, 0, 1000) * drape


def _sand(strike: Array, dip: Array, level: Array) -> Array:
    """Return one in sand and zero in shale."""

    def lens(across: Array, along: Array | float = 0.0) -> Array:
        return np.maximum(1 - across**2 - along**2, 0)

    meander = 0.11 * np.sin(7 * strike)
    reservoir = HORIZON_LEVELS_M["Reservoir"]
    beds = [  # the level of the top, and the thickness
        (1435, 36 * lens((dip - 0.36 - meander) / 0.2)),  # two channels
        (1515, 24 * lens((dip - 0.72 + meander) / 0.16)),
        (1600, 30 * lens((dip - 0.85) / 0.34, (strike - 0.55) / 0.7)),  # a fan on the low side
        (1775, 15 * lens((dip - 0.5) / 0.3, (strike - 0.4) / 0.6)),  # a thin lobe, with gas
        (reservoir, 74 + 10 * np.sin(3 * strike + 2 * dip)),
        (1975, 4),  # thin sheets
        (1998, 8),
        (2030, 13),
        (2105, 52 * np.maximum(dip - 0.15 + 0.2 * (strike - 0.5), 0)),  # a pinch-out
        (HORIZON_LEVELS_M["Deep_sand"], 38),
    ]
    return np.asarray(sum(_bed(level, top, thickness) for top, thickness in beds))


def _elastic(clay: Array, porosity: Array, gas: Array, slip: Array, depth_m: Array) -> rp.Elastic:
    mineral = rp.mix_minerals([rp.MINERALS["quartz"], rp.MINERALS["clay"]], [1 - clay, clay])
    fluid = rp.mix_fluids([rp.BRINE, rp.GAS], [1 - gas, gas])
    frame = rp.Friable(0.4 + 0.2 * clay, coordination=12 - 8.8 * clay, shear_factor=slip)
    return rp.saturate(frame, mineral, fluid, porosity, pressure_mpa=0.5 + 0.0115 * depth_m)


def _bed(level: Array, top: float, thickness: Array | float) -> Array:
    """Return the share of a bed in the `_EDGE_M` about each level."""
    below_top = (level - top) / _EDGE_M + 0.5
    return below_top.clip(0, 1) - (below_top - thickness / _EDGE_M).clip(0, 1)


def _ramp(values: Array, start: float, end: float) -> Array:
    share = np.clip((values - start) / (end - start), 0, 1)
    return share**2 * (3 - 2 * share)
