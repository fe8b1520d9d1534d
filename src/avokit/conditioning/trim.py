"""Trim statics: small, smooth shifts that flatten NMO-corrected gathers."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from avokit.conditioning.picking import pick_delays
from avokit.conditioning.shifting import remove_delays
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.kernels import kernel
from avokit.core.seismic import Cube, Gathers, live_samples

_QUARTIC_SHARE = 0.25  # expected size of the fourth-order moveout beside the parabola's


@dataclass(frozen=True)
class Trim:
    """Settings of trim statics.

    Attributes
    ----------
    window_ms
        Width at half height of the correlation window. A shorter one mistakes AVO for moveout.
    step_ms
        Distance between windows.
    max_shift_ms
        No sample moves farther.
    radius
        Gathers this many bins away help to find the moveout.
    """

    window_ms: float = 160.0
    step_ms: float = 40.0
    max_shift_ms: float = 12.0
    radius: int = 2

    def __post_init__(self) -> None:
        if not 0 < self.step_ms <= self.window_ms or self.max_shift_ms <= 0 or self.radius < 0:
            raise InputError(
                f"{self} is not usable: step_ms must be positive and at most window_ms, "
                "max_shift_ms positive, and radius zero or more."
            )

    def step(self, dt_ms: float) -> int:
        """Return the step in samples."""
        return max(round(self.step_ms / dt_ms), 1)


def trim_gathers(
    gathers: Gathers, settings: Trim | None = None, reference: Cube | None = None
) -> Gathers:
    """Flatten gathers by sliding-window cross-correlation with a pilot.

    Each trace's delay is picked without regard to polarity, so class II reversals survive. A
    curve in offset^2 and offset^4 is fitted to the picks of neighbouring gathers, and a trace
    leaves that curve only as far as its own picks are reliable.

    Parameters
    ----------
    gathers
        NMO-corrected.
    settings
        See `Trim`.
    reference
        A pilot on the gathers' bins and samples, such as the full stack that the horizons were
        picked on. Without it the pilot is the near third of each gather, and zero offset stays
        where it is.
    """
    settings = settings or Trim()
    return apply_trim(gathers, measure_trim(gathers, settings, reference), settings)


def measure_trim(gathers: Gathers, settings: Trim, reference: Cube | None = None) -> Array:
    """Return the delays to remove, in ms, as (inline, crossline, trace, window)."""
    time, shape = gathers.time, gathers.offsets.shape
    step, largest = settings.step(time.dt_ms), settings.max_shift_ms / time.dt_ms
    width = settings.window_ms / (step * time.dt_ms)
    lags = np.arange(1 - np.ceil(width), np.ceil(width))
    window = (0.5 + 0.5 * np.cos(np.pi * lags / width)).astype(np.float32)
    bins, blocks = shape[0] * shape[1], -(-time.count // step)
    if reference is None:
        pilot = np.zeros((bins, 1), np.float32)
    elif reference.values.shape != (*shape[:2], time.count):
        raise InputError("The reference stack must have the bins and samples of the gathers.")
    else:
        pilot = (reference.values * reference.grid.live[..., None]).astype(np.float32)
    delay, weight = np.zeros((2, bins, shape[2], blocks), np.float32)
    traces = np.ascontiguousarray(gathers.amplitude, np.float32).reshape(bins, shape[2], -1)
    offsets = np.ascontiguousarray(gathers.offsets, float).reshape(bins, -1)
    pick_delays(traces, offsets, pilot.reshape(bins, -1), step, window, largest, delay, weight)

    squared = np.nan_to_num(offsets) ** 2
    moments = _moments(squared, delay, weight).reshape(*shape[:2], -1, blocks)
    tent = 1 + settings.radius - np.abs(np.arange(-settings.radius, settings.radius + 1))
    for axis, taps in ((0, tent), (1, tent), (3, np.array([1, 2, 1]))):
        moments = ndimage.correlate1d(moments, taps / taps.max(), axis, mode="constant")
    moments = moments.reshape(bins, -1, blocks)
    _regularise(squared, moments, largest, reference is None, delay, weight)
    delay = ndimage.correlate1d(delay, [0.25, 0.5, 0.25], mode="nearest")
    return (np.clip(delay, -largest, largest) * np.float32(time.dt_ms)).reshape(*shape, blocks)


def apply_trim(gathers: Gathers, delay_ms: Array, settings: Trim) -> Gathers:
    """Remove the delays that `measure_trim` found."""
    dt_ms = gathers.time.dt_ms
    shifted = remove_delays(gathers.amplitude, delay_ms / np.float32(dt_ms), settings.step(dt_ms))
    return replace(gathers, amplitude=shifted)


def semblance(gathers: Gathers, window_ms: tuple[float, float] | None = None) -> float:
    """Return the energy of the stack over that of the live traces: one for identical traces."""
    samples = gathers.time.samples_within(*window_ms) if window_ms else slice(None)
    amplitude = gathers.amplitude[..., samples].astype(float)
    fold = np.maximum(live_samples(gathers.amplitude)[..., samples].sum(2), 1)
    return float(np.sum(amplitude.sum(2) ** 2 / fold) / max(np.sum(amplitude**2), 1e-300))


@kernel
def _moments(squared: Array, delay: Array, weight: Array) -> Array:
    """Return the sums of w u^0..4 and of w d u^0..2 over each gather, u being offset^2."""
    moments = np.zeros((len(delay), 8, delay.shape[2]))
    for g, k in np.ndindex(squared.shape):
        for power in range(5):
            term = squared[g, k] ** power
            for b in range(delay.shape[2]):
                moments[g, power, b] += term * weight[g, k, b]
            if power < 3:
                for b in range(delay.shape[2]):
                    moments[g, 5 + power, b] += term * weight[g, k, b] * delay[g, k, b]
    return moments


@kernel
def _fit_curve(m: Array, largest: float) -> tuple[float, float, float]:
    """Return the terms in u^0, u^1 and u^2 of the damped weighted fit with moments `m`."""
    if m[0] < 1e-9 or m[2] <= 0:
        return 0.0, 0.0, 0.0
    far = (m[4] / m[2]) ** 0.5  # a typical large u, which makes the damping free of units
    damping = (3 / largest) ** 2
    a, b, c = m[0] + damping, m[1] / far, m[2] / far**2
    d, e, f = c + damping, m[3] / far**3, m[4] / far**4 + damping / _QUARTIC_SHARE**2
    x, y, z = m[5], m[6] / far, m[7] / far**2
    d, e, f, y, z = d - b * b / a, e - b * c / a, f - c * c / a, y - b * x / a, z - c * x / a
    quartic = (z - e * y / d) / (f - e * e / d)
    parabola = (y - e * quartic) / d
    return (x - b * parabola - c * quartic) / a, parabola / far, quartic / far**2


@kernel
def _regularise(
    squared: Array, moments: Array, largest: float, hold_near: bool, delay: Array, weight: Array
) -> None:
    """Replace the picks by the fitted curve plus the believable part of their own departure."""
    fold, blocks = delay.shape[1:]
    curve = np.empty((fold, blocks))
    for g in range(len(delay)):
        excess, total = 0.0, 1e-30
        for b in range(blocks):
            constant, parabola, quartic = _fit_curve(moments[g, :, b], largest)
            common, weights = 0.0, 1e-30
            for k in range(fold):
                moveout = squared[g, k] * (parabola + quartic * squared[g, k])
                curve[k, b] = moveout if hold_near else moveout + constant
                common += weight[g, k, b] * (delay[g, k, b] - moveout)
                weights += weight[g, k, b]
                delay[g, k, b] -= moveout
            for k in range(fold):
                delay[g, k, b] -= common / weights  # the pilot's own error
                if weight[g, k, b] > 0:
                    excess += min(weight[g, k, b] * delay[g, k, b] ** 2, 100.0) - 1
                    total += weight[g, k, b]
        # Scatter beyond the picks' own error is real jitter (DerSimonian and Laird, 1986).
        jitter = max(excess / total, 0.0)
        for k in range(fold):
            for b in range(blocks):
                belief = jitter * weight[g, k, b]
                delay[g, k, b] = curve[k, b] + delay[g, k, b] * belief / (1 + belief)
