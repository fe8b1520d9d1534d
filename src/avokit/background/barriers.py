"""Faults between a trace and a well, which make the well count as farther away."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avokit.background.framework import Framework
from avokit.core.arrays import Array
from avokit.core.faults import Fault
from avokit.wells.timed import TimedWell

_FULL_THROW_MS = 20.0  # a judgement: a smaller throw parts the rocks less, in proportion


@dataclass(frozen=True, eq=False)
class Barriers:
    """The survey's faults, and where the wells are at the level of each.

    Attributes
    ----------
    wells : array (fault, 2, well)
        Rows and columns.
    hanging : bool array (fault, well)
        Whether a well is in the hanging wall there.
    cut : array (horizon,)
        One for a horizon that any fault cuts, and else zero.
    """

    faults: tuple[Fault, ...]
    wells: Array
    hanging: Array
    cut: Array
    spacing_m: Array

    @classmethod
    def of(cls, framework: Framework, wells: Sequence[TimedWell], tops: Array) -> "Barriers | None":
        """Return the barriers of wells with `tops` (well, horizon), if there are any."""
        if framework.faulted is None or len(wells) < 2:
            return None
        faults = framework.faulted.faults
        grid = framework.grid
        cuts = np.array([fault.throw_ms.any(1) for fault in faults], float)
        times = tops @ cuts.T / cuts.sum(1)
        paths = [well.position(grid, own) for well, own in zip(wells, times, strict=True)]
        places: Array = np.array(paths).transpose(2, 1, 0)
        crossings = [fault.crossing_ms(*own) for fault, own in zip(faults, places, strict=True)]
        hanging = np.array(crossings) > times.T
        return cls(faults, places, hanging, cuts.max(0), np.array(grid.spacing_m))

    def between(self, points_m: Array, times_ms: Array) -> Array:
        """Return how many faults (trace, well) part each well from points (trace, 2) at a time."""
        row, column = (points_m / self.spacing_m).T
        count = np.zeros((len(row), self.hanging.shape[1]))
        for fault, places, hanging in zip(self.faults, self.wells, self.hanging, strict=True):
            apart = (times_ms < fault.crossing_ms(row, column))[:, None] != hanging
            throw = fault.throw_between((row[:, None], column[:, None]), (places[0], places[1]))
            count += apart * np.minimum(throw / _FULL_THROW_MS, 1)
        return count

    def depth_share(self, surfaces: Array, times_ms: Array) -> Array:
        """Return (trace, time): one among horizons that are cut, falling to zero at the others."""
        share = np.full((len(surfaces), len(times_ms)), self.cut[0], np.float32)
        for zone in np.flatnonzero(np.diff(self.cut)):
            top, base = surfaces[:, zone : zone + 2].T[..., None]
            passed = np.clip((times_ms - top) / (base - top + 1e-6), 0, 1)
            share += (self.cut[zone + 1] - self.cut[zone]) * passed
        return share
