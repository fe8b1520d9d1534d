"""Horizons as the boundaries of zones, and the layering within each zone."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy import ndimage

from avokit.background.surfaces import grid_horizon
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.horizon import Horizon
from avokit.core.printing import short_repr
from avokit.wells.timed import TimedWell

logger = logging.getLogger(__name__)

Layering = Literal["proportional", "top", "base"]
TOP = get_args(Layering).index("top")
BASE = get_args(Layering).index("base")

# Horizons that merge cross a little through picking noise; only more than this is reported.
_CROSSING_MS = 4.0
_CROSSING_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class Framework:
    """Horizons gridded on the survey, shallowest first. They may touch, but never cross.

    Attributes
    ----------
    names : tuple of str
        The horizons.
    surfaces : array (inline, crossline, horizon)
        Two-way time in ms.
    layering : integer array (zone,)
        For each zone above, between and below them: 0 if it is proportional, 1 if it follows its
        top, and 2 if it follows its base.
    grid : Grid
        The bins.
    """

    names: tuple[str, ...]
    surfaces: Array
    layering: Array
    grid: Grid

    __repr__ = short_repr

    @classmethod
    def build(
        cls, horizons: "Horizons", grid: Grid, layering: Mapping[str, Layering] | None = None
    ) -> "Framework":
        """Grid and order the horizons; the arguments are those of `build_background`."""
        if isinstance(horizons, Framework):
            return horizons
        gridded = [(horizon.name, grid_horizon(horizon, grid)) for horizon in horizons]
        gridded.sort(key=lambda pair: np.mean(pair[1][grid.live]))
        names = tuple(name for name, _ in gridded)
        for name, style in (layering or {}).items():
            if name not in names or style not in get_args(Layering):
                raise InputError(
                    f"The layering {name} = {style!r} is not known. It pairs a horizon "
                    f"({', '.join(names)}) with one of {get_args(Layering)}."
                )
        picked = np.dstack([np.zeros((*grid.shape, 0)), *(surface for _, surface in gridded)])
        surfaces = np.maximum.accumulate(picked, axis=-1)
        crossing = np.mean((surfaces - picked)[grid.live] > _CROSSING_MS, axis=0)
        for name, share in zip(names, crossing, strict=True):
            if share > _CROSSING_SHARE:
                logger.warning(
                    f"Horizon {name} crosses a shallower one over {100 * share:.0f} % of the "
                    "survey, and is held at it there."
                )
        styles = [(layering or {}).get(name, "proportional") for name in names[:-1]]
        codes = [BASE, *(get_args(Layering).index(style) for style in styles), TOP]
        return cls(names, surfaces, np.array(codes[: len(names) + 1]), grid)

    def read(self, region: Region) -> "Framework":
        """Return the framework within `region`."""
        return replace(self, surfaces=self.surfaces[region], grid=self.grid[region])

    def well_tops(self, well: TimedWell) -> Array:
        """Return the time at which the well's path meets each surface."""
        tops = np.full(len(self.names), np.median(well.twt_ms))
        # Where a deviated well is depends on the time, so the two are found in turn.
        for _ in range(8 if self.names else 0):
            where = [*well.position(self.grid, tops), np.arange(len(tops))]
            tops = ndimage.map_coordinates(self.surfaces, where, order=1, mode="nearest")
        return np.maximum.accumulate(tops)


Horizons = Sequence[Horizon] | Framework  # as picked, or already gridded
