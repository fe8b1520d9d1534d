"""Whether a tie can be believed."""

import logging
from collections.abc import Sequence

import numpy as np
from scipy import special

from avokit.core.arrays import Array
from avokit.tie.alignment import Correlogram
from avokit.tie.result import Tie, WellTie

logger = logging.getLogger(__name__)

_POOREST = 0.45  # below this a tie is poor however long it is
_BEST = 0.9  # and above this, all ties are as good as each other
_USUAL_SPREAD = 2.0  # the factor by which sound wells differ in signal-to-noise power
# Warnings start where a geophysicist would look again; none of these changes a result.
_MUCH_WORSE = 0.25
_ODD_PHASE_DEG = 45.0
_ODD_SCALE = 1.7
_VAGUE_PHASE_DEG = 25.0
_USED = " No well ties better than chance, so it is used all the same."
_LEFT_OUT = (
    " It is left out of the wavelets and the noise; set blind = true to leave it out of the "
    "background too."
)


def chance_correlation(
    length_ms: float, bandwidth_hz: float, trials: float, freedoms: float
) -> float:
    """Return the correlation that unrelated logs reach once in a hundred tries.

    They too get the best of `trials` shifts and traces, and `freedoms` fitted numbers.
    """
    samples = 2e-3 * bandwidth_hz * length_ms
    spare = max(samples - freedoms, 1)
    return float(np.sqrt(special.betainccinv(freedoms / 2, spare / 2, 0.01 / max(trials, 1))))


def is_poor(held_out: Array, chance: float) -> bool:
    """Return True if the stacks' mean held-out correlation is no better than chance, or low."""
    return not mean_correlation(held_out) >= max(chance, _POOREST)


def mean_correlation(correlations: Array) -> float:
    """Return the mean over the stacks that have a tie; zero if none has."""
    known = correlations[np.isfinite(correlations)]
    return float(known.mean()) if len(known) else 0.0


def reliabilities(ties: Sequence[WellTie]) -> list[float]:
    """Return each well's weight in the wavelets and the noise, from 0 to 1.

    A poor tie gets none, unless all are poor. Any other counts in full if its signal-to-noise
    ratio is near the median well's, and falls with the square of that ratio below.
    """
    squared = np.clip([mean_correlation(tie.held_out_correlation) for tie in ties], 0, _BEST) ** 2
    ratios = squared / (1 - squared)
    good = sorted(
        r for r, tie in zip(ratios, ties, strict=True) if not (tie.poor or tie.well.blind)
    )
    if not good:
        return [1.0] * len(ties)
    weights = np.minimum(_USUAL_SPREAD * ratios / good[len(good) // 2], 1) ** 2
    return [0.0 if tie.poor else float(weight) for tie, weight in zip(ties, weights, strict=True)]


def shift_error_ms(
    ties: Sequence[WellTie], lengths_ms: Sequence[float], bandwidth_hz: float
) -> float:
    """Return the standard error of a shift that is common to the wells, when the phase is free.

    Only the envelope tells the two apart, so the error falls with the bandwidth (White, 1980).
    """
    width = bandwidth_hz / 1000
    squared = np.clip([mean_correlation(tie.correlation) for tie in ties], 0.01, 0.99) ** 2
    evidence = np.sum(2 * width * np.array(lengths_ms) * squared / (1 - squared))
    return float(np.sqrt(12 / evidence) / (2 * np.pi * width))


def warn_about(tie: Tie, correlograms: Sequence[Correlogram], limits_ms: Sequence[float]) -> None:
    """Name each well whose tie is poor, or disagrees with the wavelets or the other wells."""
    best = max(mean_correlation(one.held_out_correlation) for one in tie.ties)
    for one, correlogram, limit in zip(tie.ties, correlograms, limits_ms, strict=True):
        name = one.well.name
        own = mean_correlation(one.held_out_correlation)
        strongest = np.abs(correlogram.evidence().sum(0)).argmax()
        turned = float(np.degrees(np.angle(correlogram.evidence()[:, strongest].sum())))
        possible = float(np.abs(correlogram.values[:, strongest].mean()))
        if abs(turned) > _ODD_PHASE_DEG and possible > max(one.chance_correlation, own + 0.05):
            logger.warning(
                "Well %s would tie better with the wavelets rotated by %+.0f degrees. Check the "
                "wavelets' phase, and this well's logs and checkshots.",
                name,
                turned,
            )
        if one.poor:
            logger.warning(
                "Well %s ties poorly: its held-out correlation is %.2f, and unrelated logs could "
                "reach %.2f. Check its position, checkshots and logs.%s",
                name,
                own,
                one.chance_correlation,
                "" if one.well.blind else _USED if one.reliability else _LEFT_OUT,
            )
        elif own < best - _MUCH_WORSE:
            logger.warning(
                "Well %s ties much worse than the best well: %.2f against %.2f. Its weight in the "
                "wavelets and the noise is %.2f.",
                name,
                own,
                best,
                one.reliability,
            )
        elif not 1 / _ODD_SCALE < (scale := _scale(one)) < _ODD_SCALE:
            logger.warning(
                "At well %s the seismic is %.2f times as strong as the wavelets predict.",
                name,
                scale,
            )
        if limit and abs(one.shift_ms) > 0.95 * limit:
            logger.warning(
                "Well %s was shifted by all that max_shift_ms allows, %g ms. Raise it.", name, limit
            )
    phase_deg = 0.18 * sum(tie.band_hz) * tie.shift_error_ms
    if phase_deg > _VAGUE_PHASE_DEG:
        logger.warning(
            "The ties cannot tell a shift from a phase rotation to better than %.1f ms, or %.0f "
            "degrees, so events in the result may be that far from the seismic's. Set shift_ms if "
            "it is known.",
            tie.shift_error_ms,
            min(phase_deg, 180),
        )
    for index, name in enumerate(tie.stack_names):
        if not any(one.weight[index].any() for one in tie.ties if not one.well.blind):
            logger.warning(
                "Stack %s has no live samples at any well's logs, so it is not used.", name
            )


def _scale(tie: WellTie) -> float:
    return float(
        np.sum(tie.weight * tie.seismic * tie.synthetic)
        / (np.sum(tie.weight * tie.synthetic**2) + 1e-300)
    )
