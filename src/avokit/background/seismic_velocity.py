"""The lowest frequencies between wells, from seismic velocities calibrated to the logs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from avokit.background.carrying import LayeredLogs
from avokit.conditioning.velocity import VelocityField
from avokit.core.arrays import Array
from avokit.core.grid import Grid
from avokit.core.signal import low_pass
from avokit.core.time import TimeAxis
from avokit.wells.extraction import WellPath
from avokit.wells.timed import TimedWell

_BAND_HZ = (2.0, 4.0)  # velocity analysis sees nothing finer
_RELIABILITY_SPREAD = 0.7  # standard deviation of its prior, whose mean of zero ignores them


@dataclass(frozen=True, eq=False)
class VelocityGuide:
    """Seismic interval velocities as a guide to the three properties between wells.

    The guide is ln Vint, low-passed and less its own trend in time. Only its difference from the
    same quantity carried from the wells is used, so a bias in the velocities does not reach the
    model.

    Attributes
    ----------
    gain : array (3,)
        Change of ln AI, ln Vp/Vs and ln density per unit of that difference.
    reliability : float
        How much of a change in the velocities the sonic logs confirm, from 0 to 1.
    """

    field: VelocityField
    time: TimeAxis
    trend: Array
    gain: Array
    reliability: float

    @classmethod
    def calibrate(
        cls,
        field: VelocityField,
        wells: Sequence[TimedWell],
        layered: LayeredLogs,
        weights: Array,
        grid: Grid,
    ) -> tuple["VelocityGuide", Array]:
        """Return the guide, and its values (well, time) along the wells.

        Each log's misfit is scaled by its entry in `weights` (well, 3).
        """
        time = layered.time
        bare = cls(field, time, trend=np.zeros(time.count), gain=np.zeros(3), reliability=0.0)
        paths = [WellPath.through(well, grid, time) for well in wells]
        along = np.array(
            [path.extract(lambda region: bare.at(grid[region])[:, :, None])[0] for path in paths]
        )
        used = layered.logged & np.isfinite(along)
        times = np.broadcast_to(time.times_ms, along.shape)
        parabola = np.polynomial.Polynomial.fit(times[used], along[used], 2)
        trend = parabola(np.clip(time.times_ms, times[used].min(), times[used].max()))
        along = np.nan_to_num(along - trend)
        smooth = low_pass(layered.logs, time.dt_ms, *_BAND_HZ).transpose(1, 0, 2)[:, used]
        scales = np.repeat(weights, used.sum(1), 0).T
        scales = np.minimum(scales, scales[0])  # every fit is against Vp, which AI stands for
        sonic = (smooth[0] - smooth[2]) * scales[0]
        seismic = along[used] * scales[0]
        independent = sum(_BAND_HZ) * time.dt_ms / 1000
        slope = seismic @ sonic / (seismic @ seismic + 1e-12)
        noise = np.sum((sonic - slope * seismic) ** 2) / (np.sum(scales[0] ** 2) + 1e-12)
        noise /= independent
        damped = seismic @ sonic / (seismic @ seismic + noise / _RELIABILITY_SPREAD**2 + 1e-12)
        reliability = float(np.clip(damped, 0, 1))
        # How the properties go with Vp is better known from all frequencies of the logs.
        detail = layered.logs.transpose(1, 0, 2)[:, used]
        vp = (detail[0] - detail[2]) * scales
        with_vp = np.sum(detail * scales * vp, 1) / (np.sum(vp**2, 1) + 1e-12)
        gain = reliability * with_vp
        return replace(bare, trend=trend, gain=gain, reliability=reliability), along

    def at(self, grid: Grid) -> Array:
        """Return the guide (inline, crossline, time)."""
        departure = np.log(self.field.at(grid, self.time)[1]) - self.trend.astype(np.float32)
        smooth = departure.reshape(-1, self.time.count) @ _band_filter(self.time)
        return smooth.reshape(departure.shape)


@lru_cache(maxsize=2)
def _band_filter(time: TimeAxis) -> Array:
    return low_pass(np.eye(time.count), time.dt_ms, *_BAND_HZ).astype(np.float32)
