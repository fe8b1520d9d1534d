"""Offset to angle, and angle stacks."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from avokit.conditioning.mutes import mark_live
from avokit.conditioning.velocity import VelocityField
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.kernels import kernel
from avokit.core.seismic import AngleStacks, Cube, Gathers, stack_name
from avokit.core.velocity import Velocity
from avokit.modelling.avo import fit_intercept_gradient

Velocities = Velocity | VelocityField | None


def split_angles(range_deg: Sequence[float], count: int) -> list[tuple[float, float]]:
    """Return `count` equal angle ranges that fill `range_deg`."""
    return list(pairwise(np.linspace(range_deg[0], range_deg[1], count + 1).tolist()))


def incidence_angles(gathers: Gathers, velocity: Velocities = None) -> Array:
    """Return the incidence angle of every sample, in degrees; NaN in padding.

    sin^2 = x^2 interval^2 / (rms^2 (x^2 + rms^2 t^2)), for offset x and zero-offset time t
    (Walden, 1991). Angle gathers need no velocity.
    """
    distance, reach, gain = _ray_terms(gathers, velocity)
    squared = distance[..., None] ** 2
    if gathers.domain == "offset":
        squared = squared * gain[:, :, None] / (squared + reach[:, :, None])
    angles = np.degrees(np.arcsin(np.sqrt(np.minimum(squared, 1))))
    return np.broadcast_to(angles, gathers.amplitude.shape)


def mute_angles(gathers: Gathers, velocity: Velocities, largest_deg: float) -> Gathers:
    """Return the gathers with every sample beyond `largest_deg` set to zero."""
    kept = incidence_angles(gathers, velocity) <= largest_deg
    return replace(gathers, amplitude=np.where(kept, gathers.amplitude, np.float32(0)))


def stack_angles(
    gathers: Gathers, velocity: Velocities, ranges_deg: Sequence[tuple[float, float]]
) -> AngleStacks:
    """Average the live samples of each gather within angle ranges.

    Parameters
    ----------
    gathers
        NMO-corrected, by offset or by angle.
    velocity
        Turns offset into angle (see `incidence_angles`); None for angle gathers.
    ranges_deg
        Lowest and highest angle of each stack. An angle on a shared edge joins the farther stack.

    Returns
    -------
    AngleStacks
        With the live fold, and the angle whose sin^2 is the mean of the stacked samples'.
    """
    ranges = np.array(sorted(ranges_deg), float).reshape(-1, 2)
    if not len(ranges) or np.any(np.diff(ranges) <= 0) or ranges.min() < 0 or ranges.max() >= 90:
        raise InputError(f"Angle ranges must each ascend within 0-90 degrees, not {ranges_deg}.")
    shared = np.isclose(ranges[:, 1:], ranges[:, 0]).any(1)
    nudge = 1e-3 * np.stack([-np.ones(len(ranges)), np.where(shared, -1, 1)], 1)
    edges = np.sin(np.radians(ranges + nudge))
    edges = (edges * np.abs(edges)).astype(np.float32)
    shape = (*gathers.grid.shape, len(ranges), gathers.time.count)
    amplitude, fold, angle = (np.zeros(shape, np.float32) for _ in range(3))
    nominal = (np.sin(np.radians(ranges.mean(1))) ** 2).astype(np.float32)
    traces = np.ascontiguousarray(gathers.amplitude, np.float32)
    terms = _ray_terms(gathers, velocity)
    _stack(traces, *terms, gathers.domain == "offset", edges, nominal, amplitude, fold, angle)
    np.arcsin(angle, out=angle)
    angle *= np.float32(180 / np.pi)
    pairs = tuple((float(low), float(high)) for low, high in ranges)
    names = tuple(stack_name(*pair) for pair in pairs)
    return AngleStacks(amplitude, fold, angle, names, pairs, gathers.grid, gathers.time)


def intercept_and_gradient(stacks: AngleStacks) -> tuple[Cube, Cube]:
    """Return A and B of the fold-weighted fit A + B sin^2 to the stacks (Shuey, 1985).

    They are in the stacks' own amplitude, so the stacks must share a scale. Both are zero where
    fewer than two stacks are live.
    """
    fitted = fit_intercept_gradient(stacks.amplitude, stacks.angle_deg, stacks.fold)
    intercept, gradient = (
        Cube(
            np.nan_to_num(values).astype(np.float32),
            stacks.grid,
            stacks.time,
            f"AVO {name}",
            "amplitude",
        )
        for values, name in zip(fitted, ("intercept", "gradient"), strict=True)
    )
    return intercept, gradient


def _ray_terms(gathers: Gathers, velocity: Velocities) -> tuple[Array, Array, Array]:
    """Return x, (rms t)^2 and (interval / rms)^2; for angle gathers x is the sine itself."""
    if gathers.domain == "angle":
        unused = np.zeros((*gathers.grid.shape, 1), np.float32)
        return np.sin(np.radians(gathers.offsets)).astype(np.float32), unused, unused
    if velocity is None:
        raise InputError(
            "Offset gathers need velocities to find the angles. Give `velocity`, or set "
            'domain = "angle" if the offset field holds degrees.'
        )
    field = VelocityField.from_velocity(velocity) if isinstance(velocity, Velocity) else velocity
    rms, interval = field.at(gathers.grid, gathers.time)
    seconds = np.maximum(gathers.time.times_ms / 1000, 1e-6).astype(np.float32)
    return gathers.offsets.astype(np.float32), (rms * seconds) ** 2, (interval / rms) ** 2


@kernel
def _stack(
    traces: Array,
    distance: Array,
    reach: Array,
    gain: Array,
    by_offset: bool,
    edges: Array,
    nominal: Array,
    amplitude: Array,
    fold: Array,
    sine: Array,
) -> None:
    count = traces.shape[3]
    live, squared = np.empty(count, np.float32), np.empty(count, np.float32)
    for i, j in np.ndindex(traces.shape[:2]):
        for k in range(traces.shape[2]):
            if np.isnan(distance[i, j, k]):
                break
            trace, x = traces[i, j, k], distance[i, j, k] ** 2
            mark_live(trace, live)
            squared[:] = x
            if by_offset:
                for t in range(count):
                    squared[t] = x * gain[i, j, t] / (x + reach[i, j, t])
            for s in range(len(edges)):
                _add(
                    trace, live, squared, edges[s], amplitude[i, j, s], fold[i, j, s], sine[i, j, s]
                )
        for s in range(len(edges)):
            _normalise(nominal[s], amplitude[i, j, s], fold[i, j, s], sine[i, j, s])


@kernel
def _add(
    trace: Array, live: Array, squared: Array, edges: Array, total: Array, fold: Array, sine: Array
) -> None:
    low, high = edges[0], edges[1]
    for t in range(len(trace)):
        weight = live[t] * np.float32((squared[t] >= low) & (squared[t] < high))
        total[t] += weight * trace[t]
        fold[t] += weight
        sine[t] += weight * squared[t]


@kernel
def _normalise(nominal: float, total: Array, fold: Array, sine: Array) -> None:
    for t in range(len(total)):
        share = np.float32(1) / max(fold[t], np.float32(1))
        total[t] *= share
        sine[t] = np.sqrt(sine[t] * share + nominal * np.float32(fold[t] == 0))
