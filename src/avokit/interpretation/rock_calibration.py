"""One rock and its classes, calibrated on the cells that hold it."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.interpretation import fitting
from avokit.interpretation.beds import Cells
from avokit.interpretation.class_calibration import fit_classes
from avokit.interpretation.evaluation import density_porosity
from avokit.interpretation.labels import KINDS
from avokit.interpretation.residuals import (
    positive,
    second_moments,
)
from avokit.interpretation.rocks import Rock, logarithms
from avokit.interpretation.setting import PAY_SATURATION, Setting
from avokit.interpretation.template import Misfit, RockClass

logger = logging.getLogger(__name__)


class _Usual(NamedTuple):
    clay: float
    critical_porosity: float
    rate_per_km: float  # of compaction (Sclater and Christie, 1980)


_USUAL = {"sand": _Usual(0.1, 0.4, 0.27), "shale": _Usual(0.7, 0.6, 0.51)}
_LEAST_ROCK_M = 3.0
_ENOUGH_MEASURED_M = 10.0
_POOR_FIT = 0.12
_LEAST_SAND_POROSITY = 0.04  # below it, a small error in porosity swamps the effect of the fluid
# The errors that a predicted log brings to ln AI, ln Vp/Vs and ln density.
_PREDICTION_ERROR = {"vs": np.array([0, 0.05, 0]), "density": np.array([0.025, 0, 0.025])}


def calibrate_rock(
    name: str, cells: Cells, wanted: Sequence[str], setting: Setting
) -> tuple[Rock, list[RockClass], Misfit]:
    """Return a rock, those of its classes that are `wanted`, and its misfit."""
    labels = [label for label, (rock, _) in enumerate(KINDS.values()) if rock == name]
    # A class that forms no bed at all is noise in the labels.
    cells = cells[np.isin(cells.label, np.intersect1d(labels, cells.label[cells.interior]))]
    if cells.thickness_m.sum() < _LEAST_ROCK_M:
        raise InputError(
            f"The wells hold {cells.thickness_m.sum():.0f} m of {name} beds with a sonic log, "
            "too little for a template. Check clay_cutoff, and the clay, gamma-ray or facies logs."
        )
    cells, predicted = _measurements(name, cells)
    cells = _evaluated(name, cells, setting)
    if name == "sand" and np.nanmean(cells.porosity) < _LEAST_SAND_POROSITY:
        raise InputError(
            f"The wells' sand has a mean porosity of {np.nanmean(cells.porosity):.3f}, too little "
            "for fluid substitution. If its grains are denser than quartz, give a porosity log "
            "or the grain mineral."
        )
    rock, misfit = _fit_rock(name, cells, setting, predicted)
    kinds = fit_classes(rock, cells, labels, setting)
    unsure = sum(np.outer(_PREDICTION_ERROR[role], _PREDICTION_ERROR[role]) for role in predicted)
    kept = [replace(k, covariance=k.covariance + unsure) for k in kinds if k.name in wanted]
    for kind in kept:
        if not kind.logged_m:
            logger.warning("The wells hold no %s: it comes from fluid substitution.", kind.name)
    return rock, kept, misfit


def _measurements(name: str, cells: Cells) -> tuple[Cells, tuple[str, ...]]:
    """Let predictions count where too little was measured, and name those logs."""
    enough_m = min(_ENOUGH_MEASURED_M, cells.thickness_m.sum() / 2)
    short = cells.measured @ cells.thickness_m < enough_m
    predicted = tuple(role for role, row in (("vs", 1), ("density", 2)) if short[row])
    for role in predicted:
        logger.warning(
            "The wells have under %.0f m of measured %s in %s: the template rests on values "
            "predicted from Vp, which show no effect of the fluid.",
            enough_m,
            {"vs": "Vs"}.get(role, role),
            name,
        )
    return replace(cells, measured=cells.measured | short[:, None]), predicted


def _evaluated(name: str, cells: Cells, setting: Setting) -> Cells:
    """Give every cell its clay, saturation and total porosity."""
    clay = _filled(cells.clay, _USUAL[name].clay)
    water = np.ones(len(clay))
    for label, (_, fluid) in enumerate(KINDS.values()):
        own = cells.label == label
        if fluid != "brine":
            water[own] = _filled(cells.water_saturation[own], PAY_SATURATION)
    solid = (1 - clay) * setting.minerals["grain"].density + clay * setting.minerals["clay"].density
    density = np.where(cells.measured[2], np.exp(cells.log_elastic[2]), np.nan)
    fluid_density = np.asarray(setting.fluid(cells.label, water).density)
    porosity = density_porosity(density, solid, fluid_density)
    # A porosity log may be effective, and so leave out most of a shale's water.
    if name != "shale":
        porosity = np.where(np.isfinite(cells.porosity), cells.porosity, porosity)
    return replace(cells, clay=clay, water_saturation=water, porosity=porosity)


def _filled(values: Array, usual: float) -> Array:
    known = np.isfinite(values)
    return np.where(known, values, np.median(values[known]) if known.any() else usual)


def _fit_rock(
    name: str, cells: Cells, setting: Setting, predicted: tuple[str, ...]
) -> tuple[Rock, Misfit]:
    usual, grain = _USUAL[name], setting.minerals["grain"]
    fit = setting.frames[name] or fitting.friable_fit(usual.critical_porosity, cells.porosity)
    limits = fitting.porosity_limits(fit.frame, grain)
    cells = replace(cells, porosity=np.clip(cells.porosity, *limits))[np.isfinite(cells.porosity)]
    compaction = fitting.fit_compaction(cells, usual.rate_per_km, limits)
    clay = float(np.average(cells.clay, weights=cells.thickness_m))
    if np.count_nonzero(cells.interior) > 10:
        cells = cells[cells.interior]
    rock = Rock(fit.frame, compaction, clay, grain, setting.minerals["clay"])
    fluid = setting.fluid(cells.label, cells.water_saturation)
    pressure = setting.burial.pressure_mpa(cells.depth_m)
    rock = fitting.fit_frame(rock, fit, cells, fluid, pressure)
    model = rock.elastic(fluid, cells.porosity, pressure, cells.clay)
    errors = cells.velocity_logs() - np.log(model)
    vp, vs, density = np.sqrt(np.diag(second_moments(errors, cells.thickness_m)[0])).tolist()
    if max(vp, vs) > _POOR_FIT:
        logger.warning(
            "The template's %s misses the logs by %.0f %% in Vp and %.0f %% in Vs: it may be "
            "several rocks, or not the kind modelled. Its mean is corrected to the logs, but "
            "distrust what it says of other depths, porosities and fluids.",
            *(name, 100 * vp, 100 * vs),
        )
    rest = cells.measurements() - logarithms(model)
    span = float(cells.depth_m.min()), float(cells.depth_m.max())
    covariance = positive(second_moments(rest, cells.thickness_m)[0])
    return rock, Misfit(vp, vs, density, covariance, span, predicted)
