"""Trim statics: small, smooth shifts that flatten NMO-corrected gathers."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from avokit.conditioning.trim.flatness import warn_if_not_flat
from avokit.conditioning.trim.moveout import fit_moveout, trace_statics
from avokit.conditioning.trim.picking import pick_delays
from avokit.conditioning.trim.shifting import remove_delays
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.seismic import AngleStacks, Cube, Gathers, live_samples


@dataclass(frozen=True)
class Trim:
    """Settings of trim statics.

    Attributes
    ----------
    window_ms : float
        Width at half height of the correlation window. A shorter one mistakes AVO for moveout.
    step_ms : float
        Distance between windows.
    max_shift_ms : float
        No sample moves farther.
    radius : int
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
    gathers : Gathers
        NMO-corrected. A warning is logged if they do not look so.
    settings : Trim, optional
        The windows and the largest shift.
    reference : Cube, optional
        A pilot on the gathers' bins and samples, such as the full stack that the horizons were
        picked on. Without it the pilot is the near third of each gather, and zero offset stays
        where it is.

    Returns
    -------
    Gathers
        A flattened copy. Muted samples stay zero.

    Examples
    --------
    An event at 1200 ms that arrives 8 ms late on the farthest trace:

    >>> import numpy as np
    >>> import avokit
    >>> time = avokit.TimeAxis(1000, 4, 100)
    >>> offsets = np.linspace(100, 3000, 12)
    >>> lag_ms = time.times_ms - 1200 - 8 * (offsets[:, None] / 3000) ** 2
    >>> traces = np.sinc(lag_ms / 10) - 0.2 * np.sinc(lag_ms / 50)
    >>> flat = avokit.trim_gathers(avokit.Gathers.from_array(traces, offsets, time))
    >>> float(time.times_ms[flat.amplitude[0, 0, -1].argmax()])
    1200.0
    """
    settings = settings or Trim()
    warn_if_not_flat(gathers.read(region) for region in gathers.grid.patches(2))
    return apply_trim(gathers, measure_trim(gathers, settings, reference), settings)


def align_stacks(
    stacks: AngleStacks, settings: Trim | None = None, reference: Cube | None = None
) -> AngleStacks:
    """Remove the residual moveout between angle stacks, as `trim_gathers` does within gathers.

    Parameters
    ----------
    stacks : AngleStacks
        Stacks whose gathers were not trimmed.
    settings : Trim, optional
        The windows and the largest shift.
    reference : Cube, optional
        A pilot on the stacks' bins and samples; by default the nearest stacks.

    Returns
    -------
    AngleStacks
        An aligned copy, with fold zero where a sample would have come from a mute.
    """
    settings = settings or Trim()
    angles = np.mean(stacks.ranges_deg, axis=1)
    live = stacks.amplitude * (stacks.fold > 0)
    gathers = Gathers.from_array(live, angles, stacks.time, domain="angle", grid=stacks.grid)
    aligned = apply_trim(gathers, measure_trim(gathers, settings, reference), settings).amplitude
    return replace(stacks, amplitude=aligned, fold=stacks.fold * live_samples(aligned))


def measure_trim(gathers: Gathers, settings: Trim, reference: Cube | None = None) -> Array:
    """Return the delays to remove, in ms, as (inline, crossline, trace, window)."""
    time = gathers.time
    shape = gathers.offsets.shape
    step = settings.step(time.dt_ms)
    largest = settings.max_shift_ms / time.dt_ms
    width = settings.window_ms / (step * time.dt_ms)
    lags = np.arange(1 - np.ceil(width), np.ceil(width))
    window = (0.5 + 0.5 * np.cos(np.pi * lags / width)).astype(np.float32)
    bins = shape[0] * shape[1]
    pilot = None
    if reference is not None:
        if reference.values.shape != (*shape[:2], time.count):
            raise InputError("The reference stack must have the bins and samples of the gathers.")
        pilot = reference.values * reference.grid.live[..., None]
        pilot = pilot.astype(np.float32).reshape(bins, -1)
    traces = np.ascontiguousarray(gathers.amplitude, np.float32).reshape(bins, shape[2], -1)
    picks = pick_delays(traces, gathers.offsets.reshape(bins, -1), pilot, step, window, largest)
    picked, weight = (values.reshape(*shape, -1) for values in picks)
    delay, common = fit_moveout(gathers.offsets, picked, weight, settings.radius, largest)
    delay += trace_statics(picked - delay, weight)
    if reference is not None:
        delay += common[:, :, None]
    delay = ndimage.correlate1d(delay, [0.25, 0.5, 0.25], mode="nearest")
    return np.clip(delay, -largest, largest) * np.float32(time.dt_ms)


def apply_trim(gathers: Gathers, delay_ms: Array, settings: Trim) -> Gathers:
    """Remove the delays that `measure_trim` found."""
    dt_ms = gathers.time.dt_ms
    shifted = remove_delays(gathers.amplitude, delay_ms / np.float32(dt_ms), settings.step(dt_ms))
    return replace(gathers, amplitude=shifted)


def semblance(gathers: Gathers, window_ms: tuple[float, float] | None = None) -> float:
    """Measure how alike the traces of each gather are, as one number for all the gathers.

    It is the sum of (sum of the traces)^2 / live fold, over the sum of the squared samples.

    Parameters
    ----------
    gathers : Gathers
        NMO-corrected.
    window_ms : (float, float), optional
        The first and last time to measure; by default the whole trace.

    Returns
    -------
    float
        One for identical traces, and about 1 / fold for noise.
    """
    samples = gathers.time.samples_within(*window_ms) if window_ms else slice(None)
    amplitude = gathers.amplitude[..., samples].astype(float)
    fold = np.maximum(live_samples(gathers.amplitude)[..., samples].sum(2), 1)
    return float(np.sum(amplitude.sum(2) ** 2 / fold) / max(np.sum(amplitude**2), 1e-300))
