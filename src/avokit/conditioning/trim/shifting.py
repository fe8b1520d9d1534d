"""Time-varying sub-sample shifts that keep amplitudes and mutes."""

from functools import cache

import numpy as np

from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.mutes import mark_live
from avokit.core.signal import interpolation_matrix, sinc_weights

_REACH = 4  # samples on either side of the nearest one
_CHUNK = 128  # traces at a time, which keeps the work within the processor's cache


@cache
def _sinc_polynomials() -> Array:
    """Return (tap, 4): each weight's terms in f to f^4, for a shift f from -1/2 to 1/2.

    Polynomials vectorise where a table would not (Farrow, 1988).
    """
    fraction = np.linspace(-0.5, 0.5, 41)[:, None]
    taps = np.arange(-_REACH, _REACH + 1)
    weights = sinc_weights(taps - fraction, _REACH + 0.5)
    change = weights / weights.sum(1, keepdims=True) - (taps == 0)
    terms = np.linalg.lstsq(fraction ** np.arange(1, 5), change, rcond=None)[0]
    return np.ascontiguousarray(terms.T, np.float32)


def remove_delays(traces: Array, delay: Array, step: int) -> Array:
    """Return traces (..., time) read `delay` samples later.

    `delay` (..., block) holds at the middle of each block of `step` samples and is linear between.
    A muted sample stays zero, and one that would be read from a mute becomes zero.
    """
    flat = np.ascontiguousarray(traces, np.float32).reshape(-1, traces.shape[-1])
    delays = np.ascontiguousarray(delay, np.float32).reshape(len(flat), -1)
    blocks = (np.arange(flat.shape[1]) - 0.5 * (step - 1)) / step
    ramps = interpolation_matrix(delays.shape[1], blocks)
    pad = int(np.abs(delays).max()) + _REACH + 2
    shifted = np.zeros(flat.shape, np.float32)
    padded, live = np.zeros((2, flat.shape[1] + 2 * pad), np.float32)
    for part in (slice(first, first + _CHUNK) for first in range(0, len(flat), _CHUNK)):
        late = delays[part] @ ramps
        whole = np.rint(late)
        _shift(flat[part], whole, late - whole, _sinc_polynomials(), padded, live, shifted[part])
    return shifted.reshape(traces.shape)


@kernel
def _shift(
    traces: Array,
    whole: Array,
    fraction: Array,
    terms: Array,
    padded: Array,
    live: Array,
    shifted: Array,
) -> None:
    """Fill `shifted` with the traces read `whole` + `fraction` samples later.

    `terms` is `_sinc_polynomials`; `padded` and `live` are work space for one trace.
    """
    count = traces.shape[1]
    pad = (len(padded) - count) // 2
    for n in range(len(traces)):
        trace = traces[n]
        inner = padded[pad:]
        start, end = mark_live(trace, live[pad : pad + count])
        if start == end:
            continue
        for t in range(count):
            inner[t] = trace[t]
        # Holding the edge values keeps the mute's step from ringing into the trace.
        for t in range(pad):
            padded[start + t] = trace[start]
            padded[pad + end + t] = trace[end - 1]
        while start < end:  # over runs of one whole shift, within which the loops vectorise
            run = whole[n, start:end]
            length = np.uint64(1)
            while length < len(run) and run[length] == run[0]:
                length += np.uint64(1)
            source = pad + start + int(run[0])
            stop = start + int(length)
            f, out = fraction[n, start:stop], shifted[n, start:stop]
            # Three taps to a pass, their terms held in registers, by Horner's rule in the fraction.
            for k in range(0, len(terms), 3):
                x = padded[source - _REACH + k :]
                c = terms[k : k + 3]
                a0, b0, c0, d0 = c[0, 0], c[0, 1], c[0, 2], c[0, 3]
                a1, b1, c1, d1 = c[1, 0], c[1, 1], c[1, 2], c[1, 3]
                a2, b2, c2, d2 = c[2, 0], c[2, 1], c[2, 2], c[2, 3]
                for t in range(len(out)):
                    u, v, w = x[t], x[t + 1], x[t + 2]
                    g = f[t]
                    high = c0 * u + c1 * v + c2 * w + g * (d0 * u + d1 * v + d2 * w)
                    middle = b0 * u + b1 * v + b2 * w + g * high
                    out[t] += g * (a0 * u + a1 * v + a2 * w + g * middle)
            nearest = padded[source:]
            here = live[pad + start :]
            there = live[source:]
            for t in range(len(out)):
                out[t] = (out[t] + nearest[t]) * here[t] * there[t]
            start = stop
