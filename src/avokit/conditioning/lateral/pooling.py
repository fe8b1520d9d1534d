"""Lateral coupling: each trace is joined by the neighbours that show the same layers.

The trace's misfit is summed over its neighbours, moved along the structure and weighted by
distance and likeness. That sum equals the misfit of one pooled trace of higher fold, so solvers
stay trace by trace, and a tile needs only a fixed halo. A neighbour beyond a fault, a pinch-out or
a fluid contact differs by more than the noise, and drops out there.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.conditioning.lateral.dips import SEISMIC_DIP_HALO, dips_along
from avokit.conditioning.lateral.local_noise import HALO, LocalNoise
from avokit.conditioning.lateral.neighbours import average_along
from avokit.core.arrays import Array
from avokit.core.faults import Surfaces
from avokit.core.grid import Region, within
from avokit.core.seismic import AngleStacks, StackGrid
from avokit.core.signal import ramp

PATCH_RADIUS = 6  # bins around each place at which the variogram is measured
_LONGEST_RANGE = 4.0  # bins; a longer one gains little, and needs a wider halo
_LIKENESS_MS = 44.0  # traces are compared over a period or two
_LEAST_NUGGET = 0.02  # of the variogram at one bin, so that clean data keep a finite weight
_EDGE = 3  # a squared difference of this many times the median is an edge; found to work
_CUBIC_NODES = (-1, 0, 1, 2)
# Shares of the adjacent bins that have signal: at the corner of a hole, and along a dead line.
_SUPPORT = (5 / 8, 6 / 8)


@dataclass(frozen=True, eq=False)
class Pooling:
    """How far traces are pooled.

    Attributes
    ----------
    range_bins
        Standard deviation of the Gaussian weights across inlines and across crosslines.
    random : array (stack,)
        Variance, at fold one, of the noise that differs from trace to trace.
    """

    range_bins: tuple[float, float]
    random: Array

    @classmethod
    def estimate(
        cls,
        stacks: StackGrid,
        surfaces: Surfaces | None = None,
        patches: int = 5,
        local_noise: LocalNoise | None = None,
    ) -> "Pooling | None":
        """Estimate the pooling from the variogram along the layers; None with too few traces.

        The nugget is the random noise. The range is the distance at which the variogram reaches
        1.5 times the nugget: there the geology differs by half as much as the noise does.
        """
        sums = np.zeros((2, 2, PATCH_RADIUS, len(stacks.names)))
        for region in stacks.grid.patches(patches, PATCH_RADIUS):
            patch = stacks.read(region)
            dips = dips_along(patch, None if surfaces is None else surfaces[region])
            if local_noise:
                patch = local_noise.read(patch, dips, from_horizons=False).applied(patch)
            sums += np.stack([_variogram(patch, dips, axis) for axis in range(2)], 1)
        known = sums[1, :, :2].min((1, 2)) > 0
        if not known.any():
            return None
        variogram = sums[0] / np.maximum(sums[1], 1e-30)
        first, second = variogram[known, :2].mean(0)
        # Geology adds a term in distance squared, which two lags remove.
        random = np.clip((4 * first - second) / 3, _LEAST_NUGGET * first, first) + 1e-30
        lags = np.arange(PATCH_RADIUS + 1)
        ranges = []
        for curve, counts, usable in zip(variogram, sums[1], known, strict=True):
            change = np.r_[0, np.where(counts.all(1), np.mean(curve / random - 1, 1), 0)]
            reached = np.interp(0.5, np.maximum.accumulate(change) + 1e-9 * lags, lags)
            ranges.append(round(min(float(reached), _LONGEST_RANGE), 1) if usable else 0.0)
        return cls((ranges[0], ranges[1]), random)

    def at_most(self, bins: float) -> "Pooling":
        """Return the same with no range beyond `bins`."""
        across_inlines, across_crosslines = (min(r, bins) for r in self.range_bins)
        return replace(self, range_bins=(across_inlines, across_crosslines))

    def tapers(self) -> list[Array]:
        """Return the weights by distance in bins, for each axis; cut at about 1.25 ranges."""
        return [
            np.exp(-0.5 * (np.arange(int(1.25 * r + 0.6) + 1) / max(r, 1e-6)) ** 2)
            for r in self.range_bins
        ]

    def halo(self, has_surfaces: bool) -> int:
        """Return how many bins around a trace affect its pooled value."""
        radius = max(len(taper) for taper in self.tapers()) - 1
        return radius + (0 if has_surfaces or not radius else SEISMIC_DIP_HALO)

    def pool(self, stacks: AngleStacks, dips: Array, region: Region) -> AngleStacks:
        """Return the pooled stacks of `region`; `stacks` and `dips` include its halo."""
        live = stacks.grid.live
        arrays = stacks.amplitude, stacks.fold * live[..., None, None], stacks.angle_deg
        amplitude, fold, angle = self.average(arrays, live, dips, region, stacks.time.dt_ms)
        return replace(stacks, amplitude=amplitude, fold=fold, angle_deg=angle).read(region)

    def average(
        self,
        arrays: tuple[Array, Array, Array],
        live: Array,
        dips: Array,
        region: Region,
        dt_ms: float,
    ) -> tuple[Array, Array, Array]:
        """Apply `average_along` on both axes; the result is valid within `region`."""
        window = round(_LIKENESS_MS / dt_ms) | 1
        for axis, taper in enumerate(self.tapers()):
            if len(taper) == 1:
                continue
            wanted = np.zeros_like(live)
            wanted[region[: axis + 1]] = live[region[: axis + 1]]
            arrays = average_along(axis, *arrays, dips[axis], taper, self.random, window, wanted)
        return arrays


class PooledRegion(NamedTuple):
    """A region's stacks after pooling and before.

    `dips` are those that they were pooled along, if they were. `noise` (inline, crossline, time) is
    the recorded traces' variance over the survey's usual one, and NaN where it was not measured.
    """

    stacks: AngleStacks
    recorded: AngleStacks
    dips: Array | None
    noise: Array


@dataclass(frozen=True, eq=False)
class Pooled:
    """Stacks that are pooled as they are read: along `surfaces`, or else the seismic's own dips.

    With `local_noise`, each sample's fold is first lowered to match the noise around it.
    """

    stacks: StackGrid
    pooling: Pooling | None
    surfaces: Surfaces | None = None
    local_noise: LocalNoise | None = None

    @property
    def halo(self) -> int:
        """How many bins around a trace affect it."""
        if self.local_noise:
            return HALO + self._radius
        return self.pooling.halo(self.surfaces is not None) if self.pooling else 0

    @property
    def _radius(self) -> int:
        return self.pooling.halo(True) if self.pooling else 0

    def read(self, region: Region) -> AngleStacks:
        """Return the pooled stacks in `region`."""
        return self.read_region(region).stacks

    def read_region(self, region: Region) -> PooledRegion:
        """Return them with what was measured on the way."""
        wider = self.stacks.grid.widen(region, self.halo)
        inner = within(region, wider)
        around = self.stacks.read(wider)
        recorded = around.read(inner)
        noise = np.full(recorded.fold[:, :, 0].shape, np.nan, np.float32)
        if not self.halo:
            return PooledRegion(recorded, recorded, None, noise)
        dips = dips_along(around, None if self.surfaces is None else self.surfaces[wider])
        signal = None
        if self.local_noise:
            reading = self.local_noise.read(around, dips, self.surfaces is not None)
            around = reading.applied(around)
            noise = reading.noise[inner]
            signal = around.fold.any(2) * reading.signal
        if not (self.pooling and self._radius):
            return PooledRegion(around.read(inner), recorded, None, noise)
        rows, columns = near = around.grid.widen(inner, self._radius)
        pooled = self.pooling.pool(around.read(near), dips[:, rows, columns], within(inner, near))
        if signal is not None and (signal[inner][recorded.grid.live] < 1).any():
            support = _support(signal, around.grid.live)[inner]
            pooled = replace(pooled, fold=pooled.fold * support[:, :, None])
        return PooledRegion(pooled, recorded, dips[:, inner[0], inner[1]].copy(), noise)


def _support(signal: Array, live: Array) -> Array:
    """Return how far a pooled sample (inline, crossline, time) can be believed.

    Neighbours can stand in for a lone bad trace or line. In a wider hole they would claim to know
    rock that nothing has seen.
    """
    adjacent = np.ones((3, 3, 1), np.float32)
    adjacent[1, 1] = 0
    alive = live[..., None].astype(np.float32)
    good, count = (
        ndimage.correlate(x.astype(np.float32), adjacent, mode="constant")
        for x in (signal * alive, alive)
    )
    return np.maximum(signal, ramp(good / np.maximum(count, 1), *_SUPPORT), dtype=np.float32)


def _variogram(patch: AngleStacks, dips: Array, axis: int) -> Array:
    """Return (2, lag, stack): the summed semivariance at fold one, and the number summed."""
    live = patch.fold * patch.grid.live[..., None, None]
    # Every fourth line is enough.
    arrays = patch.amplitude, live, dips[axis]
    amplitude, fold, slopes = (x.swapaxes(0, axis)[:, ::4] for x in arrays)
    sums = np.zeros((2, PATCH_RADIUS, fold.shape[2]))
    window = round(_LIKENESS_MS / patch.time.dt_ms) | 1
    late = np.cumsum(slopes, 0) - slopes
    for lag in range(1, min(PATCH_RADIUS + 1, len(fold))):
        position = np.arange(patch.time.count) + (late[lag:] - late[:-lag])[:, :, None]
        first = np.clip(np.floor(position).astype(int), 1, patch.time.count - 3)
        x = (position - first).clip(0, 1).astype(np.float32)
        moved = np.zeros_like(amplitude[lag:])
        for k in _CUBIC_NODES:  # Lagrange interpolation
            tap = math.prod((x - node) / (k - node) for node in _CUBIC_NODES if node != k)
            moved += tap * np.take_along_axis(amplitude[lag:], first + k, -1)
        own = fold[:-lag]
        other = np.take_along_axis(fold[lag:], first, -1)
        pair_fold = own * other / (own + other + 1e-9)
        squares = (amplitude[:-lag] - moved) ** 2 * pair_fold
        # Edges are left to the likeness weights: the range describes what lies between them.
        relative = squares / (squares.mean((0, 1, 3), keepdims=True) + 1e-30)
        local = ndimage.uniform_filter1d(relative, window).mean(2, keepdims=True)
        typical = np.median(local[local > 0]) if local.any() else np.inf
        kept = (pair_fold > 0) & (local <= _EDGE * typical)
        sums[:, lag - 1] = np.sum(squares * kept, (0, 1, 3)), kept.sum((0, 1, 3))
    return sums
