"""Angle stacks around the wells, conditioned once and kept in memory."""

import copy
from dataclasses import replace
from itertools import product
from threading import Lock

import numpy as np

from avokit.conditioning.lateral.pooling import PATCH_RADIUS
from avokit.core.arrays import Array
from avokit.core.grid import Region, within
from avokit.core.seismic import AngleStacks
from avokit.wells.extraction import WellPath
from avokit.wells.timed import TimedWell
from avokit.workflow.stages.stack import Conditioning

_BLOCK = 4  # bins along each side of a cached block


class KeptStacks:
    """A cache of a job's stacks, filled block by block as they are read.

    The tie and the inversion's plan sample a survey around the live bins of `grid`. `around` marks
    only the bins near the wells as live, so that little has to be stacked. `read` still returns any
    bin, so every trace keeps its true neighbours.
    """

    def __init__(self, source: Conditioning) -> None:
        self.source = source
        self.grid = source.grid
        self.time = source.time
        self.names = source.names
        self.ranges_deg = source.ranges_deg
        self._blocks: dict[tuple[int, int], Array] = {}
        self._lock = Lock()

    def around(self, wells: tuple[TimedWell, ...], bins: int) -> "KeptStacks":
        """Return the same stacks, live only within `bins` of the wells' paths."""
        from scipy import ndimage

        survey = self.source.grid
        near = np.zeros(survey.shape, bool)
        for well in wells:
            path = WellPath.through(well, survey, self.time)
            near[path.rows[:, path.inside], path.columns[:, path.inside]] = True
            for region, _ in path.regions():  # one large read wastes less halo than many small
                self._keep(survey.widen(region, bins + PATCH_RADIUS + 1))
        kept = copy.copy(self)  # it shares the cache
        kept.grid = replace(survey, live=survey.live & ndimage.maximum_filter(near, 2 * bins + 1))
        return kept

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`."""
        with self._lock:
            self._keep(region)
        rows, columns = _block_numbers(region)
        grid = self.source.grid[region]
        arrays = np.empty((3, *grid.shape, len(self.names), self.time.count), np.float32)
        for i, j in product(rows, columns):
            block = self._region(range(i, i + 1), range(j, j + 1))
            shared = _overlap(block, region)
            arrays[:, *within(shared, region)] = self._blocks[i, j][:, *within(shared, block)]
        amplitude, fold, angle = arrays
        return AngleStacks(amplitude, fold, angle, self.names, self.ranges_deg, grid, self.time)

    def _keep(self, region: Region) -> None:
        missing = [key for key in product(*_block_numbers(region)) if key not in self._blocks]
        if not missing:
            return
        whole = self._region(*(range(min(k), max(k) + 1) for k in zip(*missing, strict=True)))
        stacks = self.source.read(whole)
        arrays = stacks.amplitude, stacks.fold, stacks.angle_deg
        for i, j in missing:
            block = within(self._region(range(i, i + 1), range(j, j + 1)), whole)
            self._blocks[i, j] = np.array([values[block] for values in arrays], np.float32)

    def _region(self, rows: range, columns: range) -> Region:
        first, second = (slice(_BLOCK * k.start, _BLOCK * k.stop) for k in (rows, columns))
        return self.grid.widen((first, second), 0)


def _overlap(first: Region, second: Region) -> Region:
    rows, columns = (
        slice(max(a.start, b.start), min(a.stop, b.stop))
        for a, b in zip(first, second, strict=True)
    )
    return rows, columns


def _block_numbers(region: Region) -> tuple[range, range]:
    rows, columns = (range(part.start // _BLOCK, -(-part.stop // _BLOCK)) for part in region)
    return rows, columns
