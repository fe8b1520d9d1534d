"""From scattered picks to full, lightly smoothed surfaces that step at their faults."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.background.fault_finding import find_faults
from avokit.background.picks import MARGIN_BINS, Pairs, bin_picks, outlines, without_gaps
from avokit.background.skips import Patch, cycle_skips, find_patches
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.faults import Fault
from avokit.core.grid import Grid
from avokit.core.horizon import FaultPolygon, Horizon

logger = logging.getLogger(__name__)

_INNER = (slice(MARGIN_BINS, -MARGIN_BINS),) * 2
_FAULT_ZONE_BINS = 1.5  # a pick this close to a fault's smooth trace may belong to either side


class Gridded(NamedTuple):
    """A horizon in ms at every bin, the same without the faults' throws, and what was left out."""

    name: str
    surface: Array
    restored: Array
    skips: tuple[Patch, ...]


def grid_horizon(horizon: Horizon, grid: Grid) -> Array:
    """Return the time in ms, at every bin, of a horizon taken by itself."""
    return grid_horizons([horizon], grid)[0][0].surface


def grid_horizons(
    horizons: Sequence[Horizon],
    grid: Grid,
    polygons: Sequence[FaultPolygon] = (),
    *,
    search: bool = True,
    drop_skips: bool = True,
) -> tuple[list[Gridded], tuple[Fault, ...]]:
    """Return the horizons, shallowest first, and the faults at `polygons` or found by `search`.

    Picks in one bin are averaged, and cycle skips left out. With the faults' throws taken out,
    holes are bridged linearly, the nearest value serves beyond the outermost picks, and picking
    noise is smoothed. Then the throws are put back.
    """
    binned = [bin_picks(horizon, grid) for horizon in horizons]
    plain = [_complete(times) for times in binned]
    order = np.argsort([np.mean(surface[grid.live]) for surface, _ in plain], kind="stable")
    names = [horizons[index].name for index in order]
    drawn = _polygons_by_horizon(polygons, names, grid)
    picks = [without_gaps(binned[index], own) for index, own in zip(order, drawn, strict=True)]
    patches = []
    jumps = []
    for times, own in zip(picks, drawn, strict=True):
        pairs = Pairs.of(times, own)  # large, so only the jumps are kept
        patches.append(find_patches(pairs, times.shape) if drop_skips else [])
        jumps.append(pairs[pairs.jumps])
    skips = cycle_skips(patches)
    for level, skipped in enumerate(skips):
        if skipped:
            picks[level] = picks[level].copy()
            picks[level][tuple(np.concatenate([patch.bins for patch in skipped]).T)] = np.nan
            pairs = Pairs.of(picks[level], drawn[level])
            jumps[level] = pairs[pairs.jumps]
    jumps = [pairs[pairs.drawn | search] for pairs in jumps]
    faults = find_faults(picks, jumps, min(grid.spacing_m))
    gridded = []
    for level, (name, index) in enumerate(zip(names, order, strict=True)):
        restored, bridged = plain[index]
        step, kept = _steps(picks[level], faults, level)
        if not np.array_equal(kept - step, binned[index], equal_nan=True):
            restored, bridged = _complete(kept - step)
        if (reached := bridged[grid.live].mean()) < 0.5 and min(grid.shape) > 1:
            message = (
                "Horizon %s spans %.0f %% of the survey; it is held level beyond its last picks."
            )
            logger.warning(message, name, 100 * reached)
        if drawn[level] and not step.any():
            logger.warning(
                "Horizon %s does not step at its fault polygons, so they have no effect. Check "
                "that they belong to it.",
                name,
            )
        # Beside a fault, a pick knows its side better than the smooth trace does.
        times = picks[level][_INNER]
        surface = np.where(
            np.isnan(kept[_INNER]) & np.isfinite(times), times, restored + step[_INNER]
        )
        moved = tuple(replace(patch, bins=patch.bins - MARGIN_BINS) for patch in skips[level])
        gridded.append(Gridded(name, surface, restored, moved))
    return gridded, tuple(replace(fault, origin=fault.origin - MARGIN_BINS) for fault in faults)


def _polygons_by_horizon(
    polygons: Sequence[FaultPolygon], names: Sequence[str], grid: Grid
) -> list[list[Array]]:
    for polygon in polygons:
        if not names or polygon.horizon not in (None, *names):
            raise InputError(
                f"{polygon.source}: fault polygons take their throw from a horizon, and there is "
                + (
                    f"none named {polygon.horizon}. Name one of {', '.join(names)}."
                    if names
                    else "none. Add one."
                )
            )
    placed = list(zip(polygons, outlines(polygons, grid), strict=True))
    return [[line for polygon, line in placed if polygon.horizon in (None, name)] for name in names]


def _steps(picks: Array, faults: Sequence[Fault], level: int) -> tuple[Array, Array]:
    """Return what the faults add to a horizon, and its picks less those on a fault."""
    step = np.zeros(picks.shape)
    kept = picks.copy()
    for fault in faults:
        if fault.throw_ms[level].any():
            region = fault.reach(picks.shape)
            throw, beyond = (values[..., level] for values in fault.offsets(*np.mgrid[region]))
            step[region] += throw * np.where(beyond > 0, 0.5, -0.5)
            kept[region][(np.abs(beyond) < _FAULT_ZONE_BINS) & (throw > 0)] = np.nan
    return step, kept if np.isfinite(kept).any() else picks


def _complete(picks: Array) -> tuple[Array, Array]:
    """Return the smooth surface on the survey's bins, and those that lie among the picks."""
    surface, bridged = _fill(np.nan_to_num(picks), np.isfinite(picks))
    return _smooth(surface[_INNER]), bridged[_INNER]


def _fill(values: Array, picked: Array) -> tuple[Array, Array]:
    """Return the surface with every bin set, and the bins that lie among the picks."""
    from scipy.spatial import Delaunay

    rim = np.argwhere(picked & ~ndimage.binary_erosion(picked, np.ones((3, 3), bool)))
    holes = np.argwhere(~picked)
    known = picked.copy()
    heights = values[tuple(rim.T)]
    centre = rim.mean(0)
    if np.linalg.matrix_rank(rim - centre) == 2:
        holes = holes[np.all((holes >= rim.min(0)) & (holes <= rim.max(0)), axis=1)]
        mesh = Delaunay(rim)
        triangle = mesh.find_simplex(holes)
        holes, triangle = holes[triangle >= 0], triangle[triangle >= 0]
        transform = mesh.transform[triangle]
        shares = np.einsum("nij,nj->ni", transform[:, :2], holes - transform[:, 2])
        shares = np.c_[shares, 1 - shares.sum(1)]
        values[tuple(holes.T)] = np.sum(shares * heights[mesh.simplices[triangle]], 1)
        known[tuple(holes.T)] = True
    else:  # the picks follow one straight line
        direction = rim[-1] - rim[0]
        values[tuple(holes.T)] = np.interp(holes @ direction, rim @ direction, heights)
        return values, known
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return values[tuple(nearest)], known


def _smooth(surface: Array) -> Array:
    """Remove spikes, then smooth by no more than the picking noise, so that edges stay sharp."""
    # An odd reflection keeps a dipping surface straight at the rim.
    padded = np.pad(surface, 5, mode="reflect", reflect_type="odd")
    despiked = ndimage.median_filter(padded, 3)
    change = ndimage.gaussian_filter(despiked, 1.0) - despiked
    noise = 3 * np.median(np.abs(change))
    return (despiked + np.clip(change, -noise, noise))[5:-5, 5:-5]
