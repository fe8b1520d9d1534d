"""Band-limited resampling of traces from one time axis to another."""

import numpy as np

from avokit.core.arrays import Array
from avokit.core.seismic import live_samples
from avokit.core.time import TimeAxis

_HALF_WIDTH = 12  # samples of the coarser axis; the kernel is flat to about 0.85 of Nyquist
_KAISER_BETA = 6.0  # side lobes about 60 dB down
_ROUNDING = 1e-6  # of a sample


def needed_window(source: TimeAxis, target: TimeAxis) -> TimeAxis | None:
    """Return the part of `source` that resampling draws on; None if the axes do not meet."""
    margin_ms = 0 if _aligned(source, target) else _HALF_WIDTH * max(source.dt_ms, target.dt_ms)
    samples = source.samples_within(target.start_ms - margin_ms, target.end_ms + margin_ms)
    return source[samples] if samples.stop > samples.start else None


def resample(values: Array, source: TimeAxis, target: TimeAxis) -> Array:
    """Return traces (..., time) on `target`, zero where they are muted or not recorded.

    The kernel is a Kaiser-windowed sinc cut at the lower of the two Nyquist frequencies.
    """
    if source == target:
        return values
    result = np.zeros((*values.shape[:-1], target.count), np.float32)
    covered = target.samples_within(source.start_ms, source.end_ms)
    if covered.stop == covered.start:
        return result
    position = (target[covered].times_ms - source.start_ms) / source.dt_ms
    if _aligned(source, target):
        result[..., covered] = values[..., np.rint(position).astype(int)]
        return result
    from scipy import sparse

    widening = max(target.dt_ms / source.dt_ms, 1)
    reach = int(np.ceil(_HALF_WIDTH * widening))
    taps = np.floor(position).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
    distance = (taps - position[:, None]) / widening
    taper = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (distance / _HALF_WIDTH) ** 2, 0)))
    weights = np.sinc(distance) * taper * (np.abs(distance) < _HALF_WIDTH)
    weights /= weights.sum(axis=1, keepdims=True)
    places = np.indices(taps.shape)[0].ravel(), taps.clip(0, source.count - 1).ravel()
    kernel = sparse.csr_array(
        (weights.astype(np.float32).ravel(), places), shape=(len(position), source.count)
    )
    smooth = (kernel @ values.reshape(-1, source.count).T).T.reshape(*values.shape[:-1], -1)
    # The kernel rings into a mute, where the ripple would pass for live data.
    live = live_samples(values)
    before = np.floor(position + _ROUNDING).astype(int).clip(0, source.count - 1)
    after = np.ceil(position - _ROUNDING).astype(int).clip(0, source.count - 1)
    result[..., covered] = np.where(live[..., before] & live[..., after], smooth, 0)
    return result


def _aligned(source: TimeAxis, target: TimeAxis) -> bool:
    shift = (target.start_ms - source.start_ms) / source.dt_ms
    return abs(target.dt_ms - source.dt_ms) < 1e-9 and abs(shift - round(shift)) < _ROUNDING
