"""From noisy picks to believable residual moveout."""

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array

_QUARTIC_SHARE = 0.25  # expected size of the fourth-order moveout beside the parabola's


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
    damping = (3 / largest) ** 2
    a, b, c = m[0] + damping, m[1] / far, m[2] / far**2
    d, e, f = c + damping, m[3] / far**3, m[4] / far**4 + damping / _QUARTIC_SHARE**2
    x, y, z = m[5], m[6] / far, m[7] / far**2
    # Elimination by hand: a batched solver is slow on so many 3 x 3 systems.
    d, e, f, y, z = d - b * b / a, e - b * c / a, f - c * c / a, y - b * x / a, z - c * x / a
    quartic = (z - e * y / d) / (f - e * e / d)
    parabola = (y - e * quartic) / d
    curve = powers[:, :, 1:3].swapaxes(2, 3) @ np.stack([parabola / far, quartic / far**2], 2)
    return curve.astype(np.float32), ((x - b * parabola - c * quartic) / a).astype(np.float32)


def believable_jitter(departure: Array, weight: Array) -> Array:
    """Return the part of each trace's departure from the curve that is not picking error.

    The scatter beyond the picks' own variance (DerSimonian and Laird, 1986) sets a Wiener factor.
    """
    total = weight.sum(2, keepdims=True) + np.float32(1e-20)
    departure = (
        departure - np.sum(weight * departure, 2, keepdims=True) / total
    )  # the pilot's error
    excess = np.sum(np.minimum(weight * departure**2, 100) - (weight > 0), (2, 3), keepdims=True)
    belief = np.maximum(excess, 0) / total.sum(3, keepdims=True) * weight
    return departure * belief / (1 + belief)
