"""Weighted means of neighbouring traces along the layering, compiled."""

import numpy as np
from numpy import float32

from avokit.core.arrays import Array
from avokit.core.kernels import kernel

# A neighbour counts half where its squared difference is this many times what noise explains.
_UNLIKE = 1.2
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
    """Average each wanted trace with its similar neighbours along one axis.

    Parameters
    ----------
    values, fold, extra : float32 arrays (inline, crossline, channel, time)
        `extra` is averaged with the same weights, but is not compared.
    dips : array (inline, crossline, time)
        Along this axis.
    taper : array (radius + 1,)
        A similar neighbour's weight by its distance in bins.
    variance : array (channel,)
        Of the noise in `values` at fold one. Traces are compared over `window` samples.
    wanted : bool array (inline, crossline)

    Returns
    -------
    The mean values, the fold that has the same noise, and the mean of `extra`.
    """
    shape = values.shape
    flat = [np.ascontiguousarray(x, float32).reshape(-1, *shape[2:]) for x in (values, fold, extra)]
    means = np.zeros((3, *flat[0].shape), float32)
    traces = np.flatnonzero(wanted)
    places = np.unravel_index(traces, shape[:2])[axis]
    stride = (shape[1], 1)[axis]
    settings = taper.astype(float32), (1 / variance).astype(float32), window
    scratch = np.zeros((2, *shape[2:]), float32), np.zeros((11, shape[3] + window), float32)
    slopes = np.ascontiguousarray(dips, float32).reshape(len(flat[0]), -1)
    _average(*flat, slopes, traces, places, shape[axis], stride, *settings, *scratch, means)
    return means[0].reshape(shape), means[1].reshape(shape), means[2].reshape(shape)


@kernel
def read_shifted(values: Array, fold: Array, shift: Array, taps: Array, out: Array) -> None:
    """Set out[0] to `values` at t + shift[t], by six-point Lagrange; out[1] to the fold."""
    count = len(shift)
    for t in range(count):
        x = shift[t] - np.floor(shift[t])
        a, b = x + float32(2), x + float32(1)  # the distances to the six samples: a, b, x, d, e, f
        d, e, f = x - float32(1), x - float32(2), x - float32(3)
        taps[0, t] = b * x * d * e * f / float32(-120)
        taps[1, t] = a * x * d * e * f / float32(24)
        taps[2, t] = a * b * d * e * f / float32(-12)
        taps[3, t] = a * b * x * e * f / float32(12)
        taps[4, t] = a * b * x * d * f / float32(-24)
        taps[5, t] = a * b * x * d * e / float32(120)
    cleared = out[1].reshape(out[1].size)
    for n in range(len(cleared)):
        cleared[n] = 0
    start = 0
    while start < count:  # over runs of one whole shift, within which the loops vectorise
        whole = np.floor(shift[start])
        stop = start + 1
        while stop < count and whole <= shift[stop] < whole + 1:
            stop += 1
        lead = int(whole) - 2
        first = max(start, -lead)
        length = min(stop, count - 5 - lead) - first
        w0, w1, w2 = taps[0, first:], taps[1, first:], taps[2, first:]
        w3, w4, w5 = taps[3, first:], taps[4, first:], taps[5, first:]
        for s in range(len(values)):
            v, live = values[s, first + lead :], fold[s, first + lead :]
            moved, weight = out[0, s, first:], out[1, s, first:]
            for t in range(length):
                inner = w1[t] * v[t + 1] + w2[t] * v[t + 2] + w3[t] * v[t + 3] + w4[t] * v[t + 4]
                moved[t] = inner + w0[t] * v[t] + w5[t] * v[t + 5]
            for t in range(length):
                weight[t] = live[t + 2] * float32((live[t + 1] > 0) & (live[t + 4] > 0))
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
    """Fill `means` for the flat indices `traces`: see `average_along`.

    `places` is each trace's index along the axis, which has `size` bins `stride` traces apart.
    `other` and `rows` are work space.
    """
    channels, count = values.shape[1:]
    # Rows 0 to 5 hold the taps. Rows 7 and 8 are padded, for their running sums.
    half = window // 2
    misfit, used = rows[7, half : half + count], rows[8, half : half + count]
    shift, summed, weight = rows[6, :count], rows[9, :count], rows[10, :count]
    for number in range(len(traces)):
        n = traces[number]
        own, own_fold = values[n], fold[n]
        total, squares, extras = means[0, n], means[1, n], means[2, n]
        weights = own_fold.copy()
        for s in range(channels):
            for t in range(count):
                total[s, t] = own[s, t] * own_fold[s, t]
                squares[s, t] = own_fold[s, t]
                extras[s, t] = extra[n, s, t] * (own_fold[s, t] + float32(1e-6))
        for side in range(-1, 2, 2):
            for t in range(count):
                shift[t] = 0
            reach = places[number] if side < 0 else size - 1 - places[number]
            for distance in range(1, min(len(taper), reach + 1)):
                m = n + side * distance * stride
                step = dips[m if side < 0 else m - stride]
                for t in range(count):
                    shift[t] += float32(side) * step[t]
                    misfit[t] = used[t] = summed[t] = 0
                    weight[t] = 1e-6
                read_shifted(values[m], fold[m], shift, rows, other)
                for s in range(channels):
                    for t in range(count):
                        f = own_fold[s, t]
                        g = other[1, s, t]
                        both = f * g
                        change = own[s, t] - other[0, s, t]
                        pair_fold = both / (f + g + float32(_TOLERANCE) * both + float32(1e-9))
                        misfit[t] += change * change * pair_fold * precision[s]
                        used[t] += float32(both > 0)
                for k in range(window):
                    misfits, counts = rows[7, k:], rows[8, k:]
                    for t in range(count):
                        summed[t] += misfits[t]
                        weight[t] += counts[t]
                for t in range(count):
                    unlike = summed[t] / (float32(_UNLIKE) * weight[t])
                    weight[t] = taper[distance] / (float32(1) + unlike * unlike * unlike * unlike)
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
                total[s, t] /= mass + float32(1e-20)
                extras[s, t] /= mass + float32(1e-6)
                # The effective fold, capped so that many tiny weights cannot make a high one.
                squares[s, t] = mass * min(mass / (squares[s, t] + float32(1e-20)), float32(2))
