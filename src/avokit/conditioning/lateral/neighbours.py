"""Weighted means of neighbouring traces along the layering, compiled."""

import numpy as np

from avokit.core.arrays import Array
from avokit.core.kernels import kernel

_UNLIKE = 1.2  # a neighbour counts half where it differs this much, in units of the noise
_TOLERANCE = 0.1  # of one trace's noise variance: smaller differences are never edges


def average_along(
    axis: int,
    values: Array,
    fold: Array,
    extra: Array,
    dips: Array,
    taper: Array,
    variance: Array,
    window: int,
    wanted: Array,
) -> tuple[Array, Array, Array]:
    """Average each wanted trace with its like neighbours along one axis.

    Parameters
    ----------
    values, fold, extra : float32 arrays (inline, crossline, channel, time)
        `extra` is averaged with the same weights, but is not compared.
    dips : array (inline, crossline, time)
        Along this axis.
    taper : array (radius + 1,)
        A like neighbour's weight by its distance in bins.
    variance : array (channel,)
        Of the noise in `values` at fold one. Traces are compared over `window` samples.
    wanted : bool array (inline, crossline)

    Returns
    -------
    The mean values, the fold that has the same noise, and the mean of `extra`.
    """
    shape = values.shape
    flat = [
        np.ascontiguousarray(x, np.float32).reshape(-1, *shape[2:]) for x in (values, fold, extra)
    ]
    means = np.zeros((3, *flat[0].shape), np.float32)
    traces = np.flatnonzero(wanted)
    places, stride = np.unravel_index(traces, shape[:2])[axis], (shape[1], 1)[axis]
    settings = taper.astype(np.float32), (1 / variance).astype(np.float32), window
    scratch = np.zeros((2, *shape[2:]), np.float32), np.zeros((11, shape[3] + window), np.float32)
    slopes = np.ascontiguousarray(dips, np.float32).reshape(len(flat[0]), -1)
    _average(*flat, slopes, traces, places, shape[axis], stride, *settings, *scratch, means)
    return means[0].reshape(shape), means[1].reshape(shape), means[2].reshape(shape)


@kernel
def _read_shifted(values: Array, fold: Array, shift: Array, taps: Array, out: Array) -> None:
    """Set out[0] to `values` at t + shift[t], by six-point Lagrange; out[1] to the fold."""
    count, single = len(shift), np.float32
    for t in range(count):
        x = shift[t] - np.floor(shift[t])
        a, b, d, e, f = x + single(2), x + single(1), x - single(1), x - single(2), x - single(3)
        taps[0, t], taps[5, t] = b * x * d * e * f / single(-120), a * b * x * d * e / single(120)
        taps[1, t], taps[4, t] = a * x * d * e * f / single(24), a * b * x * d * f / single(-24)
        taps[2, t], taps[3, t] = a * b * d * e * f / single(-12), a * b * x * e * f / single(12)
    cleared = out[1].reshape(out[1].size)
    for n in range(len(cleared)):
        cleared[n] = 0
    start = 0
    while start < count:  # over runs of one whole shift, within which the loops vectorise
        whole, stop = np.floor(shift[start]), start + 1
        while stop < count and whole <= shift[stop] < whole + 1:
            stop += 1
        lead = int(whole) - 2
        first, length = max(start, -lead), min(stop, count - 5 - lead) - max(start, -lead)
        w0, w1, w2 = taps[0, first:], taps[1, first:], taps[2, first:]
        w3, w4, w5 = taps[3, first:], taps[4, first:], taps[5, first:]
        for s in range(len(values)):
            v, live = values[s, first + lead :], fold[s, first + lead :]
            moved, weight = out[0, s, first:], out[1, s, first:]
            for t in range(length):
                inner = w1[t] * v[t + 1] + w2[t] * v[t + 2] + w3[t] * v[t + 3] + w4[t] * v[t + 4]
                moved[t] = inner + w0[t] * v[t] + w5[t] * v[t + 5]
            for t in range(length):
                weight[t] = live[t + 2] * single((live[t + 1] > 0) & (live[t + 4] > 0))
        start = stop


@kernel
def _average(
    values: Array,
    fold: Array,
    extra: Array,
    dips: Array,
    traces: Array,
    places: Array,
    size: int,
    stride: int,
    taper: Array,
    precision: Array,
    window: int,
    other: Array,
    rows: Array,
    means: Array,
) -> None:
    channels, count = values.shape[1:]
    single, half = np.float32, window // 2
    shift, misfit, used = (
        rows[6, :count],
        rows[7, half : half + count],
        rows[8, half : half + count],
    )
    summed, weight = rows[9, :count], rows[10, :count]
    for number in range(len(traces)):
        n = traces[number]
        own, own_fold = values[n], fold[n]
        total, squares, extras = means[0, n], means[1, n], means[2, n]
        weights = own_fold.copy()
        for s in range(channels):
            for t in range(count):
                total[s, t], squares[s, t] = own[s, t] * own_fold[s, t], own_fold[s, t]
                extras[s, t] = extra[n, s, t] * (own_fold[s, t] + single(1e-6))
        for side in range(-1, 2, 2):
            for t in range(count):
                shift[t] = 0
            reach = places[number] if side < 0 else size - 1 - places[number]
            for distance in range(1, min(len(taper), reach + 1)):
                m = n + side * distance * stride
                step = dips[m if side < 0 else m - stride]
                for t in range(count):
                    shift[t] += single(side) * step[t]
                    misfit[t], used[t], summed[t], weight[t] = 0, 0, 0, 1e-6
                _read_shifted(values[m], fold[m], shift, rows, other)
                for s in range(channels):
                    for t in range(count):
                        f, g = own_fold[s, t], other[1, s, t]
                        both, change = f * g, own[s, t] - other[0, s, t]
                        sure = both / (f + g + single(_TOLERANCE) * both + single(1e-9))
                        misfit[t] += change * change * sure * precision[s]
                        used[t] += single(both > 0)
                for k in range(window):
                    some, many = rows[7, k:], rows[8, k:]
                    for t in range(count):
                        summed[t] += some[t]
                        weight[t] += many[t]
                for t in range(count):
                    unlike = summed[t] / (single(_UNLIKE) * weight[t])
                    weight[t] = taper[distance] / (single(1) + unlike * unlike * unlike * unlike)
                for s in range(channels):
                    for t in range(count):
                        share = weight[t] * other[1, s, t]
                        total[s, t] += share * other[0, s, t]
                        weights[s, t] += share
                    for t in range(count):
                        share = weight[t] * other[1, s, t]
                        squares[s, t] += share * weight[t]
                        extras[s, t] += share * extra[m, s, t]
        for s in range(channels):
            for t in range(count):
                mass = weights[s, t]
                total[s, t] /= mass + single(1e-20)
                extras[s, t] /= mass + single(1e-6)
                # Faint, unlike neighbours do not add up to a trace.
                squares[s, t] = mass * min(mass / (squares[s, t] + single(1e-20)), single(2))
