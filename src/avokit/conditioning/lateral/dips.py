"""The slope of the layering: how many samples later a layer lies in the next bin.

Dips are (2, inline, crossline, time): towards the next inline, then towards the next crossline.
"""

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.faults import Blocks, Surfaces
from avokit.core.kernels import kernel
from avokit.core.seismic import AngleStacks
from avokit.core.time import TimeAxis

SEISMIC_DIP_HALO = 3  # bins: the reach of the averaging over 5 x 5, and one for the next trace
_STEEPEST_MS = 10.0  # per bin; steeper events are aliased
_WINDOW_MS = 60.0  # about two periods
_BALANCE_MS = 200.0  # long beside that window, so that balancing does not reshape events


def dips_along(stacks: AngleStacks, surfaces: Surfaces | None) -> Array:
    """Return the dips of the surfaces, or of the seismic if there are none."""
    return seismic_dips(stacks) if surfaces is None else horizon_dips(surfaces, stacks.time)


def horizon_dips(surfaces: Surfaces, time: TimeAxis) -> Array:
    """Return the dips of surfaces (inline, crossline, horizon), linear in time between them.

    Where a fault passes between two traces, and only at those times, the dip includes its throw.
    """
    blocks = Blocks.of(surfaces, time)
    samples = (blocks.surfaces - time.start_ms) / time.dt_ms
    dips = np.zeros((2, *samples.shape[1:3], time.count), np.float32)
    for axis, count in enumerate(samples.shape[1:3]):
        following = np.minimum(np.arange(count) + 1, count - 1)
        next_samples, next_start = (x.take(following, axis + 1) for x in (samples, blocks.start_ms))
        # From the top down, each pair of blocks replaces the dips below the start of both.
        for own, other in np.ndindex(len(samples), len(samples)):
            start = np.maximum(blocks.start_ms[own], next_start[other])
            traces = start < np.inf
            first = np.ceil((start[traces] - time.start_ms) / time.dt_ms).clip(0).astype(int)
            here = samples[own][traces]
            steps = next_samples[other][traces] - here
            by_trace = dips[axis].reshape(-1, time.count)
            _between_surfaces(here, steps, np.flatnonzero(traces), first, by_trace)
    return dips


def seismic_dips(stacks: AngleStacks) -> Array:
    """Return the lag at which neighbouring full-stack traces correlate best."""
    full = np.einsum("ijst,ijst->ijt", stacks.amplitude, stacks.fold)
    full = full / np.maximum(stacks.fold.sum(2), 1) * stacks.grid.live[..., None]
    # Balanced, or a few loud and noisy traces would set the dips of their neighbours.
    power = ndimage.uniform_filter1d(full**2, round(_BALANCE_MS / stacks.time.dt_ms) | 1)
    full /= np.sqrt(np.maximum(power, 1e-4 * power.max(-1, keepdims=True)) + 1e-30)
    reach = int(_STEEPEST_MS / stacks.time.dt_ms) + 2
    window = round(_WINDOW_MS / stacks.time.dt_ms) | 1
    lags = np.arange(-reach, reach + 1)
    dips = np.zeros((2, *full.shape), np.float32)
    for axis in (axis for axis in range(2) if full.shape[axis] > 1):
        following = np.zeros_like(full)
        following.swapaxes(0, axis)[:-1] = full.swapaxes(0, axis)[1:]
        match = np.empty((len(lags), *full.shape), np.float32)
        for lag, out in zip(lags, match, strict=True):
            later = np.roll(following, -lag, -1)
            # Minus the squared difference, but for a term that no lag changes.
            later *= np.where(full != 0, 2 * full - later, 0)
            ndimage.uniform_filter(later, (5, 5, window), out, mode="constant")
        best = match[1:-1].argmax(0)[None]
        before, top, after = (np.take_along_axis(match, best + k, 0)[0] for k in range(3))
        curvature = 2 * top - before - after
        vertex = (after - before) / np.where(curvature > 0, 2 * curvature, 1)
        dips[axis] = np.where(curvature > 0, lags[best[0] + 1] + vertex.clip(-0.5, 0.5), 0)
    return ndimage.uniform_filter1d(dips, window)


@kernel
def _between_surfaces(
    surfaces: Array, steps: Array, traces: Array, first: Array, dips: Array
) -> None:
    last = surfaces.shape[1] - 1
    for n in range(len(traces)):
        below = 0
        for t in range(first[n], dips.shape[1]):
            while below <= last and t >= surfaces[n, below]:
                below += 1
            upper = max(below - 1, 0)
            lower = min(below, last)
            share = (t - surfaces[n, upper]) / max(surfaces[n, lower] - surfaces[n, upper], 1e-9)
            dips[traces[n], t] = steps[n, upper] + share * (steps[n, lower] - steps[n, upper])
