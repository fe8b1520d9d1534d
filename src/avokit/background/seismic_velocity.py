"""Seismic velocities beside the sonic logs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avokit.background.carrying import LayeredLogs
from avokit.conditioning.velocity import VelocityField
from avokit.core.arrays import Array
from avokit.core.grid import Grid, Region
from avokit.core.signal import low_pass
from avokit.core.time import TimeAxis
from avokit.wells.extraction import WellPath
from avokit.wells.timed import TimedWell

BAND_HZ = (2.0, 4.0)  # velocity analysis sees nothing finer
_RELIABILITY_SPREAD = 0.7  # standard deviation of its prior, whose mean of zero ignores them


@dataclass(frozen=True, eq=False)
class VelocityFit:
    """How seismic interval velocities compare with the sonic logs, from top to base of the wells.

    Attributes
    ----------
    along : array (well, time)
        ln Vint along each well; NaN where that is off the survey.
    departure : array (well, time)
        The same, low-passed and less its own trend in time.
    with_vp : array (3,)
        Change of ln AI, ln Vp/Vs and ln density per unit of ln Vp.
    reliability : float
        How much of the departure the sonic logs confirm, from 0 to 1.
    """

    field: VelocityField
    along: Array
    departure: Array
    with_vp: Array
    reliability: float

    @classmethod
    def of(
        cls,
        field: VelocityField,
        wells: Sequence[TimedWell],
        layered: LayeredLogs,
        weights: Array,
        grid: Grid,
    ) -> "VelocityFit":
        """Fit the logs, each with its misfit scaled by its entry in `weights` (well, 3)."""
        time = layered.time

        def read(region: Region) -> Array:
            return np.log(field.at(grid[region], time)[1])[:, :, None]

        raw = np.array([WellPath.through(well, grid, time).extract(read)[0] for well in wells])
        used = layered.logged & np.isfinite(raw)
        along = np.nan_to_num(raw - parabola(raw, used, time))
        along = low_pass(along, time.dt_ms, *BAND_HZ)
        smooth = low_pass(layered.logs, time.dt_ms, *BAND_HZ).transpose(1, 0, 2)[:, used]
        scales = np.repeat(weights, used.sum(1), 0).T
        scales = np.minimum(scales, scales[0])  # every fit is against Vp, which AI stands for
        sonic = (smooth[0] - smooth[2]) * scales[0]
        seismic = along[used] * scales[0]
        independent = sum(BAND_HZ) * time.dt_ms / 1000
        slope = seismic @ sonic / (seismic @ seismic + 1e-12)
        noise = np.sum((sonic - slope * seismic) ** 2) / (np.sum(scales[0] ** 2) + 1e-12)
        noise /= independent
        damped = seismic @ sonic / (seismic @ seismic + noise / _RELIABILITY_SPREAD**2 + 1e-12)
        reliability = float(np.clip(damped, 0, 1))
        # How the properties go with Vp is better known from all frequencies of the logs.
        detail = layered.logs.transpose(1, 0, 2)[:, used]
        vp = (detail[0] - detail[2]) * scales
        with_vp = np.sum(detail * scales * vp, 1) / (np.sum(vp**2, 1) + 1e-12)
        return cls(field, raw, along, with_vp, reliability)


def parabola(values: Array, used: Array, time: TimeAxis) -> Array:
    """Return the parabola in time through the `used` values (well, time), level beyond them."""
    times = np.broadcast_to(time.times_ms, values.shape)[used]
    fitted = np.polynomial.Polynomial.fit(times, values[used], 2)
    return fitted(np.clip(time.times_ms, times.min(), times.max()))
