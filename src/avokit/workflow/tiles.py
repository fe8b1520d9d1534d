"""Cutting a survey into tiles that fit in memory."""

import math
from itertools import pairwise

import numpy as np

from avokit.core.grid import Grid, Region
from avokit.workflow.schema import Resources

_PROGRAM_BYTES = 0.5e9  # the libraries, the index and the plan
_SMALLEST_SIDE = 4


def tile_regions(
    grid: Grid, resources: Resources, lanes: int, bytes_per_bin: int, halo: int
) -> list[Region]:
    """Return equal tiles with live bins; `lanes` of them, with halos, fit the budget."""
    budget = max(resources.memory_gb * 1e9 - _PROGRAM_BYTES, 0.3 * resources.memory_gb * 1e9)
    bins = budget / lanes / bytes_per_bin
    rows = min(grid.shape[0], max(int(math.sqrt(bins)) - 2 * halo, _SMALLEST_SIDE))
    columns = max(int(bins / min(rows + 2 * halo, grid.shape[0])) - 2 * halo, _SMALLEST_SIDE)
    if columns >= grid.shape[1]:
        rows = max(int(bins / grid.shape[1]) - 2 * halo, rows)
    if resources.tile_bins:
        rows = columns = resources.tile_bins
    counts = [
        math.ceil(size / side) for size, side in zip(grid.shape, (rows, columns), strict=True)
    ]
    longer = int(grid.shape[1] / counts[1] > grid.shape[0] / counts[0])
    # A last round with idle lanes costs more than slightly smaller tiles.
    while not resources.tile_bins and math.prod(counts) % lanes and math.prod(counts) < 8 * lanes:
        if grid.shape[longer] / (counts[longer] + 1) < max(2 * halo, _SMALLEST_SIDE):
            break
        counts[longer] += 1
    row_parts, column_parts = (
        [
            slice(*pair)
            for pair in pairwise(np.linspace(0, size, count + 1).round().astype(int).tolist())
        ]
        for size, count in zip(grid.shape, counts, strict=True)
    )
    return [(a, b) for a in row_parts for b in column_parts if grid.live[a, b].any()]
