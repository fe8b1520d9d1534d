"""The times and depths to work in, as the wells that are not blind suggest them."""

from collections.abc import Sequence

import numpy as np

from avokit.core.time import TimeAxis
from avokit.wells.timed import TimedWell

SHORTEST_WINDOW_MS = 60.0  # about a wavelet

_BEYOND_LOGS_MS = 50.0  # room for the tie to shift the logs
_MARGIN_MS = 150.0  # of logs beyond the window; further off, they may be other formations


def logged_window(wells: Sequence[TimedWell], time: TimeAxis) -> tuple[float, float]:
    """Return the part of `time` that the logs span, or all of it if they span too little."""
    used = [well for well in wells if not well.blind]
    if used:
        first = max(min(well.twt_ms[0] for well in used) - _BEYOND_LOGS_MS, time.start_ms)
        last = min(max(well.twt_ms[-1] for well in used) + _BEYOND_LOGS_MS, time.end_ms)
        if last - first >= SHORTEST_WINDOW_MS:
            return first, last
    return time.start_ms, time.end_ms


def window_depths(wells: Sequence[TimedWell], window: TimeAxis) -> tuple[float, float]:
    """Return the top and base in TVDSS of a window and its margins."""
    times = window.start_ms - _MARGIN_MS, window.end_ms + _MARGIN_MS
    ends = [np.interp(times, well.twt_ms, well.tvdss_m) for well in wells if not well.blind]
    return float(np.min(ends)), float(np.max(ends))
