"""Bounded samples of the cubes, so that a report costs the same for any size of survey."""

import numpy as np

from avokit.core.arrays import Array
from avokit.core.grid import Grid, Region
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeFile

_TRACES_PER_SEEK = 40  # reading this many in passing costs as much as starting a new read


def lattice(grid: Grid, most: int) -> Region:
    """Return a region that steps evenly over the survey, in at most `most` squared bins."""
    most = most if min(grid.shape) > 1 else most**2
    steps = (-(-size // most) for size in grid.shape)
    rows, columns = (slice(k // 2, n, k) for n, k in zip(grid.shape, steps, strict=True))
    return rows, columns


def read_stepped(file: CubeFile, region: Region, time: TimeAxis) -> Array:
    """Return (inline, crossline, time) in a region that may skip lines; dead bins are NaN."""
    rows, columns = (range(n)[part] for n, part in zip(file.grid.shape, region, strict=True))
    across = _reads(columns, columns.step <= _TRACES_PER_SEEK)
    width = across[0][0].stop - across[0][0].start
    down = _reads(rows, (rows.step - 1) * (width + 4) <= _TRACES_PER_SEEK)
    values = np.empty((len(rows), len(columns), time.count), np.float32)
    for row_span, row_step, row_place in down:
        for column_span, column_step, column_place in across:
            block = file.read((row_span, column_span), time)
            values[row_place, column_place] = block[::row_step, ::column_step]
    values[~file.grid.live[region]] = np.nan
    return values


def _reads(wanted: range, together: bool) -> list[tuple[slice, int, slice]]:
    """Return the span of each read, the step to take in it, and its place in the result."""
    if together:
        return [(slice(wanted[0], wanted[-1] + 1), wanted.step, slice(None))]
    return [(slice(index, index + 1), 1, slice(k, k + 1)) for k, index in enumerate(wanted)]
