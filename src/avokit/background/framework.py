"""Horizons as the walls of zones, and the layering within each zone."""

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
from avokit.wells.timed import TimedWell

logger = logging.getLogger(__name__)

Layering = Literal["proportional", "top", "base"]
PROPORTIONAL, TOP, BASE = range(3)


@dataclass(frozen=True, eq=False)
class Framework:
    """Surfaces (inline, crossline, horizon) in ms, shallowest first; they touch but never cross.

    `layering` has a code for each of the zones above, between and below them.
    """

    names: tuple[str, ...]
    surfaces: Array
    layering: Array
    grid: Grid

    @classmethod
    def build(
        cls, horizons: Sequence[Horizon], grid: Grid, layering: Mapping[str, Layering] | None = None
    ) -> "Framework":
        """Grid and order the horizons. `layering` names the style of the zone below a horizon."""
        gridded = sorted(
            ((horizon.name, grid_horizon(horizon, grid)) for horizon in horizons),
            key=lambda pair: float(np.mean(pair[1][grid.live])),
        )
        names = tuple(name for name, _ in gridded)
        for name, style in (layering or {}).items():
            if name not in names or style not in get_args(Layering):
                raise InputError(
                    f"The layering {name} = {style!r} is not known. It pairs a horizon "
                    f"({', '.join(names)}) with one of {get_args(Layering)}."
                )
        picked = np.zeros((*grid.shape, 0))
        if gridded:
            picked = np.stack([surface for _, surface in gridded], -1)
        surfaces = np.maximum.accumulate(picked, axis=-1)
        crossing = np.mean((surfaces - picked)[grid.live] > 4, axis=0)
        for name, share in zip(names, crossing, strict=True):
            if share > 0.02:
                logger.warning(
                    "Horizon %s crosses a shallower one over %.0f %% of the survey, "
                    "and is held at it there.",
                    name,
                    100 * share,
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
        for _ in range(8):
            where = [*well.position(self.grid, tops), np.arange(len(tops))]
            tops = (
                ndimage.map_coordinates(self.surfaces, where, order=1, mode="nearest")
                if len(tops)
                else tops
            )
        return np.maximum.accumulate(tops)
