"""The windows' log amplitudes: at a sample of places, on a smooth map, and line by line.

Each is an array (place, pair of stacks, window), for `voting`.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.conditioning.amplitudes.windows import Windows, log_amplitude
from avokit.core.arrays import Array
from avokit.core.grid import Region, within
from avokit.core.seismic import StackSource

_SAMPLE_PATCHES = 40  # of 3 by 3 bins
_STRIPE_RADIUS = 6  # bins: a patch that holds a few periods of the stripes that smoothing removes
_SMOOTHING_BINS = 1.5  # the Gaussian then averages about 30 bins
_MOST_CELLS = 40_000  # of the smooth map; a larger survey has several bins to a cell
_BLOCK_BINS = 96  # along each side of what is held in memory
_LARGEST_RATIO = 3.0  # of a bin's power to its surroundings', so that no spike makes a stripe


class Amplitudes(NamedTuple):
    """The log amplitude at some places, and that of each line against the lines beside it."""

    places: Array
    inlines: Array
    crosslines: Array


def sample_amplitudes(stacks: StackSource, windows: Windows) -> Amplitudes:
    """Measure a fixed number of traces, whatever the size of the survey."""
    grid = stacks.grid
    sums = [windows.products(stacks, one).sum((1, 2)) for one in grid.patches(_SAMPLE_PATCHES, 1)]
    products = windows.products(stacks, grid.patches(1, _STRIPE_RADIUS)[0])
    ratios = _ratios(products, _smoothed(products, _SMOOTHING_BINS))
    return Amplitudes(
        places=log_amplitude(np.stack(sums, 1)),
        inlines=_log_ratio(ratios.sum(2)),
        crosslines=_log_ratio(ratios.sum(1)),
    )


def cell_bins(stacks: StackSource) -> int:
    """Return the number of bins between the cells of the smooth map."""
    step = 1
    while math.prod(math.ceil(size / step) for size in stacks.grid.shape) > _MOST_CELLS:
        step += 1
    return step


def survey_amplitudes(stacks: StackSource, windows: Windows, step: int) -> Amplitudes:
    """Measure every trace, a block at a time. The places are every `step`th bin, row by row."""
    grid = stacks.grid
    smoothing = max(_SMOOTHING_BINS, 0.75 * step)
    each = len(stacks.names) - 1, len(windows)
    cells = np.full((*grid.live[::step, ::step].shape, *each), np.nan, np.float32)
    inlines, crosslines = (np.zeros((2, size, *each)) for size in grid.shape)
    side = step * math.ceil(_BLOCK_BINS / step)
    for row, column in product(*(range(0, size, side) for size in grid.shape)):
        block = grid.widen((slice(row, row + side), slice(column, column + side)), 0)
        if not grid.live[block].any():
            continue
        wider = grid.widen(block, _reach(smoothing))
        inner = (slice(None), *within(block, wider))
        products = windows.products(stacks, wider)
        smooth = _smoothed(products, smoothing)[inner]
        cells[_cells_of(block, step)] = log_amplitude(smooth[:, ::step, ::step])
        ratios = _ratios(products[inner], smooth)
        inlines[:, block[0]] += ratios.sum(2)
        crosslines[:, block[1]] += ratios.sum(1)
    return Amplitudes(cells.reshape(-1, *each), _log_ratio(inlines), _log_ratio(crosslines))


def _cells_of(block: Region, step: int) -> Region:
    rows, columns = (slice(part.start // step, math.ceil(part.stop / step)) for part in block)
    return rows, columns


def _reach(smoothing: float) -> int:
    return round(2.5 * smoothing)


def _smoothed(products: Array, smoothing: float) -> Array:
    return ndimage.gaussian_filter(
        products, smoothing, mode="constant", radius=_reach(smoothing), axes=(1, 2)
    )


def _ratios(products: Array, smooth: Array) -> Array:
    """Return each bin's signal power over that of its surroundings, weighted, and the weight.

    The weight is the surroundings' squared coherence, so that a noisy patch makes no stripe.
    """
    known = (products[2] != 0) & np.isfinite(log_amplitude(smooth))
    ratio = (products[0] * smooth[2] / np.where(known, smooth[0], 1)).real
    weight = np.abs(smooth[0] / np.where(known, smooth[1], np.inf)) ** 2
    return np.stack([ratio.clip(2 - _LARGEST_RATIO, _LARGEST_RATIO) * weight, weight])


def _log_ratio(sums: Array) -> Array:
    total, weight = sums
    return 0.5 * np.log(np.where(total > 0, total, np.nan) / np.where(total > 0, weight, 1))
