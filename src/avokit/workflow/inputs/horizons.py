"""Catching a horizon in depth that does not say so."""

import logging
from collections.abc import Sequence

from avokit.background.framework import Framework
from avokit.core.errors import InputError
from avokit.core.horizon import Horizon
from avokit.core.time import TimeAxis
from avokit.wells.timed import TimedWell

logger = logging.getLogger(__name__)

_FAR = 0.25  # of the last sample's time; a cropped cube may well have a horizon just beyond it


def check_in_time(
    horizon: Horizon, framework: Framework, wells: Sequence[TimedWell], time: TimeAxis
) -> None:
    """Warn of a horizon that misses the seismic, or meets the logs only as a depth.

    One that does both, or misses the seismic by far, is refused.
    """
    index = framework.names.index(horizon.name)
    tops = [(well, framework.well_tops(well)[index]) for well in wells]
    in_time = any(well.twt_ms[0] <= top <= well.twt_ms[-1] for well, top in tops)
    in_depth = [well.tvdss_m[0] <= top <= well.tvdss_m[-1] for well, top in tops]
    like_depth = bool(wells) and all(in_depth) and not in_time
    first = horizon.twt_ms.min()
    last = horizon.twt_ms.max()
    gap_ms = max(time.start_ms - last, first - time.end_ms)
    signs = [f"lies outside the seismic ({time})"] if gap_ms > 0 else []
    signs += ["meets the wells' logs as a depth in m, but not as a time"] if like_depth else []
    message = (
        f"{horizon.source}: horizon {horizon.name}, at {first:.0f}-{last:.0f}, "
        f"{' and '.join(signs)}. If it is in depth, export it in two-way time; if it is in time, "
        'set time_unit = "ms" for it.'
    )
    if gap_ms > _FAR * time.end_ms or len(signs) == 2:
        raise InputError(message)
    if signs:
        logger.warning("%s", message)
