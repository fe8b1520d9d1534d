"""Which angles the gathers really hold, and the stacks that suit them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from avokit.conditioning.stacking import Velocities, incidence_angles, split_angles, stack_angles
from avokit.core.errors import InputError
from avokit.core.seismic import Gathers, live_samples, stack_name
from avokit.core.velocity import Velocity

SAMPLED_GATHERS = 24  # spread over the survey; fold and angle change slowly across it

_LINEAR_UP_TO_DEG = 42.0  # beyond it, Aki and Richards and isotropy both give way
_NARROWEST_DEG = 5.0  # amplitude changes little over a narrower range
_MOST_STACKS = 6  # twice the properties to be found; each further stack costs time and disk


def default_angles(
    gathers: Gathers,
    velocity: Velocity | None = None,
    *,
    window_ms: tuple[float, float] | None = None,
    range_deg: tuple[float, float] | None = None,
    count: int | None = None,
) -> list[tuple[float, float]]:
    """Choose the angle ranges to stack gathers in, as a job does.

    The choice rests on the live samples of up to 24 gathers, spread over the survey.

    Parameters
    ----------
    gathers
        NMO-corrected and muted, by offset or by angle.
    velocity
        Turns offset into angle (see `incidence_angles`); None for angle gathers.
    window_ms
        First and last time that is to be inverted; by default all of the gathers.
    range_deg
        Lowest and highest angle. By default, from the lower quartile over time of the nearest
        live angle to the median of the farthest, and never beyond 42 degrees.
    count
        The number of stacks. By default as many as keep two traces and five degrees each, up to
        six, and at least three if the fold allows.

    Returns
    -------
    list of (float, float)
        The lowest and highest angle of each stack in degrees, nearest first, for `stack_angles`.
        A default stack in which no trace falls is left out.

    Raises
    ------
    InputError
        If the window has no live sample, or if `range_deg` or `count` leaves a stack empty.

    Examples
    --------
    >>> import numpy as np
    >>> import avokit
    >>> time = avokit.TimeAxis(start_ms=1000, dt_ms=4, count=50)
    >>> angles = np.arange(6, 37, 5)
    >>> gather = avokit.Gathers.from_array(np.ones((7, 50)), angles, time, domain="angle")
    >>> avokit.default_angles(gather, range_deg=(5, 38))
    [(5.0, 16.0), (16.0, 27.0), (27.0, 38.0)]
    """
    if count is not None and count < 1:
        raise InputError(f"count is the number of stacks, so it is at least 1, not {count}.")
    time = gathers.time.crop(*window_ms) if window_ms else gathers.time
    amplitude = gathers.amplitude[..., gathers.time.samples_of(time)]
    window = replace(gathers, amplitude=amplitude, time=time)
    samples = [window.read(region) for region in gathers.grid.patches(SAMPLED_GATHERS)]
    return angle_ranges(samples, velocity, range_deg, count)


def angle_ranges(
    samples: Sequence[Gathers],
    velocity: Velocities,
    range_deg: tuple[float, float] | None,
    count: int | None,
) -> list[tuple[float, float]]:
    """Return `default_angles` from gathers that are already sampled and cut to the window."""
    held, fold = _usable_angles(samples, velocity)
    span = range_deg or held
    ranges = split_angles(span, count or _stack_count(span, fold))
    totals = np.sum([stack_angles(one, velocity, ranges).fold.sum((0, 1, 3)) for one in samples], 0)
    filled = [pair for pair, total in zip(ranges, totals, strict=True) if total > 0]
    empty = [stack_name(*pair) for pair in ranges if pair not in filled]
    if empty and (range_deg or count):
        raise InputError(
            f"The window holds about {fold:.0f} traces from {held[0]:g} to {held[1]:g} degrees, so "
            f"no trace falls in the stack at {', '.join(empty)} degrees. Narrow the range of "
            "angles, or lower their count."
        )
    return filled


def _usable_angles(
    samples: Sequence[Gathers], velocity: Velocities
) -> tuple[tuple[float, float], float]:
    """Return the angle range that most times hold, and the usual number of live traces in it."""
    nearest = []
    farthest = []
    folds = []
    for gathers in samples:
        angle = incidence_angles(gathers, velocity)
        live = live_samples(gathers.amplitude) & (angle <= _LINEAR_UP_TO_DEG)
        held = live.any(2)
        nearest.append(np.where(live, angle, 90).min(2)[held])
        farthest.append(np.where(live, angle, 0).max(2)[held])
        folds.append(live.sum(2)[held])
    if not sum(map(len, folds)):
        raise InputError(
            f"The gathers have no live sample below {_LINEAR_UP_TO_DEG:g} degrees in the window. "
            "Check the window, the velocities' unit, and the offsets (offset_byte, length_unit, "
            "domain)."
        )
    low = np.floor(np.percentile(np.concatenate(nearest), 25))
    high = np.ceil(np.median(np.concatenate(farthest)))
    return (float(low), float(max(high, low + 1))), float(np.median(np.concatenate(folds)))


def _stack_count(range_deg: tuple[float, float], fold: float) -> int:
    """Return how many stacks keep two traces and five degrees each; three if the fold allows."""
    wanted = min(fold / 2, (range_deg[1] - range_deg[0]) / _NARROWEST_DEG, _MOST_STACKS)
    return int(max(wanted, min(fold, 3), 1))
