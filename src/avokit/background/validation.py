"""Each well predicted from the others: the model's error, and wells that do not belong."""

import logging
from collections.abc import Sequence

import numpy as np

from avokit.background.carrying import LayeredLogs
from avokit.background.weights import WellWeights
from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.signal import low_pass

logger = logging.getLogger(__name__)

_ASSUMED_SAMPLES = 8.0  # how many independent samples the single-well guess of the error is worth
_NOTABLE_OFFSET = np.array([0.07, 0.07, 0.03])  # in ln AI, ln Vp/Vs and ln density
_SHORTEST_OVERLAP_MS = 100.0  # over less, one bed that differs would pass for an offset
_LEAST_VARIANCE = 0.1  # of the sill, so that two wells side by side cannot inflate it


def error_covariance(
    wells: LayeredLogs, weights: WellWeights, high_cut_hz: tuple[float, float]
) -> Array:
    """Return the covariance (3, 3) of the model's error far from wells, by leaving each well out.

    The estimate starts from half the covariance of the logs' own low frequencies, which is all
    that a single well can give.
    """
    dt_ms = wells.time.dt_ms
    count = len(wells.logs)
    own = low_pass(wells.logs, dt_ms, *high_cut_hz).transpose(1, 0, 2)[:, wells.logged]
    total = _ASSUMED_SAMPLES * 0.5 * own @ own.T / own.shape[1]
    samples = _ASSUMED_SAMPLES
    independent = 0.5 * sum(high_cut_hz) * dt_ms / 1000  # each pair of wells is met twice
    for well in range(count if count > 1 else 0):
        shares, variance = weights.without(well).at(weights.positions_m[well])
        error, known = wells.residual(well, np.insert(shares, well, 0))
        error = low_pass(error, dt_ms, *high_cut_hz)[:, known]
        total += independent * error @ error.T / max(float(variance), _LEAST_VARIANCE)
        samples += independent * error.shape[1]
    return total / samples


def warn_about_trends(wells: LayeredLogs, names: Sequence[str]) -> None:
    """Name each well whose logs run above or below those of all the others, layer for layer."""
    offsets = np.full((len(names), len(names), 3), np.nan)
    for well, other in np.ndindex(offsets.shape[:2]):
        error, known = wells.residual(well, np.eye(len(names))[other])
        if well != other and known.sum() * wells.time.dt_ms > _SHORTEST_OVERLAP_MS:
            offsets[well, other] = np.median(error[:, known], 1)
    others = f"that of {names[1]}" if len(names) == 2 else "the other wells'"
    for well, name in enumerate(names[:1] if len(names) == 2 else names):
        against = offsets[well][np.isfinite(offsets[well, :, 0])]
        odd = np.all(against > _NOTABLE_OFFSET, 0) | np.all(against < -_NOTABLE_OFFSET, 0)
        for index in np.flatnonzero(odd) if len(against) else ():
            percent = 100 * np.expm1(np.median(against[:, index]))
            logger.warning(
                f"Well {name}'s {LABELS[PROPERTIES[index]]} runs {percent:+.0f} % from {others} in "
                "the same layers. If that is a logging fault and not geology, mend it or set "
                "blind = true: the background carries it into the result."
            )
