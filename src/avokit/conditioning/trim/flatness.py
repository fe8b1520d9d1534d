"""Whether gathers have been NMO-corrected at all."""

import logging
from collections.abc import Iterable

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.seismic import Gathers
from avokit.core.time import TimeAxis

logger = logging.getLogger(__name__)

_TRIAL_VELOCITIES = 1 / np.sqrt(np.linspace(1 / 1450**2, 1 / 5500**2, 80))
_WINDOW_MS = 200.0
_MOST_TRACES = 24


def warn_if_not_flat(samples: Iterable[Gathers]) -> None:
    """Warn if hyperbolic moveout lines the first gather of each sample up better than it is."""
    votes = np.zeros(2)
    for gathers in samples:
        if gathers.domain == "offset":
            row, column = np.argwhere(gathers.grid.live)[0]
            live = np.flatnonzero(np.isfinite(gathers.offsets[row, column]))
            live = live[:: max(len(live) // _MOST_TRACES, 1)]
            votes += _votes(
                gathers.amplitude[row, column, live],
                gathers.offsets[row, column, live],
                gathers.time,
            )
    if votes[1] > max(votes[0], 1):
        logger.warning(
            "The gathers do not look NMO-corrected: their events line up far better after "
            "hyperbolic "
            "moveout. Unless those are multiples, correct them first; trim statics cannot."
        )


def _votes(traces: Array, offsets: Array, time: TimeAxis) -> Array:
    """Return in how many windows events are clearly flat, and in how many clearly hyperbolic."""
    if len(traces) < 6:
        return np.zeros(2)
    size = round(_WINDOW_MS / time.dt_ms) | 1
    balanced = traces / np.sqrt(
        ndimage.uniform_filter1d(traces.astype(float) ** 2, size).clip(0) + 1e-30
    )
    slowness = np.r_[0, 1000 / _TRIAL_VELOCITIES][:, None, None]
    arrival = np.sqrt(time.times_ms**2 + (slowness * offsets[:, None]) ** 2)
    sample = np.rint((arrival - time.start_ms) / time.dt_ms).astype(int)
    # Far offsets at early times are stretched beyond use, and would let any hyperbola fit.
    usable = (sample < time.count) & (arrival <= 1.5 * np.abs(time.times_ms))
    moved = balanced[np.arange(len(traces))[:, None], np.minimum(sample, time.count - 1)] * usable
    fold = np.count_nonzero(moved, axis=1)
    own = np.sum(moved**2, 1)
    starts = np.arange(0, time.count - size // 2, size)
    cross, total = (
        np.add.reduceat(x * (fold >= 6), starts, 1)
        for x in (moved.sum(1) ** 2 - own, own * (fold - 1))
    )
    coherence = np.where(total > 15 * size, cross / np.maximum(total, 1e-30), 0)
    flat, curved = coherence[0], coherence[1:].max(0)
    return np.array(
        [
            np.sum((flat > 0.15) & (flat > 0.6 * curved)),
            np.sum((curved > 0.15) & (curved > 2.5 * flat)),
        ]
    )
