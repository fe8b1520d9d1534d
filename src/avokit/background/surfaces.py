"""From scattered picks to a full, lightly smoothed surface."""

import logging

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.horizon import Horizon

logger = logging.getLogger(__name__)

_MARGIN_BINS = 20  # picks this far outside still shape the survey's rim


def grid_horizon(horizon: Horizon, grid: Grid) -> Array:
    """Return a horizon's time in ms at every bin.

    Picks in one bin are averaged. Holes are bridged linearly, the nearest value serves beyond the
    outermost picks, and smoothing removes picking noise but leaves faults.
    """
    position = np.stack(_pick_positions(horizon, grid), 1)
    index = np.rint(position).astype(int) + _MARGIN_BINS
    shape = tuple(size + 2 * _MARGIN_BINS for size in grid.shape)
    near = np.all((index >= 0) & (index < shape), axis=1)
    if not near.any():
        inline, crossline = grid.lines_of_index(*np.median(position, axis=0))
        raise InputError(
            f"{horizon.source}: no pick of horizon {horizon.name} is near the survey. They lie "
            f"around inline {inline:.0f}, crossline {crossline:.0f}, and the survey covers {grid}. "
            "Check the order of the file's columns, and its coordinates."
        )
    flat = np.ravel_multi_index(tuple(index[near].T), shape)
    count = np.bincount(flat, minlength=np.prod(shape)).reshape(shape)
    total = np.bincount(flat, horizon.twt_ms[near], count.size).reshape(shape)
    inner = (slice(_MARGIN_BINS, -_MARGIN_BINS),) * 2
    surface, bridged = _fill(total / np.maximum(count, 1), count > 0)
    reached = bridged[inner][grid.live].mean()
    if reached < 0.5 and min(grid.shape) > 1:
        message = "Horizon %s spans %.0f %% of the survey; it is held level beyond its last picks."
        logger.warning(message, horizon.name, 100 * reached)
    return _smooth(surface[inner])


def _pick_positions(horizon: Horizon, grid: Grid) -> tuple[Array, Array]:
    if horizon.inline is not None and horizon.crossline is not None:
        return grid.index_of_lines(horizon.inline, horizon.crossline)
    if horizon.x is None or horizon.y is None:
        raise InputError(f"{horizon.source}: horizon {horizon.name} has no positions.")
    return grid.index_of_map(horizon.x, horizon.y)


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
    # An odd reflection keeps a dipping surface straight at the rim.
    """Remove spikes, then smooth by no more than the picking noise, so that faults stay sharp."""
    padded = np.pad(surface, 5, mode="reflect", reflect_type="odd")
    despiked = ndimage.median_filter(padded, 3)
    change = ndimage.gaussian_filter(despiked, 1.0) - despiked
    noise = 3 * np.median(np.abs(change))
    return (despiked + np.clip(change, -noise, noise))[5:-5, 5:-5]
