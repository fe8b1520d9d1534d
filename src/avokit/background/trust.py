"""How far each well's logs are believed, judged by the wells around it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist

from avokit.background.carrying import LayeredLogs
from avokit.background.comparison import Difference, compare_wells, least_shared
from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.errors import InputError
from avokit.wells.timed import TimedWell, WellSamples

logger = logging.getLogger(__name__)

GivenWeights = Mapping[str, float | Mapping[str, float]]  # by well: one, or some by property

# These limits are judgements. Within them a well keeps its whole weight.
_NOTABLE_OFFSET = np.array([0.07, 0.07, 0.03])  # in ln AI, ln Vp/Vs and ln density
_NOTABLE_ROUGHNESS = np.log(2)  # twice the RMS of the neighbours' detail
_FALL = 4  # weight is (limit / difference) to this power, so a worse fault does less harm
_GARDNER_EXPONENTS = (0.125, 0.5)  # within a factor of two of Gardner's 0.25


@dataclass(frozen=True, eq=False)
class Trust:
    """What is made of the wells' logs; each array is (well, 3), for AI, Vp/Vs and density.

    Attributes
    ----------
    weights
        In the background, from 0 to 1.
    prior_weights
        In the prior. That rests on a log's detail, which a wrong level does not spoil.
    disputed
        The offset of the logarithms that is kept out of the model, and yet may be geology.
    """

    weights: Array
    prior_weights: Array
    disputed: Array


def weigh_wells(
    layered: LayeredLogs,
    samples: Sequence[WellSamples],
    places_m: Array,
    names: Sequence[str],
    given: Array,
) -> Trust:
    """Weigh down, and name, each log that contradicts all of its neighbours from top to base.

    `given` (well, 3) holds the user's own weights, and NaN where they are to be found.
    """
    weights = np.ones((len(names), 3))
    prior_weights = np.ones((len(names), 3))
    disputed = np.zeros((len(names), 3))
    for well, (levels, roughness) in enumerate(compare_wells(layered, samples, places_m)):
        offset = np.array([level.typical for level in levels])
        excess = np.array([_unexplained(level, well, places_m) for level in levels])
        geology = _like_compaction(offset)
        by_level = np.where(geology, 1, _weight(np.abs(excess) / _NOTABLE_OFFSET))
        by_level[0] = min(by_level[0], by_level[2])  # AI is made from the density log
        rougher = np.array([detail.against_all for detail in roughness])
        by_roughness = _weight(np.exp(rougher - _NOTABLE_ROUGHNESS))
        automatic = np.isnan(given[well])
        weights[well] = np.where(automatic, np.minimum(by_level, by_roughness), given[well])
        prior_weights[well] = np.where(automatic, by_roughness, given[well])
        disputed[well] = automatic * (1 - by_level) * offset
        for index in np.flatnonzero(automatic):
            log = f"Well {names[well]}'s {LABELS[PROPERTIES[index]]}"
            if by_roughness[index] < by_level[index]:
                _warn_of_roughness(log, roughness[index], by_roughness[index])
            elif by_level[index] < 1:
                _warn_of_lost_weight(log, offset[index], by_level[index])
            elif abs(least_shared(levels[index].median)) > _NOTABLE_OFFSET[index]:
                _warn_of_kept_weight(log, levels[index], well, names)
    if not weights.any(0).all():
        label = LABELS[PROPERTIES[weights.any(0).argmin()]]
        raise InputError(f"well_weights leaves no well with any weight for {label}. Raise one.")
    return Trust(weights / weights.max(0), prior_weights / prior_weights.max(0), disputed)


def given_weights(given: GivenWeights | None, wells: Sequence[TimedWell]) -> Array:
    """Return the user's weights (well, 3) for the wells that are not blind; NaN where not set."""
    table = {well.name: np.full(3, np.nan) for well in wells}
    for name, entry in (given or {}).items():
        if name not in table:
            raise InputError(f"well_weights names {name}, but the wells are {', '.join(table)}.")
        by_property = entry if isinstance(entry, Mapping) else dict.fromkeys(PROPERTIES, entry)
        for key, weight in by_property.items():
            if key not in PROPERTIES or not 0 <= weight <= 1:
                raise InputError(
                    f"well_weights gives {name} {entry}. Give one weight from 0 to 1, or one for "
                    f"any of {', '.join(PROPERTIES)}."
                )
            table[name][PROPERTIES.index(key)] = weight
    return np.array([table[well.name] for well in wells if not well.blind])


def _unexplained(difference: Difference, well: int, places_m: Array) -> float:
    """Return how much of a difference from all neighbours no lateral trend accounts for."""
    if not (shared := difference.against_all):
        return 0.0
    usable = np.isfinite(difference.throughout)
    others_m = places_m[difference.neighbours[usable]]
    apart_m = np.maximum(pdist(others_m), 1)
    away_m = np.linalg.norm(others_m - places_m[well], axis=1).min()
    # Pairs in random directions show half of a gradient's square.
    gradient = np.sqrt(2 * np.sum(pdist(difference.median[usable, None]) ** 2) / np.sum(apart_m**2))
    beyond_trend = np.sign(shared) * max(abs(shared) - gradient * away_m, 0)
    # A cluster says less about a well far outside it; rock is taken to drift as a random walk.
    return float(beyond_trend / np.sqrt(max(away_m / apart_m.max(), 1)))


def _like_compaction(offset: Array) -> Array:
    """Return which of the three offsets are borne out by the well's other logging tools.

    Harder rock is faster, denser by Gardner's relation, and lower in Vp/Vs. A fault in one tool
    does not move the others.
    """
    ai, vpvs, density = offset
    vp = ai - density
    low, high = _GARDNER_EXPONENTS
    together = low * vp**2 < density * vp < high * vp**2
    return np.array([together, together and -2 * vp**2 < vpvs * vp < 0, together])


def _weight(over_limit: Array) -> Array:
    return np.maximum(over_limit, 1) ** -_FALL


def _warn_of_roughness(log: str, roughness: Difference, weight: float) -> None:
    logger.warning(
        f"{log} varies {np.exp(roughness.typical):.1f} times as much as the other wells' in the "
        f"same layers, so its weight in the background and the prior is {weight:.2f}. Mend the "
        "log, or set its well_weights to 1 if that is geology."
    )


def _warn_of_lost_weight(log: str, offset: float, weight: float) -> None:
    logger.warning(
        f"{log} runs {100 * np.expm1(offset):+.0f} % from the other wells' in the same layers, so "
        f"its weight in the background is {weight:.2f}, and the uncertainty around it is wider. "
        "Mend the log, or set its well_weights to 1 if that is geology."
    )


def _warn_of_kept_weight(log: str, level: Difference, well: int, names: Sequence[str]) -> None:
    if len(level.neighbours) > 1:
        others = "the other wells'"
        reason = "That may be a lateral trend or a thick body, so it keeps its weight."
    elif len(names) == 2 and well == 1:
        return  # said already, of the first
    else:
        others = f"that of {names[level.neighbours[0]]}"
        reason = "Two wells cannot show which is wrong, so neither loses weight for it."
    logger.warning(
        f"{log} runs {100 * np.expm1(level.typical):+.0f} % from {others} in the same layers. "
        f"{reason} If it is a logging fault, mend it or lower the well's well_weights: the "
        "background carries it into the result."
    )
