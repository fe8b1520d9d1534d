"""How well each trace agrees with its four neighbours along the layering, compiled.

Sums are kept for short blocks of time, so that all later work is on small arrays.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32

from avokit.conditioning.lateral.neighbours import read_shifted
from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.seismic import AngleStacks

_FEWEST_SAMPLES = 4
_FAIR_SHARE = 0.6  # of the samples that the best-covered neighbour has; fewer may agree by chance


class Pairs(NamedTuple):
    """Sums over blocks of time, each (block, neighbour, inline, crossline).

    Samples count by the fold of their difference, f g / (f + g).

    Attributes
    ----------
    own, other, cross
        The products of the trace's and the neighbour's full stacks.
    weight, samples
        The sum of that fold, and the number of times at which both are live.
    scatter, freedom
        The squared difference of their angle stacks beyond that of the full stacks, and its degrees
        of freedom. A change of geology adds little to it, since it shows at all angles.
    """

    own: Array
    other: Array
    cross: Array
    weight: Array
    samples: Array
    scatter: Array
    freedom: Array

    @classmethod
    def of(cls, stacks: AngleStacks, scale: Array, dips: Array, block: int) -> "Pairs":
        """Compare the stacks, each multiplied by its `scale`, in blocks of this many samples."""
        sums = np.zeros((7, -(-stacks.time.count // block), 4, *stacks.grid.shape), float32)
        arrays = stacks.amplitude, stacks.fold, scale, dips
        live = np.ascontiguousarray(stacks.grid.live)
        _sum_pairs(*(np.ascontiguousarray(x, float32) for x in arrays), live, block, sums)
        return cls(*sums)

    def over(self, blocks: int) -> "Pairs":
        """Return the sums over a sliding window; near the ends it stays whole, and stands still."""
        count = len(self.own)
        first = np.clip(np.arange(count) - blocks // 2, 0, max(count - blocks, 0))[:, None]
        window = ((np.arange(count) >= first) & (np.arange(count) < first + blocks)).astype(float32)
        return Pairs(*(np.tensordot(window, sums, 1) for sums in self))

    def per(self, count: Array) -> Array:
        """Return one over `count`, and NaN for the neighbours that cannot be judged."""
        enough = np.maximum(_FAIR_SHARE * self.samples.max(1, keepdims=True), _FEWEST_SAMPLES)
        return 1 / np.where((self.samples > enough) & (count > 0), count, float32(np.nan))

    @property
    def difference(self) -> Array:
        """The squared difference of the full stacks: `samples` times the variance at fold one."""
        return np.maximum(self.own + self.other - 2 * self.cross, 0)

    @property
    def correlation(self) -> Array:
        """The correlation (block, inline, crossline) with the best neighbour; zero if silent."""
        return greatest(self.cross * self.per(np.sqrt(self.own * self.other) + float32(1e-15)))

    @property
    def power(self) -> Array:
        """The mean square (block, inline, crossline) of the trace's own full stack."""
        return greatest(self.own * self.per(self.weight))


def least(values: Array) -> Array:
    """Return the least value among the neighbours; NaN if none has one."""
    return np.fmin.reduce(values, 1)


def greatest(values: Array) -> Array:
    """Return the greatest value among the neighbours; NaN if none has one."""
    return np.fmax.reduce(values, 1)


@kernel
def _sum_pairs(
    values: Array, fold: Array, scale: Array, dips: Array, live: Array, block: int, sums: Array
) -> None:
    """Fill `sums`. A pair is compared once, at the times of its first trace, and serves both."""
    rows, columns, stacks, count = values.shape
    taps = np.zeros((6, count), float32)
    moved = np.zeros((2, stacks, count), float32)
    work = np.zeros((5, count), float32)
    first, second, mass, squares, used = work[0], work[1], work[2], work[3], work[4]
    for i, j, axis in np.ndindex(rows, columns, 2):
        m = i + 1 - axis
        n = j + axis
        if m == rows or n == columns or not (live[i, j] and live[m, n]):
            continue
        read_shifted(values[m, n], fold[m, n], dips[axis, i, j], taps, moved)
        work[:] = 0
        for s in range(stacks):
            a, f, b, g = values[i, j, s], fold[i, j, s], moved[0, s], moved[1, s]
            size = scale[s]
            weight = taps[0]
            for t in range(count):
                weight[t] = f[t] * g[t] / (f[t] + g[t] + float32(1e-20))
            for t in range(count):
                first[t] += weight[t] * size * a[t]
                second[t] += weight[t] * size * b[t]
            for t in range(count):
                change = size * (a[t] - b[t])
                squares[t] += weight[t] * change * change
            for t in range(count):
                mass[t] += weight[t]
                used[t] += float32(weight[t] > 0)
        for k in range(sums.shape[1]):
            own = other = cross = total = samples = scatter = freedom = float32(0)
            for t in range(k * block, min((k + 1) * block, count)):
                share = float32(1) / (mass[t] + float32(1e-20))
                own += share * first[t] * first[t]
                other += share * second[t] * second[t]
                cross += share * first[t] * second[t]
                total += mass[t]
                samples += float32(used[t] > 0)
                scatter += squares[t] - share * (first[t] - second[t]) ** 2
                freedom += used[t]
            shared = cross, total, samples, max(scatter, float32(0)), freedom - samples
            sums[0, k, axis, i, j] = sums[1, k, 2 + axis, m, n] = own
            sums[1, k, axis, i, j] = sums[0, k, 2 + axis, m, n] = other
            for index in range(5):
                sums[2 + index, k, axis, i, j] = sums[2 + index, k, 2 + axis, m, n] = shared[index]
