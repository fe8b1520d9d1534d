"""The result along each well, and how it compares with the logs."""

from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import PROPERTIES
from avokit.core.signal import band_pass, correlation, fill_gaps, low_pass
from avokit.wells.timed import TimedWell, WellSamples

_SHORTEST_SCORE_MS = 60.0


@dataclass(frozen=True, eq=False)
class WellResult:
    """Logarithms of the three properties along a well, each (3, time), NaN outside the survey.

    `log_std` is the posterior standard deviation; `codes` (time,) are the classified facies and
    `log_codes` the logs' own, both counted from 1 with 0 for unknown.
    """

    well: TimedWell
    logs: WellSamples
    background: Array
    inverted: Array
    log_std: Array
    codes: Array | None = None
    log_codes: Array | None = None

    def scores(self, band_hz: tuple[float, float]) -> dict[str, dict[str, float | None]]:
        """Return the scores of the inversion, and of the background alone, for each property."""
        scores: dict[str, dict[str, float | None]] = {}
        for index, name in enumerate(PROPERTIES):
            scores[name] = {}
            for prefix, estimate in (("", self.inverted), ("background_", self.background)):
                values = compare(self.logs, index, estimate[index], band_hz)
                scores[name] |= {prefix + key: value for key, value in values.items()}
        return scores


def compare(
    logs: WellSamples, index: int, estimate: Array, band_hz: tuple[float, float]
) -> dict[str, float | None]:
    """Score one property where it was measured; None where too little was.

    `in_band_r` is the correlation within `band_hz`, where a background earns little.
    `error_percent` is the RMS error of the absolute property, below the top of that band.
    """
    dt_ms, used = logs.time.dt_ms, logs.measured[index] & np.isfinite(estimate)
    if used.sum() * dt_ms < _SHORTEST_SCORE_MS:
        return {"in_band_r": None, "error_percent": None}
    both = np.array(
        [fill_gaps(np.where(used, x, np.nan)) for x in (logs.log_elastic[index], estimate)]
    )
    log, found = band_pass(both, dt_ms, *band_hz)
    in_band = float(correlation(log, found, used))
    error = low_pass(both[1] - both[0], dt_ms, band_hz[1], 1.4 * band_hz[1])[used]
    return {
        "in_band_r": round(in_band, 3) if np.isfinite(in_band) else None,
        "error_percent": round(100 * float(np.sqrt(np.mean(error**2))), 2),
    }
