"""Which angles the gathers really hold."""

from collections.abc import Sequence

import numpy as np

from avokit.conditioning.stacking import Velocities, incidence_angles
from avokit.core.errors import InputError
from avokit.core.seismic import Gathers, live_samples

_LINEAR_UP_TO_DEG = 42.0  # beyond it, Aki and Richards and isotropy both give way
_NARROWEST_DEG = 5.0
_MOST_STACKS = 6


def usable_angles(
    samples: Sequence[Gathers], velocity: Velocities
) -> tuple[tuple[float, float], float]:
    """Return the angle range that most times hold, and the usual number of live traces in it."""
    nearest, farthest, folds = [], [], []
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


def stack_count(range_deg: tuple[float, float], fold: float) -> int:
    """Return how many stacks keep two traces and five degrees each; three if the fold allows."""
    wanted = min(fold / 2, (range_deg[1] - range_deg[0]) / _NARROWEST_DEG, _MOST_STACKS)
    return int(max(wanted, min(fold, 3), 1))
