"""The template turned round: what a bed's elastic departure says of its pores and its clay.

Properties are in the order of `NAMES`, and elastic values are ln AI, ln Vp/Vs and ln density.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.rockphysics import BRINE, quiet
from avokit.templates.template import Template

NAMES = ("porosity", "clay", "water_saturation")

_CLAY_SPREAD = 0.25  # of the widest that a fraction with the rock's mean can have
_LEAST_SPREAD = 0.005
_SATURATION_SPREAD = 0.1  # between beds of pay like the wells'
_LOW_SATURATION_CHANCE = 0.5  # that pay is not like the wells', but any that looks like it
_CLAY_DENSITY_ERROR = 0.1  # g/cm3; dry clays span about 2.6 to 2.9
_USUAL_MISFIT = np.diag([0.05, 0.05, 0.02]) ** 2  # of a rock that no well calibrated


class ClassResponse(NamedTuple):
    """Within a class, the properties are `usual` + `gain` @ (result - weighted trends).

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


def class_response(
    template: Template, name: str, depth_m: Array, scatter_gain: Array, scatter_error: Array
) -> ClassResponse:
    """Return the Gaussian posterior of one class at each of the depths.

    A bed departs from its trend by d = J x + e, where x has the prior covariance S and e that of
    the template's misfit, M. So x is B d with B = S J' (J S J' + M)^-1, give or take S - B J S.
    The inversion knows d only to `scatter_error`, E, which adds B E B'.
    """
    kind = template[name]
    rock, misfit = template.rocks[kind.rock], template.misfit.get(kind.rock)
    usual = np.array(
        np.broadcast_arrays(rock.compaction(depth_m), rock.clay, kind.water_saturation), float
    )
    spread = np.maximum(
        [rock.compaction.spread, _CLAY_SPREAD * np.sqrt(rock.clay * (1 - rock.clay)), 0],
        [_LEAST_SPREAD, _LEAST_SPREAD, _SATURATION_SPREAD if kind.hydrocarbon else 0],
    )
    limits = np.array([rock.compaction.limits, (0, 1), (0, 1)])
    slopes = _slopes(lambda x: template.log_elastic(name, depth_m, *x), usual, spread, limits)
    shared = slopes * spread**2
    total = shared @ slopes.mT + (misfit.covariance if misfit else _USUAL_MISFIT)
    back = np.linalg.solve(total, shared).mT
    left = np.diag(spread**2) - back @ shared + back @ scatter_error @ back.mT
    variance = np.einsum("tpp->pt", left).copy()
    # The template's porosity in clay rests on the density log and on an assumed clay mineral.
    contrast = rock.solid().density - BRINE.density
    variance[0] += (_CLAY_DENSITY_ERROR * rock.clay * (1 - usual[0]) / contrast) ** 2
    gain = np.moveaxis(back @ scatter_gain, 0, -1)
    hidden = _LOW_SATURATION_CHANCE * _look_alike_range(template, name) ** 2 / 3
    return ClassResponse(usual, gain, variance, np.array([0, 0, hidden]))


def _slopes(model: Callable[[Array], Array], usual: Array, spread: Array, limits: Array) -> Array:
    """Return J (time, elastic, property), as chords over one standard deviation either way."""
    slopes = np.zeros((usual.shape[1], 3, 3))
    for index in np.flatnonzero(spread):
        low, high = usual.copy(), usual.copy()
        low[index] = np.maximum(usual[index] - spread[index], limits[index, 0])
        high[index] = np.minimum(usual[index] + spread[index], limits[index, 1])
        with quiet():
            change = model(high) - model(low)
        slopes[:, :, index] = (change / np.maximum(high[index] - low[index], 1e-9)).T
    return np.nan_to_num(slopes)  # where the frame has no value, the prior stands


def _look_alike_range(template: Template, name: str) -> float:
    """Return how much more water leaves Vp/Vs nearer to the class's own than to the wet rock's."""
    kind = template[name]
    if kind.hydrocarbon is None:
        return 0.0
    water = np.linspace(kind.water_saturation, 1, 200)
    with quiet():
        ratio = template.log_elastic(name, template.reference_depth_m, water_saturation=water)[1]
    alike = np.abs(ratio - ratio[0]) <= np.abs(ratio - ratio[-1])
    return float(water[alike].max(initial=water[0]) - water[0])
