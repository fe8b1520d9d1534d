"""Logs carried along the layering to other traces."""

import numpy as np

from avokit.background.framework import BASE, TOP
from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.time import TimeAxis


def carry_logs(
    logs: Array,
    cover: Array,
    tops: Array,
    weights: Array,
    surfaces: Array,
    layering: Array,
    time: TimeAxis,
) -> tuple[Array, Array]:
    """Return the weighted mean of logs (trace, curve, time), and the weight that had logs.

    Parameters
    ----------
    logs, cover : arrays (well, curve, time) and (well, time)
        Departures from the trend, and one where they are known, fading to zero beyond.
    tops, surfaces : arrays (well, horizon) and (trace, horizon)
        The horizons' times at the wells and at the traces.
    weights : array (trace, well)
    layering : array (zone,)
    """
    carried = np.zeros((len(weights), logs.shape[1], time.count), np.float32)
    covered = np.zeros((len(weights), time.count), np.float32)
    tops, surfaces = (
        np.ascontiguousarray((x - time.start_ms) / time.dt_ms) for x in (tops, surfaces)
    )
    arrays = (np.ascontiguousarray(x, float) for x in (logs, cover, weights))
    _carry(*arrays, tops, surfaces, layering, carried, covered)
    return carried, covered


@kernel
def _same_layer(t: int, zone: int, here: Array, there: Array, style: int) -> tuple[float, float]:
    """Return the well's sample that matches sample `t`, and how far the well has that layer."""
    if len(here) == 0:
        return float(t), 1.0
    if style == TOP:
        match = there[zone - 1] + t - here[zone - 1]
        return match, 1.0 if zone == len(here) or match <= there[zone] else 0.0
    if style == BASE:
        match = there[zone] + t - here[zone]
        return match, 1.0 if zone == 0 or match >= there[zone - 1] else 0.0
    squeeze = (there[zone] - there[zone - 1]) / (here[zone] - here[zone - 1])
    # A well where the zone has all but pinched out says little about its thick parts.
    return there[zone - 1] + (t - here[zone - 1]) * squeeze, min(4 * squeeze, 1.0)


@kernel
def _carry(
    logs: Array,
    cover: Array,
    weights: Array,
    tops: Array,
    surfaces: Array,
    layering: Array,
    carried: Array,
    covered: Array,
) -> None:
    count = logs.shape[2]
    for n in range(len(weights)):
        zone, here = 0, surfaces[n]
        for t in range(count):
            while zone < len(here) and t >= here[zone]:
                zone += 1
            total, best = 1e-30, 0.0
            for well in range(len(logs)):
                match, present = _same_layer(t, zone, here, tops[well], layering[zone])
                match = min(max(match, 0.0), count - 1.001)
                first = int(match)
                share = match - first
                present *= cover[well, first] + share * (
                    cover[well, first + 1] - cover[well, first]
                )
                # Cubed, so that a log's faded end gives way to a well that is logged there.
                weight = weights[n, well] * present**3
                for curve in range(logs.shape[1]):
                    low, high = logs[well, curve, first], logs[well, curve, first + 1]
                    carried[n, curve, t] += weight * (low + share * (high - low))
                total += weight
                best = max(best, present)
            for curve in range(logs.shape[1]):
                carried[n, curve, t] *= best / total
            covered[n, t] = total
