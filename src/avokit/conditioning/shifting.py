"""Time-varying sub-sample shifts that keep amplitudes and mutes."""

from functools import cache

import numpy as np

from avokit.conditioning.mutes import mark_live
from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.signal import sinc_weights

_TAPS, _PHASES = 8, 128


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
    shifted = np.zeros_like(flat)
    _shift(flat, delays, step, int(np.abs(delays).max()) + _TAPS, _sinc_table(), shifted)
    return shifted.reshape(traces.shape)


@kernel
def _shift(traces: Array, delay: Array, step: int, pad: int, table: Array, shifted: Array) -> None:
    count, blocks = traces.shape[1], delay.shape[1]
    padded, live = np.zeros((2, count + 2 * pad), np.float32)
    knots = np.clip((np.arange(count) - 0.5 * (step - 1)) / step, 0, blocks - 1)
    left = knots.astype(np.uint32)
    right = np.minimum(left + 1, blocks - 1).astype(np.uint32)
    share, ticks = (knots - left).astype(np.float32), np.empty(count, np.int32)
    for n in range(len(traces)):
        first, stop = mark_live(traces[n], live[pad : pad + count])
        if first == stop:
            continue
        # Holding the edge values keeps the mute's step from ringing into the trace.
        padded[: pad + first], padded[pad + stop :] = traces[n, first], traces[n, stop - 1]
        inner, trace, delays, out = padded[pad:], traces[n], delay[n], shifted[n]
        for t in range(count):
            late = delays[left[t]] + share[t] * (delays[right[t]] - delays[left[t]])
            ticks[t] = np.int32((late + np.float32(pad)) * np.float32(_PHASES) + np.float32(0.5))
        for t in range(np.uint64(first), np.uint64(stop)):
            inner[t] = trace[t]
        for t in range(np.uint64(first), np.uint64(stop)):
            tick = np.uint64(ticks[t])
            start = t + tick // np.uint64(_PHASES) - np.uint64(_TAPS // 2 - 1)
            phase, value = tick % np.uint64(_PHASES), np.float32(0)
            for tap in range(np.uint64(_TAPS)):
                value += table[phase, tap] * padded[start + tap]
            nearest = t + (tick + np.uint64(_PHASES // 2)) // np.uint64(_PHASES)
            out[t] = value * live[t + np.uint64(pad)] * live[nearest]
