"""The template linearised and inverted: porosity, clay and saturation from elastic values.

Properties are in the order of `NAMES`, and elastic values are ln AI, ln Vp/Vs and ln density.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.rockphysics import BRINE, quiet
from avokit.templates.template import Template

NAMES = ("porosity", "clay", "water_saturation")

# Assumed prior standard deviations between beds of one class.
_CLAY_SPREAD = 0.25  # times sqrt(c (1 - c)), the most that a fraction of mean c can have
_LEAST_SPREAD = 0.005  # so that neither porosity nor clay is ever taken as exactly known
_SATURATION_SPREAD = 0.1

# Seismic cannot tell low from high saturation, so pay gets even odds of having any saturation
# that looks like the wells'.
_LOW_SATURATION_CHANCE = 0.5
_CLAY_DENSITY_ERROR = 0.1  # g/cm3; dry clays span about 2.6 to 2.9
_USUAL_MISFIT = np.diag([0.05, 0.05, 0.02]) ** 2  # of a rock that no well calibrated


class ClassResponse(NamedTuple):
    """Within a class, the properties are `usual` + `gain` @ (inverted values - their trend).

    Attributes
    ----------
    usual, variance : arrays (property, time)
    gain : array (property, elastic, time)
    hidden : array (property,)
        More variance, from low saturations that seismic cannot tell from the class's own.
    """

    usual: Array
    gain: Array
    variance: Array
    hidden: Array


@quiet()
def class_response(
    template: Template, name: str, depth_m: Array, scatter_gain: Array, scatter_error: Array
) -> ClassResponse:
    """Return the Gaussian posterior of one class at each of the depths.

    A bed's elastic values depart from their trend by d = J x + e. Here x is the departure of its
    properties, with prior covariance S, and e is the template's misfit, with covariance M. The
    posterior mean of x is B d, with B = S J' (J S J' + M)^-1, and its covariance is S - B J S.
    The inversion gives d with an error of covariance E, `scatter_error`, which adds B E B'.
    """
    kind = template[name]
    rock = template.rocks[kind.rock]
    misfit = template.misfit.get(kind.rock)
    properties = rock.compaction(depth_m), rock.clay, kind.water_saturation
    usual = np.array(np.broadcast_arrays(*properties), float)
    spread = np.maximum(
        [rock.compaction.spread, _CLAY_SPREAD * np.sqrt(rock.clay * (1 - rock.clay)), 0],
        [_LEAST_SPREAD, _LEAST_SPREAD, _SATURATION_SPREAD if kind.hydrocarbon else 0],
    )
    limits = np.array([rock.compaction.limits, (0, 1), (0, 1)])
    slopes = _slopes(lambda x: template.log_elastic(name, depth_m, *x), usual, spread, limits)
    cross = slopes * spread**2
    total = cross @ slopes.mT + (misfit.covariance if misfit else _USUAL_MISFIT)
    inverse = np.linalg.solve(total, cross).mT
    posterior = np.diag(spread**2) - inverse @ cross + inverse @ scatter_error @ inverse.mT
    variance = np.einsum("tpp->pt", posterior).copy()
    # The template's porosity in clay rests on the density log and on an assumed clay mineral.
    contrast = rock.solid().density - BRINE.density
    variance[0] += (_CLAY_DENSITY_ERROR * rock.clay * (1 - usual[0]) / contrast) ** 2
    gain = np.moveaxis(inverse @ scatter_gain, 0, -1)
    hidden = _LOW_SATURATION_CHANCE * _unresolved_saturation(template, name) ** 2 / 3
    return ClassResponse(usual, gain, variance, np.array([0, 0, hidden]))


def _slopes(model: Callable[[Array], Array], usual: Array, spread: Array, limits: Array) -> Array:
    """Return J (time, elastic, property), as chords over one standard deviation either way."""
    slopes = np.zeros((usual.shape[1], 3, 3))
    for index in np.flatnonzero(spread):
        low = usual.copy()
        high = usual.copy()
        low[index] = np.maximum(usual[index] - spread[index], limits[index, 0])
        high[index] = np.minimum(usual[index] + spread[index], limits[index, 1])
        change = model(high) - model(low)
        slopes[:, :, index] = (change / np.maximum(high[index] - low[index], 1e-9)).T
    return np.nan_to_num(slopes)  # where the frame has no value, the prior stands


def _unresolved_saturation(template: Template, name: str) -> float:
    """Return how far Sw can rise before Vp/Vs is nearer the wet rock's than the class's own."""
    kind = template[name]
    if kind.hydrocarbon is None:
        return 0.0
    water = np.linspace(kind.water_saturation, 1, 200)
    ratio = template.log_elastic(name, template.reference_depth_m, water_saturation=water)[1]
    alike = np.abs(ratio - ratio[0]) <= np.abs(ratio - ratio[-1])
    return float(water[alike].max(initial=water[0]) - water[0])
