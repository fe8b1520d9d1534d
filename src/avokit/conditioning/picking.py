"""Delays of a gather's traces against its pilot, window by window.

Traces are cut into blocks of one step and held as (sample in block, block), so that every loop
runs along the blocks and vectorises.
"""

import numpy as np

from avokit.conditioning.mutes import mark_live
from avokit.core.arrays import Array
from avokit.core.kernels import kernel

_BEST_COHERENCE = 0.995  # caps the weight of a noise-free pick
# Share of the picked energy that one parabola explains: a half is what cycle skips leave.
_CHANCE, _TRUSTED = 0.58, 0.72


@kernel
def pick_delays(
    traces: Array,
    offsets: Array,
    reference: Array,
    step: int,
    window: Array,
    largest: float,
    delay: Array,
    weight: Array,
) -> None:
    """Fill `delay` (samples) and `weight` (1 / samples^2), both (gather, trace, block).

    `traces` is (gather, trace, time). `reference` (gather, time) is the pilot where it is live;
    elsewhere the nearest third of the gather is, less the trace being measured.
    """
    reach, blocks = int(np.ceil(largest)) + 1, delay.shape[2]
    coherence = np.empty((traces.shape[1], 2 * reach + 1, blocks), np.float32)
    for g in range(len(traces)):
        fold = np.count_nonzero(~np.isnan(offsets[g]))
        given = np.any(reference[g] != 0)
        if fold < (1 if given else 2):
            continue
        near = 0 if given else max(fold // 3, 2)
        pilot = reference[g] if given else traces[g, :near].sum(axis=0)
        cover = _correlate(traces[g, :fold], pilot, near, step, window, coherence)
        expected = _best_parabola(coherence[:fold], offsets[g, :fold], cover, largest)
        turn = _radians_per_sample(pilot)
        _pick(coherence[:fold], expected, cover * window.sum() * step, turn, delay[g], weight[g])


@kernel
def _radians_per_sample(trace: Array) -> float:
    lagged = np.sum(trace[1:] * trace[:-1]) / max(np.sum(trace * trace), 1e-30)
    return np.arccos(min(max(lagged, 0.0), 0.9999))


@kernel
def _to_blocks(trace: Array, step: int, lead: int, blocked: Array) -> None:
    """Set blocked[p, b] to trace[b * step + p - lead], and to zero beyond the trace."""
    blocks = blocked.shape[1]
    for p in range(len(blocked)):
        first = min(max((lead - p + step - 1) // step, 0), blocks)
        stop = max(min((len(trace) + lead - p + step - 1) // step, blocks), first)
        row, source = blocked[p, first:stop], trace[first * step + p - lead :]
        blocked[p, :first] = 0
        blocked[p, stop:] = 0
        for b in range(len(row)):
            row[b] = source[np.uint64(b * step)]


@kernel
def _lagged_products(first: Array, second: Array, same: bool, out: Array) -> None:
    """Sum first[p] * second[p + lag] over a block; with `same`, first is lagged too."""
    step, blocks = len(second) - len(out) + 1, second.shape[1]
    out[:] = 0
    for lag in range(len(out)):
        for p in range(step):
            q = p + lag if same else p
            for b in range(blocks):
                out[lag, b] += first[q, b] * second[p + lag, b]


@kernel
def _windowed(values: Array, mask: Array, window: Array, padded: Array, out: Array) -> None:
    half, blocks = len(window) // 2, len(mask)
    inner = padded[half:]
    for b in range(blocks):
        inner[b] = values[b] * mask[b]
        out[b] = 0
    for k in range(len(window)):
        shifted, tap = padded[k:], window[k]
        for b in range(blocks):
            out[b] += tap * shifted[b]


@kernel
def _correlate(
    traces: Array, pilot: Array, near: int, step: int, window: Array, coherence: Array
) -> Array:
    """Fill the normalised correlations (trace, delay, block); return each window's live share."""
    lags, blocks = coherence.shape[1:]
    reach, single = lags // 2, np.float32
    own, other = np.empty((step, blocks), single), np.empty((step + lags - 1, blocks), single)
    products, power = np.empty((lags, blocks), single), np.empty((lags, blocks), single)
    energy, cover = np.empty((1, blocks), single), np.empty((len(traces), blocks), single)
    padded, live = np.zeros(blocks + len(window), single), np.empty(traces.shape[1], single)
    mask, own_sum, other_sum = np.empty((3, blocks), single)
    share = window / window.sum()
    for k in range(len(traces)):
        if k <= near:
            _to_blocks(pilot - traces[k] if k < near else pilot, step, reach, other)
            _lagged_products(other, other, True, power)
        mark_live(traces[k], live)
        for b in range(blocks):
            mask[b] = live[b * step] * live[min(b * step + step, len(live)) - 1]
        _to_blocks(traces[k], step, 0, own)
        _lagged_products(own, other, False, products)
        _lagged_products(own, own, False, energy)
        _windowed(mask, mask, share, padded, cover[k])
        _windowed(energy[0], mask, window, padded, own_sum)
        quiet = single(1e-6) * own_sum.max() + single(1e-30)
        for lag in range(lags):
            out = coherence[k, lags - 1 - lag]
            _windowed(products[lag], mask, window, padded, out)
            _windowed(power[lag], mask, window, padded, other_sum)
            for b in range(blocks):
                out[b] /= np.sqrt(own_sum[b] + quiet) * np.sqrt(other_sum[b] + quiet)
    return cover


@kernel
def _best_parabola(coherence: Array, offsets: Array, cover: Array, largest: float) -> Array:
    """Return the delays (trace, block) of the parabola that gathers the most squared coherence.

    Squaring lets an event change polarity with offset, and the parabola ties the far traces to
    the near ones, so that they cannot slip by half a cycle.
    """
    fold, lags, blocks = coherence.shape
    half = int(np.ceil(largest))
    trials = np.linspace(-largest, largest, 2 * half + 1).astype(np.float32)
    share, expected = np.empty(fold, np.float32), np.zeros((fold, blocks), np.float32)
    reach = np.float32(lags // 2)
    for b in range(blocks):
        last = fold - 1
        while last > 0 and cover[last, b] < 0.5:
            last -= 1
        span = max(offsets[last] ** 2 - offsets[0] ** 2, 1e-9)
        for k in range(fold):
            share[k] = min((offsets[k] ** 2 - offsets[0] ** 2) / span, 1)
        best, chosen = 0.0, np.float32(0)
        for trial in trials:
            total = np.float32(0)
            for k in range(last + 1):
                position = reach + trial * share[k]
                lag = np.uint64(position)
                below = coherence[k, lag, b]
                above = coherence[k, lag + np.uint64(1), b]
                total += (below + (position - np.float32(lag)) * (above - below)) ** 2
            score = total * (1 - 0.1 * (trial / largest) ** 2)  # a tie goes to the flatter one
            if score > best:
                best, chosen = score, trial
        for k in range(fold):
            expected[k, b] = chosen * share[k]
    return expected


@kernel
def _pick(
    coherence: Array, expected: Array, samples: Array, turn: float, delay: Array, weight: Array
) -> None:
    """Take the strongest lobe near the expected delay, of either sign, and weigh it."""
    fold, lags, blocks = coherence.shape
    reach, single = lags // 2, np.float32
    pull = single((turn / 2.5) ** 2)
    best, where = np.empty(blocks, single), np.empty(blocks, np.int32)
    explained, picked = np.zeros(blocks), np.full(blocks, 1e-30)
    for k in range(fold):
        best[:], where[:] = 0, reach
        for lag in range(1, lags - 1):
            for b in range(blocks):
                top = abs(coherence[k, lag, b])
                crest = (top >= abs(coherence[k, lag - 1, b])) & (
                    top >= abs(coherence[k, lag + 1, b])
                )
                away = single(lag - reach) - expected[k, b]
                score = single(crest) * top / (single(1) + pull * away * away)
                where[b] = lag if score > best[b] else where[b]
                best[b] = max(score, best[b])
        for b in range(blocks):
            if best[b] == 0:
                continue
            top = coherence[k, where[b], b]
            before = coherence[k, where[b] - 1, b] / top
            after = coherence[k, where[b] + 1, b] / top
            bend = min(max(2 - before - after, 1e-6), 3.0)
            vertex = 0.5 * (after - before) / bend
            # A parabola misplaces the crest of a coarsely sampled cosine; this corrects it.
            coarse = bend / (4 - bend)
            vertex *= (1 + coarse / 3) / (1 + 4 / 3 * vertex**2 * coarse)
            delay[k, b] = where[b] - reach + vertex
            squared = min((top * (1 + 0.5 * bend * vertex**2)) ** 2, _BEST_COHERENCE)
            independent = samples[k, b] * turn / np.pi
            weight[k, b] = squared / (1 - squared) * independent * turn**2
            slip = min((turn * (delay[k, b] - expected[k, b]) / (0.5 * np.pi)) ** 2, 1.0)
            explained[b] += squared * samples[k, b] * (1 - slip) ** 2
            picked[b] += squared * samples[k, b]
    for b in range(blocks):
        trust = min(max((explained[b] / picked[b] - _CHANCE) / (_TRUSTED - _CHANCE), 0.0), 1.0)
        for k in range(fold):
            weight[k, b] *= trust
