"""Logs carried along the layering to other traces."""

from dataclasses import dataclass, replace

import numpy as np

from avokit.background.framework import BASE, TOP
from avokit.background.weights import WellWeights
from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.time import TimeAxis

# A well's zone that is thinner than this share of the trace's has all but pinched out, and says
# little about the thick parts; the well's weight falls in proportion.
_PINCHING_OUT = 0.25


@dataclass(frozen=True, eq=False)
class LayeredLogs:
    """The wells' logs, with what places them in the layering.

    Attributes
    ----------
    logs : array (well, 3, time)
        Departures from the compaction trend.
    cover : array (well, time)
        One where the logs were measured, fading to zero beyond.
    tops : array (well, horizon)
        The horizons' times at the wells, in ms.
    layering : array (zone,)
        As in `Framework`.
    """

    logs: Array
    cover: Array
    tops: Array
    layering: Array
    time: TimeAxis

    @property
    def logged(self) -> Array:
        """True (well, time) where the logs were measured."""
        return self.cover > 0.999

    def carry(
        self, weights: Array, surfaces: Array, trust: Array | None = None
    ) -> tuple[Array, Array]:
        """Return the weighted mean of the logs (trace, 3, time), and the weight that had logs.

        `weights` is (trace, well), and `surfaces` (trace, horizon) holds the horizons' times.
        Where a well alone has logs, they are scaled by its `trust`, towards the trend.
        """
        trust = np.ones(len(self.logs)) if trust is None else trust
        carried = np.zeros((len(weights), *self.logs.shape[1:]), np.float32)
        covered = np.zeros((len(weights), self.time.count), np.float32)
        in_samples = ((x - self.time.start_ms) / self.time.dt_ms for x in (self.tops, surfaces))
        inputs = (self.logs, self.cover, weights, trust, *in_samples)
        _carry(*(np.ascontiguousarray(x, float) for x in inputs), self.layering, carried, covered)
        return carried, covered

    def interpolate(
        self,
        weights: WellWeights,
        trust: Array,
        points_m: Array,
        surfaces: Array,
        faults: Array | float = 0.0,
    ) -> tuple[Array, Array, Array]:
        """Return what `carry` does at points (trace, 2), and the relative variance (trace,).

        `trust` is (well, 3). The cover and the variance are those of the worst known property.
        `faults` is as for `WellWeights.at`.
        """
        if np.all(trust == trust[:, :1]):
            shares, variance = weights.at(points_m, trust[:, 0], faults)
            return *self.carry(shares, surfaces, trust[:, 0]), variance
        singly = [
            replace(self, logs=self.logs[:, [index]]).interpolate(
                weights, trust[:, [index]], points_m, surfaces, faults
            )
            for index in range(trust.shape[1])
        ]
        carried, covered, variances = zip(*singly, strict=True)
        return np.concatenate(carried, 1), np.min(covered, 0), np.max(variances, 0)


@kernel
def _same_layer(t: int, zone: int, here: Array, there: Array, style: int) -> tuple[float, float]:
    """Return the well's sample in the same layer as the trace's sample `t`, and a weight for it.

    `here` and `there` are the horizons at the trace and at the well, in samples. The weight is
    zero if the well lacks that layer.
    """
    if len(here) == 0:
        return float(t), 1.0
    if style == TOP:
        match = there[zone - 1] + t - here[zone - 1]
        return match, 1.0 if zone == len(here) or match <= there[zone] else 0.0
    if style == BASE:
        match = there[zone] + t - here[zone]
        return match, 1.0 if zone == 0 or match >= there[zone - 1] else 0.0
    squeeze = (there[zone] - there[zone - 1]) / (here[zone] - here[zone - 1])
    return there[zone - 1] + (t - here[zone - 1]) * squeeze, min(squeeze / _PINCHING_OUT, 1.0)


@kernel
def _carry(
    logs: Array,
    cover: Array,
    weights: Array,
    trust: Array,
    tops: Array,
    surfaces: Array,
    layering: Array,
    carried: Array,
    covered: Array,
) -> None:
    count = logs.shape[2]
    for n in range(len(weights)):
        zone = 0
        here = surfaces[n]
        for t in range(count):
            while zone < len(here) and t >= here[zone]:
                zone += 1
            total = 1e-30
            best = 0.0
            for well in range(len(logs)):
                match, present = _same_layer(t, zone, here, tops[well], layering[zone])
                match = min(max(match, 0.0), count - 1.001)
                first = int(match)
                share = match - first
                low = cover[well, first]
                high = cover[well, first + 1]
                present *= low + share * (high - low)
                # Cubed, so that a log's faded end gives way to a well that is logged there.
                weight = weights[n, well] * present**3
                for curve in range(logs.shape[1]):
                    low = logs[well, curve, first]
                    high = logs[well, curve, first + 1]
                    carried[n, curve, t] += weight * (low + share * (high - low))
                total += weight
                best = max(best, present * trust[well])
            for curve in range(logs.shape[1]):
                carried[n, curve, t] *= best / total
            covered[n, t] = total
