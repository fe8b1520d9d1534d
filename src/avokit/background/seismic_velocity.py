"""The lowest frequencies between wells, from seismic velocities calibrated to the logs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from avokit.conditioning.velocity import VelocityField
from avokit.core.arrays import Array
from avokit.core.grid import Grid
from avokit.core.signal import low_pass
from avokit.core.time import TimeAxis
from avokit.wells.extraction import WellPath
from avokit.wells.timed import TimedWell

_BAND_HZ = (2.0, 4.0)  # velocity analysis sees nothing finer
_RELIABILITY_SPREAD = 0.7  # of the prior, which is centred on "tells nothing"


@dataclass(frozen=True, eq=False)
class VelocityGuide:
    """Smooth ln Vint less its own trend in time, and what it says of the three properties.

    Only its difference from the same quantity carried from the wells is used, so a bias in the
    velocities does not reach the model.

    Attributes
    ----------
    gain : array (3,)
        Change of ln AI, ln Vp/Vs and ln density per unit of that difference.
    reliability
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
        logs: Array,
        logged: Array,
        grid: Grid,
        time: TimeAxis,
    ) -> tuple["VelocityGuide", Array]:
        """Return the guide and its values (well, time), from detrended logs (well, 3, time)."""
        bare = cls(field, time, np.zeros(time.count), np.zeros(3), 0.0)
        paths = [WellPath.through(well, grid, time) for well in wells]
        along = np.array(
            [path.extract(lambda region: bare.at(grid[region])[:, :, None])[0] for path in paths]
        )
        used = logged & np.isfinite(along)
        times = np.broadcast_to(time.times_ms, along.shape)
        parabola = np.polynomial.Polynomial.fit(times[used], along[used], 2)
        trend = parabola(np.clip(time.times_ms, times[used].min(), times[used].max()))
        along = np.nan_to_num(along - trend)
        smooth = low_pass(logs, time.dt_ms, *_BAND_HZ).transpose(1, 0, 2)[:, used]
        sonic, seismic = smooth[0] - smooth[2], along[used]
        independent = sum(_BAND_HZ) * time.dt_ms / 1000
        slope = seismic @ sonic / (seismic @ seismic + 1e-12)
        noise = np.mean((sonic - slope * seismic) ** 2) / independent
        reliability = float(
            np.clip(
                seismic @ sonic / (seismic @ seismic + noise / _RELIABILITY_SPREAD**2 + 1e-12), 0, 1
            )
        )
        # How the properties go with Vp is better known from all frequencies of the logs.
        detail = logs.transpose(1, 0, 2)[:, used]
        with_vp = detail @ (detail[0] - detail[2]) / (np.sum((detail[0] - detail[2]) ** 2) + 1e-12)
        return cls(field, time, trend, reliability * with_vp, reliability), along

    def at(self, grid: Grid) -> Array:
        """Return the guide (inline, crossline, time)."""
        departure = np.log(self.field.at(grid, self.time)[1]) - self.trend.astype(np.float32)
        return (departure.reshape(-1, self.time.count) @ _band_filter(self.time)).reshape(
            departure.shape
        )


@lru_cache(maxsize=2)
def _band_filter(time: TimeAxis) -> Array:
    return low_pass(np.eye(time.count), time.dt_ms, *_BAND_HZ).astype(np.float32)
