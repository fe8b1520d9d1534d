"""Whether gathers have been NMO-corrected at all."""

import logging
from collections.abc import Iterable

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.seismic import Gathers
from avokit.core.time import TimeAxis

logger = logging.getLogger(__name__)

# From water to fast carbonate, in even steps of moveout.
_TRIAL_VELOCITIES = 1 / np.sqrt(np.linspace(1 / 1450**2, 1 / 5500**2, 80))
_WINDOW_MS = 200.0  # several periods
_MOST_TRACES = 24  # of each gather, to keep the check quick
# The rest were found to work. They lean towards flat, so that multiples alone seldom warn.
_LEAST_FOLD = 6
_LEAST_PAIRS = 15  # of traces at a window's mean sample, counting each pair twice
_COHERENT = 0.15
_FLAT_RATIO = 0.6  # a window is flat if it has this much of the best hyperbola's coherence
_CURVED_RATIO = 2.5  # and curved if the best hyperbola has this many times its coherence


def warn_if_not_flat(samples: Iterable[Gathers]) -> None:
    """Warn if the first gather of each sample lines up better along hyperbolas than flat."""
    votes = np.zeros(2)
    for gathers in samples:
        if gathers.domain == "offset":
            first = tuple(np.argwhere(gathers.grid.live)[0])
            live = np.flatnonzero(np.isfinite(gathers.offsets[first]))
            chosen = (*first, live[:: max(len(live) // _MOST_TRACES, 1)])
            votes += _votes(gathers.amplitude[chosen], gathers.offsets[chosen], gathers.time)
    if votes[1] > max(votes[0], 1):
        logger.warning(
            "The gathers do not look NMO-corrected: their events line up far better after "
            "hyperbolic moveout. Unless those are multiples, correct them first; trim statics "
            "cannot."
        )


def _votes(traces: Array, offsets: Array, time: TimeAxis) -> Array:
    """Return in how many windows events are clearly flat, and in how many clearly hyperbolic."""
    if len(traces) < _LEAST_FOLD:
        return np.zeros(2)
    size = round(_WINDOW_MS / time.dt_ms) | 1
    power = ndimage.uniform_filter1d(traces.astype(float) ** 2, size).clip(0)
    balanced = traces / np.sqrt(power + 1e-30)
    slowness = np.r_[0, 1000 / _TRIAL_VELOCITIES][:, None, None]
    arrival = np.sqrt(time.times_ms**2 + (slowness * offsets[:, None]) ** 2)
    sample = np.rint((arrival - time.start_ms) / time.dt_ms).astype(int)
    # Far offsets at early times are stretched beyond use, and would let any hyperbola fit.
    usable = (sample < time.count) & (arrival <= 1.5 * np.abs(time.times_ms))
    moved = balanced[np.arange(len(traces))[:, None], np.minimum(sample, time.count - 1)] * usable
    fold = np.count_nonzero(moved, axis=1)
    own = np.sum(moved**2, 1)
    starts = np.arange(0, time.count - size // 2, size)
    cross = np.add.reduceat((moved.sum(1) ** 2 - own) * (fold >= _LEAST_FOLD), starts, 1)
    total = np.add.reduceat(own * (fold - 1) * (fold >= _LEAST_FOLD), starts, 1)
    coherence = np.where(total > _LEAST_PAIRS * size, cross / np.maximum(total, 1e-30), 0)
    flat = coherence[0]
    curved = coherence[1:].max(0)
    is_flat = (flat > _COHERENT) & (flat > _FLAT_RATIO * curved)
    is_curved = (curved > _COHERENT) & (curved > _CURVED_RATIO * flat)
    return np.array([is_flat.sum(), is_curved.sum()])
