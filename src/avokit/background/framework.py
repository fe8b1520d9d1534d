"""Horizons as the boundaries of zones, and the layering within each zone."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from scipy import ndimage

from avokit.background.skips import Patch
from avokit.background.surfaces import grid_horizons
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.faults import FaultedSurfaces, Surfaces
from avokit.core.grid import Grid, Region
from avokit.core.horizon import FaultPolygon, Horizon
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
    faulted : FaultedSurfaces, optional
        If there are faults: its `faults`, and the horizons on each side of them.
    skips : mapping of str to tuple of Patch
        By horizon, the patches that were left out as cycle skips. Each has `bins` (pick, 2), rows
        and columns of the whole survey, and `offset_ms`.
    """

    names: tuple[str, ...]
    surfaces: Array
    layering: Array
    grid: Grid
    faulted: FaultedSurfaces | None = None
    skips: Mapping[str, tuple[Patch, ...]] = field(default_factory=dict)

    __repr__ = short_repr

    @classmethod
    def build(
        cls,
        horizons: "Horizons",
        grid: Grid,
        layering: Mapping[str, Layering] | None = None,
        *,
        faults: Sequence[FaultPolygon] = (),
        find_faults: bool = True,
        drop_cycle_skips: bool = True,
    ) -> "Framework":
        """Grid and order the horizons, each side of a fault by itself.

        Parameters
        ----------
        horizons, grid, layering
            As for `build_background`, which takes the result in place of its horizons.
        faults : sequence of FaultPolygon
            From `read_fault_polygons`. Their throws are measured on the horizons.
        find_faults : bool
            Also look for faults where the horizons jump.
        drop_cycle_skips : bool
            Leave out small patches that lie a cycle above or below the picks around them.

        Returns
        -------
        Framework

        Examples
        --------
        >>> import numpy as np
        >>> import avokit
        >>> inline, crossline = np.indices((20, 30)).reshape(2, -1) + 1
        >>> top = avokit.Horizon("top", 1500.0 + 40 * (crossline > 12), inline, crossline)
        >>> framework = avokit.Framework.build([top], avokit.Grid.regular(20, 30))
        >>> [round(fault.throw_ms.max()) for fault in framework.faulted.faults]
        [40]
        """
        if isinstance(horizons, Framework):
            return horizons
        gridded, found = grid_horizons(
            horizons, grid, faults, search=find_faults, drop_skips=drop_cycle_skips
        )
        names = tuple(horizon.name for horizon in gridded)
        for name, style in (layering or {}).items():
            if name not in names or style not in get_args(Layering):
                raise InputError(
                    f"The layering {name} = {style!r} is not known. It pairs a horizon "
                    f"({', '.join(names)}) with one of {get_args(Layering)}."
                )
        picked = np.dstack([np.zeros((*grid.shape, 0)), *(horizon.surface for horizon in gridded)])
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
        faulted = None
        if found:
            faulted = FaultedSurfaces(np.dstack([horizon.restored for horizon in gridded]), found)
        return cls(
            names=names,
            surfaces=surfaces,
            layering=np.array(codes[: len(names) + 1]),
            grid=grid,
            faulted=faulted,
            skips={horizon.name: horizon.skips for horizon in gridded if horizon.skips},
        )

    @property
    def structure(self) -> Surfaces:
        """What the layers follow: `faulted` if there are faults, and else `surfaces`."""
        return self.faulted or self.surfaces

    def read(self, region: Region) -> "Framework":
        """Return the framework within `region`."""
        faulted = self.faulted and self.faulted[region]
        return replace(
            self, surfaces=self.surfaces[region], grid=self.grid[region], faulted=faulted
        )

    def well_tops(self, well: TimedWell) -> Array:
        """Return the time at which the well's path meets each surface."""
        tops = np.full(len(self.names), np.median(well.twt_ms))
        # Where a deviated well is depends on the time, so the two are found in turn.
        for _ in range(8 if self.names else 0):
            where = [*well.position(self.grid, tops), np.arange(len(tops))]
            tops = ndimage.map_coordinates(self.surfaces, where, order=1, mode="nearest")
        return np.maximum.accumulate(tops)


Horizons = Sequence[Horizon] | Framework  # as picked, or already gridded
