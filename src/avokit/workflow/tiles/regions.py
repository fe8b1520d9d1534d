"""Cutting a survey into tiles that fit in memory."""

import math
from itertools import pairwise

import numpy as np

from avokit.core.grid import Grid, Region
from avokit.workflow.job.schema import Resources

_PROGRAM_BYTES = 0.62e9  # the libraries, the plan, and what the allocator holds back
_INDEX_BYTES_PER_BIN = 2000
_SMALLEST_SIDE = 4
_TILE_COST_BINS = 20  # what a tile costs beside its bins


def tile_regions(
    grid: Grid, resources: Resources, lanes: int, bytes_per_bin: int, halo: int
) -> list[Region]:
    """Return equal tiles with live bins; `lanes` of them, with halos, fit the budget."""
    if side := resources.tile_bins:
        counts = tuple(math.ceil(size / side) for size in grid.shape)
    else:
        fixed = _PROGRAM_BYTES + _INDEX_BYTES_PER_BIN * grid.live.size
        budget = max(resources.memory_gb * 1e9 - fixed, 0.3 * resources.memory_gb * 1e9)
        counts = _quickest_counts(grid.shape, budget / lanes / bytes_per_bin, lanes, halo)
    rows, columns = (
        [
            slice(*pair)
            for pair in pairwise(np.linspace(0, size, count + 1).round().astype(int).tolist())
        ]
        for size, count in zip(grid.shape, counts, strict=True)
    )
    return [(a, b) for a in rows for b in columns if grid.live[a, b].any()]


def _quickest_counts(
    shape: tuple[int, int], most_bins: float, lanes: int, halo: int
) -> tuple[int, ...]:
    """Return the tiles per axis that fit and end soonest, halos and idle lanes counted."""
    counts = [np.arange(1, max(size // _SMALLEST_SIDE, 1) + 1) for size in shape]
    sides = [
        np.ceil(size / n) + halo * np.minimum(n - 1, 2)
        for size, n in zip(shape, counts, strict=True)
    ]
    bins = np.outer(*sides)
    time = np.ceil(np.outer(*counts) / lanes) * (bins + _TILE_COST_BINS)
    best = np.argmin(np.where(bins <= most_bins, time, np.inf) if bins.min() <= most_bins else bins)
    return tuple(int(index) + 1 for index in np.unravel_index(best, bins.shape))
