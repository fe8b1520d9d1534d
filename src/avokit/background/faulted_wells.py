"""The logs of wells that pass through a fault, put back into one sequence of layers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from avokit.background.carrying import LayeredLogs
from avokit.background.framework import Framework
from avokit.core.arrays import Array
from avokit.core.faults import FaultedSurfaces
from avokit.core.time import TimeAxis
from avokit.wells.timed import TimedWell


def across_faults(
    layered: LayeredLogs, wells: Sequence[TimedWell], framework: Framework
) -> LayeredLogs:
    """Return the logs with the part in each fault block moved to its layers between `tops`.

    Layers that a fault cuts out of a well lose their cover, so that other wells supply them.
    """
    if framework.faulted is None:
        return layered
    logs = layered.logs.copy()
    cover = layered.cover.copy()
    for index, well in enumerate(wells):
        tops = layered.tops[index]
        path = np.array(well.position(framework.grid, layered.time.times_ms))
        at_tops = np.array(well.position(framework.grid, tops))
        own_tops, inside = _blocks_along(framework.faulted, path, at_tops, layered.time)
        if np.abs(own_tops - tops).max() < 0.25 * layered.time.dt_ms:
            continue
        curves = np.tile(np.r_[logs[index], cover[[index]]], (len(inside), 1, 1))
        # The parts overlap by a sample, so that no seam opens where the throw is nil.
        parts = replace(
            layered, logs=curves, cover=ndimage.maximum_filter1d(inside, 3), tops=own_tops
        )
        moved = parts.carry(np.ones((1, len(inside))), tops[None])[0][0]
        logs[index] = moved[:-1]
        cover[index] = moved[-1]
    return replace(layered, logs=logs, cover=cover)


def _blocks_along(
    faulted: FaultedSurfaces, path: Array, at_tops: Array, time: TimeAxis
) -> tuple[Array, Array]:
    """Return the horizons (block, horizon) of each block on a path, and its samples in each."""
    above = np.array([time.times_ms < fault.crossing_ms(*path) for fault in faulted.faults])
    sides, block = np.unique(above.T, axis=0, return_inverse=True)
    levels = np.arange(at_tops.shape[1])
    tops = ndimage.map_coordinates(faulted.restored, [*at_tops, levels], order=1, mode="nearest")
    throws = [fault.hanging * fault.offsets(*at_tops)[0].diagonal() for fault in faulted.faults]
    tops = np.maximum.accumulate(tops + (sides - 0.5) @ throws, axis=1)
    return tops, (block.ravel() == np.arange(len(sides))[:, None]).astype(float)
