"""Finding what is wrong in a log, and bridging it."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.signal import fill_gaps

MAD_TO_SIGMA = 1.4826  # a Gaussian's standard deviation over its median absolute deviation

_BED_M = 5.0  # the window that gives the level of the rock around a sample
_SCATTER_M = 30.0  # and the one that gives the scatter about it, over several beds
_SPIKE_SIGMAS = 5.0  # Gaussian noise goes so far less than once in a million samples
_THIN_BED_SIGMAS = 3.0  # a second tool need only confirm a thin bed, so it is asked for less
_LEAST_SPIKE = 0.05  # as a share of the reading, so that a very smooth log is left alone
_SECTION_M = 100.0  # a hole section is longer than this, and a washout shorter
_FLANK_M = 10.0  # of readings beside a gap; enough that a median ignores the gap's bad edge
_STUCK_M = 2.0  # a working tool does not repeat one value exactly for so long


def sample_step(md_m: Array) -> float:
    """Return the usual depth step; that of a single sample is infinite."""
    return float(np.median(np.diff(md_m))) if len(md_m) > 1 else np.inf


def window(md_m: Array, length_m: float) -> int:
    """Return the odd number of samples nearest to a length, and at least three."""
    return 2 * max(round(min(length_m / sample_step(md_m), len(md_m)) / 2), 1) + 1


def running_median(values: Array, size: int) -> Array:
    """Return the median over `size` samples, which leaves gaps as they are."""
    known = np.isfinite(values)
    result = np.full(len(values), np.nan)
    size = min(size, known.sum() // 2 * 2 - 1)
    result[known] = (
        ndimage.median_filter(values[known], size, mode="mirror") if size > 1 else values[known]
    )
    return result


def despike(
    md_m: Array, values: Array, witnesses: Sequence[Array] = (), width_m: float = 0.5
) -> tuple[Array, Array]:
    """Return the log with its spikes replaced by the local median, and True where they were.

    A spike is no wider than `width_m`, which is about what a tool resolves, and stands out by
    5 % and by five times the local scatter. It is kept as a thin bed if one of the `witnesses`,
    logs from other tools, stands out there too. A log sampled more coarsely is left alone.

    Parameters
    ----------
    md_m
        Measured depth (sample,), increasing.
    values
        The log (sample,), NaN in its gaps.
    witnesses
        Logs (sample,) from other tools.
    width_m
        The width of the widest spike.

    Returns
    -------
    despiked : array (sample,)
        A copy of the log without its spikes.
    spikes : array of bool (sample,)
        Where it was changed.
    """
    widest = int(1.01 * width_m / sample_step(md_m))
    if widest == 0:
        return values.copy(), np.zeros(len(values), bool)
    level = running_median(values, 2 * widest + 1)
    least = np.maximum(_SPIKE_SIGMAS * _departure(md_m, values)[1], _LEAST_SPIKE * np.abs(level))
    spikes = np.abs(values - level) > least
    for witness in witnesses if spikes.any() else ():
        departure, scatter = _departure(md_m, witness)
        bed = departure > np.maximum(_THIN_BED_SIGMAS * scatter, 0.01 * np.abs(witness))
        spikes &= ~ndimage.maximum_filter1d(bed, 2 * widest + 1)
    return np.where(spikes, level, values), spikes


def hole_enlargement(md_m: Array, caliper: Array, bit_size: Array | None = None) -> Array:
    """Return by how many inches the hole is wider than the bit.

    Where the bit size is not known, it is the narrowest that the hole gets within 100 m. Steps
    between hole sections are followed, but a longer washout is taken for a section.

    Parameters
    ----------
    md_m
        Measured depth (sample,), increasing.
    caliper, bit_size
        Diameters (sample,) in inches.

    Returns
    -------
    array (sample,)
        Inches; NaN where there is no caliper.
    """
    gauge = running_median(caliper, window(md_m, _BED_M))
    known = np.isfinite(gauge)
    if known.any():
        gauge[known] = ndimage.grey_opening(gauge[known], window(md_m, _SECTION_M))
    return caliper - (gauge if bit_size is None else np.where(bit_size > 0, bit_size, gauge))


def bridge_gaps(md_m: Array, values: Array, longest_m: float, guide: Array | None = None) -> Array:
    """Return the log with its inner gaps of up to `longest_m` filled.

    The fill is a straight line, or follows `guide`: a prediction of the log, such as Gardner's or
    Faust's, which is scaled to match the 10 m of readings on either side of the gap.

    Parameters
    ----------
    md_m
        Measured depth (sample,), increasing.
    values
        The log (sample,), NaN in its gaps.
    longest_m
        Longer gaps are left as they are.
    guide
        A prediction (sample,) of the log. Its own scale does not matter.

    Returns
    -------
    array (sample,)
        A filled copy of the log.
    """
    known = np.isfinite(values)
    if not known.any():
        return values.copy()
    top = np.maximum.accumulate(np.where(known, md_m, -np.inf))
    base = np.minimum.accumulate(np.where(known, md_m, np.inf)[::-1])[::-1]
    short = ~known & (base - top <= longest_m + 1.01 * sample_step(md_m))
    if guide is None:
        return np.where(short, np.interp(md_m, md_m[known], values[known]), values)
    return np.where(short, guide * flank_level(md_m, values / guide), values)


def flank_level(md_m: Array, values: Array) -> Array:
    """Return, in each gap, a line between the medians of the 10 m above and the 10 m below."""
    level = np.full(len(values), np.nan)
    known = np.flatnonzero(np.isfinite(values))
    for gap in np.flatnonzero(np.diff(known) > 1):
        top, base = known[gap], known[gap + 1]
        start, stop = np.searchsorted(md_m, [md_m[top] - _FLANK_M, md_m[base] + _FLANK_M])
        level[top] = np.nanmedian(values[start : top + 1])
        level[base] = np.nanmedian(values[base:stop])
    return fill_gaps(level, ends=False)


def stuck_ends(md_m: Array, values: Array) -> Array:
    """Return True where a log starts or ends with one value repeated, as from a tool at rest."""
    stuck = np.zeros(len(values), bool)
    known = np.flatnonzero(np.isfinite(values))
    changes = np.flatnonzero(np.diff(values[known]))
    if len(changes) > 0.5 * len(known):  # else the log is blocky throughout
        for run in (known[: changes[0] + 1], known[changes[-1] + 1 :]):
            stuck[run] = len(run) > 4 and md_m[run[-1]] - md_m[run[0]] > _STUCK_M
    return stuck


def _departure(md_m: Array, values: Array) -> tuple[Array, Array]:
    """Return each sample's distance from its bed's level, and the local standard deviation."""
    departure = np.abs(values - running_median(values, window(md_m, _BED_M)))
    return departure, MAD_TO_SIGMA * running_median(departure, window(md_m, _SCATTER_M))
