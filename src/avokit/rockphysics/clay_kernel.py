"""The loops of `ClayTable.invert`, kept apart so that numba is loaded only for them."""

import numpy as np

from avokit.core.arrays import Array
from avokit.core.kernels import kernel

_ROUNDING = 1e-9
_VELOCITY_ROUNDING = 1e-6  # m/s


@kernel
def invert_samples(
    clay: Array, porosity: Array, table: Array, samples: Array, noise: Array, clamp: bool, side: int
) -> Array:
    """Return the four rows of a `ClayEstimate` from rows of Vp, porosity and the error of each."""
    draws = noise.shape[1]
    found = np.full(samples.shape, np.nan)
    for sample in range(samples.shape[1]):
        vp, pores, vp_std, pores_std = samples[:, sample]
        # Not np.isfinite, which the compiler's reordering of sums can fold to True.
        if not (vp > 0 and abs(vp + pores + vp_std + pores_std) < np.inf):
            continue
        kept = off = several = 0
        total = squares = origin = 0.0
        for draw in range(draws):
            drawn = pores + pores_std * noise[1, draw]
            inside = min(max(drawn, porosity[0]), porosity[-1])
            least, most, value = _roots(clay, porosity, table, vp + vp_std * noise[0, draw], inside)
            if abs(inside - drawn) > _ROUNDING or least > most:
                off += 1
                if not clamp or np.isnan(value):
                    continue
            if most - least > 1e-6:
                several += 1
                if side == 0:
                    continue
            if least <= most:
                value = most if side > 0 else least
            if kept == 0:
                origin = value  # sums about the first value lose no precision
            kept += 1
            total += value - origin
            squares += (value - origin) ** 2
        if 2 * kept >= draws:
            found[0, sample] = origin + total / kept
            found[1, sample] = np.sqrt(max(squares / kept - (total / kept) ** 2, 0.0))
        found[2, sample] = off / draws
        found[3, sample] = several / draws
    return found


@kernel
def _roots(
    clay: Array, porosity: Array, table: Array, vp: float, pores: float
) -> tuple[float, float, float]:
    """Return the least and the most clay that give `vp`, and the clay of the nearest row."""
    column = 0
    while column < len(porosity) - 2 and porosity[column + 1] < pores:
        column += 1
    along = (pores - porosity[column]) / (porosity[column + 1] - porosity[column])
    # On a column, its neighbour may be a missing cell and must not be read.
    left = column + 1 if along > 1 - _ROUNDING else column
    right = column if along < _ROUNDING else column + 1
    least = np.inf
    most = -np.inf
    nearest = np.nan
    distance = np.inf
    before = np.nan
    for row in range(len(clay)):
        excess = table[row, left] + along * (table[row, right] - table[row, left]) - vp
        if abs(excess) < distance:
            nearest = clay[row]
            distance = abs(excess)
        if abs(excess) < _VELOCITY_ROUNDING:
            least, most = min(least, clay[row]), clay[row]
        elif before * excess < 0:
            most = clay[row] - (clay[row] - clay[row - 1]) * excess / (excess - before)
            least = min(least, most)
        before = excess
    return least, most, nearest
