"""From log samples to seismic samples without aliasing."""

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.signal import sinc_weights
from avokit.core.time import TimeAxis

_OVERSAMPLING = 8  # averaging over such small cells aliases almost nothing
_CUTOFF = 0.85  # of Nyquist
_CROSSINGS = 6  # of the sinc filter, on each side


def cell_means(twt_ms: Array, curves: Array, time: TimeAxis) -> Array:
    """Return the time average of curves (curve, n) over each sample; they are held at the ends."""
    edges = np.r_[time.times_ms, time.end_ms + time.dt_ms] - time.dt_ms / 2
    inside = np.clip(edges, twt_ms[0], twt_ms[-1])
    means = []
    for curve in np.asarray(curves, float):
        area = np.r_[0, np.cumsum(np.diff(twt_ms) * 0.5 * (curve[1:] + curve[:-1]))]
        beyond = (edges - inside) * np.where(edges < inside, curve[0], curve[-1])
        means.append(np.diff(np.interp(inside, twt_ms, area) + beyond) / time.dt_ms)
    return np.array(means)


def upscale(twt_ms: Array, curves: Array, time: TimeAxis) -> Array:
    """Return gap-free curves (curve, n) low-passed below Nyquist, on the samples of `time`.

    Averaging logarithms in time keeps the reflectivity of the seismic band, to first order.
    """
    half = int(_CROSSINGS * _OVERSAMPLING / _CUTOFF)
    step = time.dt_ms / _OVERSAMPLING
    count = (time.count - 1) * _OVERSAMPLING + 1
    fine = cell_means(twt_ms, curves, TimeAxis(time.start_ms - half * step, step, count + 2 * half))
    taps = sinc_weights(np.arange(-half, half + 1) * _CUTOFF / _OVERSAMPLING, _CROSSINGS)
    return ndimage.correlate1d(fine, taps / taps.sum())[:, half : half + count : _OVERSAMPLING]
