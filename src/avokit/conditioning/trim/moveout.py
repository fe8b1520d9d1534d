"""From noisy picks to smooth residual moveout."""

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array

_QUARTIC_SHARE = 0.25  # expected size of the fourth-order moveout beside the parabola's
_OUTLIER = 100  # a pick counts as at most ten standard deviations off, since it may be a cycle skip


def fit_moveout(
    offsets: Array, delay: Array, weight: Array, radius: int, largest: float
) -> tuple[Array, Array]:
    """Fit c + a x^2 + b x^4 to the picks around each gather and window, by damped least squares.

    `offsets` is (inline, crossline, trace); `delay` and `weight` add an axis of windows. Returns
    a x^2 + b x^4 in the shape of `delay`, and c for each gather and window.
    """
    powers = np.nan_to_num(offsets)[:, :, None] ** (2 * np.arange(5)[:, None])
    moments = np.concatenate([powers @ weight, powers[:, :, :3] @ (weight * delay)], 2)
    tent = 1 - np.abs(np.arange(-radius, radius + 1)) / (radius + 1)
    for axis, taps in ((0, tent), (1, tent), (3, np.array([0.5, 1, 0.5]))):
        moments = ndimage.correlate1d(moments, taps, axis, mode="constant")
    m = np.moveaxis(moments, 2, 0)
    far = np.sqrt((m[4] + 1e-30) / (m[2] + 1e-30))  # a typical large x^2 frees the damping of units
    damping = (3 / largest) ** 2  # the largest shift is taken as three standard deviations
    # The normal equations n (c, a, b) = r are solved by eliminating c and then a, because a
    # batched solver is slow on so many 3 x 3 systems.
    n00 = m[0] + damping
    n01 = m[1] / far
    n02 = m[2] / far**2
    n11 = n02 + damping - n01 * n01 / n00
    n12 = m[3] / far**3 - n01 * n02 / n00
    n22 = m[4] / far**4 + damping / _QUARTIC_SHARE**2 - n02 * n02 / n00
    r1 = m[6] / far - n01 * m[5] / n00
    r2 = m[7] / far**2 - n02 * m[5] / n00
    quartic = (r2 - n12 * r1 / n11) / (n22 - n12 * n12 / n11)
    parabola = (r1 - n12 * quartic) / n11
    constant = (m[5] - n01 * parabola - n02 * quartic) / n00
    curve = powers[:, :, 1:3].swapaxes(2, 3) @ np.stack([parabola / far, quartic / far**2], 2)
    return curve.astype(np.float32), constant.astype(np.float32)


def trace_statics(departure: Array, weight: Array) -> Array:
    """Return the part of each trace's departure from the curve that is not picking error.

    The scatter beyond the picks' own variance (DerSimonian and Laird, 1986) sets a Wiener factor.
    """
    total = weight.sum(2, keepdims=True) + np.float32(1e-20)
    # What all the traces share is the pilot's error.
    departure = departure - np.sum(weight * departure, 2, keepdims=True) / total
    chi_squared = np.minimum(weight * departure**2, _OUTLIER)
    excess = np.sum(chi_squared - (weight > 0), (2, 3), keepdims=True)
    signal_to_noise = np.maximum(excess, 0) / total.sum(3, keepdims=True) * weight
    return departure * signal_to_noise / (1 + signal_to_noise)
