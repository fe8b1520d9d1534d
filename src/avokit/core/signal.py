"""Filters and measures along the last axis, which is time."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from avokit.core.arrays import Array


def low_pass_response(frequency_hz: ArrayLike, pass_hz: float, stop_hz: float) -> Array:
    """Return one up to `pass_hz`, zero from `stop_hz`, and half a cosine between."""
    share = np.clip((np.asarray(frequency_hz) - pass_hz) / max(stop_hz - pass_hz, 1e-6), 0, 1)
    return 0.5 + 0.5 * np.cos(np.pi * share)


def cosine_frequencies(count: int, dt_ms: float) -> Array:
    """Return the frequency in Hz of each term of a cosine transform of `count` samples."""
    return np.arange(count) * 500 / (count * dt_ms)


def low_pass(values: Array, dt_ms: float, pass_hz: float, stop_hz: float) -> Array:
    """Filter with zero phase; the ends are mirrored."""
    response = low_pass_response(cosine_frequencies(values.shape[-1], dt_ms), pass_hz, stop_hz)
    return fft.idct(fft.dct(values) * response)


def band_pass(values: Array, dt_ms: float, low_hz: float, high_hz: float) -> Array:
    """Keep a band with zero phase; the amplitude is one half at both corners.

    The low ramp is wider for its frequency (40 % each way, against 20 %), or it would ring.
    """
    below_high = low_pass(values, dt_ms, 0.8 * high_hz, 1.2 * high_hz)
    return below_high - low_pass(values, dt_ms, 0.6 * low_hz, 1.4 * low_hz)


def sinc_weights(lag: Array, half_width: float, beta: float = 5.0) -> Array:
    """Return a Kaiser-windowed sinc at `lag`, which like `half_width` counts zero crossings."""
    inside = np.abs(lag) < half_width
    weights = np.zeros(np.shape(lag))
    window = np.i0(beta * np.sqrt(1 - (lag[inside] / half_width) ** 2))
    weights[inside] = np.sinc(lag[inside]) * window / np.i0(beta)
    return weights


def resampling_matrix(from_ms: Array, to_ms: Array, cutoff_hz: float, half_width: int = 6) -> Array:
    """Return the matrix (from, to) that low-passes at `cutoff_hz` and resamples."""
    weights = sinc_weights((from_ms[:, None] - to_ms) * cutoff_hz / 500, half_width)
    return weights / weights.sum(0)


def interpolate_axis(values: Array, position: Array, axis: int) -> Array:
    """Return values read linearly at fractional indices along an axis, held beyond its ends."""
    position = np.clip(position, 0, values.shape[axis] - 1)
    first = position.astype(int)
    share = (position - first).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1 - axis))
    result = values.take(first, axis)
    step = values.take(np.minimum(first + 1, values.shape[axis] - 1), axis)
    step -= result
    step *= share
    result += step
    return result


def interpolation_matrix(count: int, position: Array) -> Array:
    """Return `interpolate_axis` as a matrix (count, position): far faster if `count` is small."""
    return interpolate_axis(np.eye(count, dtype=np.float32), position, 1)


def fill_gaps(values: Array, longest: float = np.inf, ends: bool = True) -> Array:
    """Bridge runs of up to `longest` NaN in a curve with straight lines, and hold its ends."""
    known = np.isfinite(values)
    if known.all() or not known.any():
        return values.copy()
    index = np.arange(len(values))
    filled = np.interp(index, index[known], values[known])
    before = np.maximum.accumulate(np.where(known, index, -1))
    after = np.minimum.accumulate(np.where(known, index, len(values))[::-1])[::-1]
    outside = (before < 0) | (after == len(values))
    return np.where(np.where(outside, ends, after - before - 1 <= longest), filled, np.nan)


def fade_in(live: Array, samples: int) -> Array:
    """Return a weight that is zero where `live` is False, and rises inside over `samples`."""
    size = 2 * max(samples // 2, 1) + 1
    core = ndimage.minimum_filter1d(live.astype(np.float32), size, mode="constant")
    return ndimage.uniform_filter1d(core, size, mode="constant").clip(0, 1) * live


def ramp(values: Array, low: float, high: float) -> Array:
    """Return zero up to `low`, one from `high`, and a straight line between."""
    return np.clip((values - low) / (high - low), 0, 1)


def correlation(first: Array, second: Array, weight: ArrayLike = 1.0) -> Array:
    """Return Pearson's coefficient over the samples finite in both; NaN if there are too few."""
    used = np.where(np.isfinite(first) & np.isfinite(second), weight, 0.0)
    total = used.sum(-1, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = (np.where(used > 0, values, 0.0) for values in (first, second))
        a, b = (x - np.sum(used * x, -1, keepdims=True) / total for x in (a, b))
        energies = np.sum(used * a**2, -1) * np.sum(used * b**2, -1)
        value = np.sum(used * a * b, -1) / np.sqrt(energies)
    return np.where(np.count_nonzero(used, axis=-1) > 3, value, np.nan)


def autocorrelation(traces: Array, lags: int) -> Array:
    """Return the sum over all traces of x(t) x(t + k) for k from 0 to `lags`."""
    length = fft.next_fast_len(traces.shape[-1] + lags + 1, real=True)
    power = np.abs(fft.rfft(traces.reshape(-1, traces.shape[-1]), length)) ** 2
    return fft.irfft(power.sum(0, dtype=float), length)[: lags + 1]


def power_spectrum(traces: Array, dt_ms: float, frequency_hz: Array, lag_ms: float) -> Array:
    """Return the summed power of traces, smoothed by a Parzen window reaching `lag_ms`."""
    lags = max(round(lag_ms / dt_ms), 2)
    share = np.arange(lags + 1) / lags
    window = np.where(share < 0.5, 1 - 6 * share**2 * (1 - share), 2 * (1 - share) ** 3)
    terms = autocorrelation(traces, lags) * window * np.where(share > 0, 2, 1)
    cosines = np.cos(2e-3 * np.pi * dt_ms * np.outer(frequency_hz, np.arange(lags + 1)))
    return np.maximum(cosines @ terms, 0)


def whitening_filter(traces: Array, order: int, floor: float) -> Array:
    """Return the prediction-error filter that turns traces of unit variance into white noise.

    `floor` is white noise added first, as a share of the variance: it bounds the gain at the
    frequencies that the traces lack.
    """
    from scipy.linalg import solve_toeplitz

    lagged = autocorrelation(traces, order)
    lagged = lagged / lagged[0] if lagged[0] > 0 else np.zeros(order + 1)
    lagged[0] = 1 + floor
    prediction = solve_toeplitz(lagged[:-1], lagged[1:])
    return np.r_[1, -prediction] / np.sqrt(lagged[0] - prediction @ lagged[1:])


def peak_position(values: Array) -> float:
    """Return the fractional index of the maximum, by a parabola through its neighbours."""
    best = int(np.argmax(values))
    if best in (0, len(values) - 1):
        return float(best)
    before, top, after = values[best - 1 : best + 2]
    return best + float(0.5 * (after - before) / max(2 * top - before - after, 1e-30))
