"""Time-varying sub-sample shifts that keep amplitudes and mutes."""

from functools import cache

import numpy as np

from avokit.conditioning.mutes import mark_live
from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.signal import sinc_weights

_TAPS, _PHASES = 8, 128
_CHUNK = 128  # traces


@cache
def _sinc_table() -> Array:
    fraction = np.arange(_PHASES)[:, None] / _PHASES
    table = sinc_weights(np.arange(_TAPS) - (_TAPS // 2 - 1) - fraction, _TAPS // 2)
    return (table / table.sum(1, keepdims=True)).astype(np.float32)


def remove_delays(traces: Array, delay: Array, step: int) -> Array:
    """Return traces (..., time) read `delay` samples later.

    `delay` (..., block) holds at the middle of each block of `step` samples and is linear between.
    A muted sample stays zero, and one that would be read from a mute becomes zero.
    """
    flat = np.ascontiguousarray(traces, np.float32).reshape(-1, traces.shape[-1])
    delays = np.ascontiguousarray(delay, np.float32).reshape(len(flat), -1)
    knots = np.clip((np.arange(flat.shape[1]) - 0.5 * (step - 1)) / step, 0, delays.shape[1] - 1)
    ramps = np.maximum(1 - np.abs(knots - np.arange(delays.shape[1])[:, None]), 0).astype(
        np.float32
    )
    pad = int(np.abs(delays).max()) + _TAPS
    ticks = (delays + np.float32(pad + 0.5 / _PHASES)) * np.float32(_PHASES)
    shifted, scratch = (
        np.zeros(flat.shape, np.float32),
        np.zeros((2, flat.shape[1] + 2 * pad), np.float32),
    )
    for part in (slice(first, first + _CHUNK) for first in range(0, len(flat), _CHUNK)):
        _shift(
            flat[part], ticks[part] @ ramps, _sinc_table(), scratch[0], scratch[1], shifted[part]
        )
    return shifted.reshape(traces.shape)


@kernel
def _shift(
    traces: Array, ticks: Array, table: Array, padded: Array, live: Array, shifted: Array
) -> None:
    """`ticks` is where to read, in fractions of a sample, from the start of `padded`."""
    count, unsigned = traces.shape[1], np.uint64
    pad, flat = (len(padded) - count) // 2, table.reshape(table.size)
    for n in range(len(traces)):
        trace, inner, out = traces[n], padded[pad:], shifted[n]
        first, stop = mark_live(trace, live[pad : pad + count])
        if first == stop:
            continue
        for t in range(count):
            inner[t] = trace[t]
        # Holding the edge values keeps the mute's step from ringing into the trace.
        for t in range(pad):
            padded[first + t], padded[pad + stop + t] = trace[first], trace[stop - 1]
        for t in range(unsigned(first), unsigned(stop)):
            tick = unsigned(np.int32(ticks[n, t]))
            start = t + tick // unsigned(_PHASES) - unsigned(_TAPS // 2 - 1)
            row, value = tick % unsigned(_PHASES) * unsigned(_TAPS), np.float32(0)
            for tap in range(unsigned(_TAPS)):
                value += flat[row + tap] * padded[start + tap]
            nearest = t + (tick + unsigned(_PHASES // 2)) // unsigned(_PHASES)
            out[t] = value * live[t + unsigned(pad)] * live[nearest]
