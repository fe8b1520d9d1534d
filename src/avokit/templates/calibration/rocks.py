"""One rock and its classes, calibrated on the cells that hold it."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.petrophysics import density_porosity
from avokit.templates.beds import Cells
from avokit.templates.calibration import fitting
from avokit.templates.calibration.classes import fit_classes
from avokit.templates.calibration.residuals import positive_definite, second_moments
from avokit.templates.frames import frame_fit, usual_models
from avokit.templates.kinds import PAY_SATURATION, SHALE, family_of, hydrocarbon_of, rock_of
from avokit.templates.rocks import Rock, logarithms
from avokit.templates.setting import Setting
from avokit.templates.template import Misfit, RockClass

logger = logging.getLogger(__name__)

LEAST_ROCK_M = 3.0  # three cells; a frame has two parameters or more

_ENOUGH_MEASURED_M = 10.0  # with less of a log, as in one thin bed, its predictions count too
_POOR_FIT = 0.12  # warn above this relative misfit, three times that of a good fit
_LEAST_FITTED_CLAY = 0.2  # with less, the clay's moduli would only soak up other errors
_GASSMANN_POROSITY = 0.08  # below it, a small error in porosity swamps the effect of the fluid
# The errors that a predicted log brings to ln AI, ln Vp/Vs and ln density.
_PREDICTION_ERROR = {"vs": np.array([0, 0.05, 0]), "density": np.array([0.025, 0, 0.025])}


def rock_cells(name: str, cells: Cells, setting: Setting) -> Cells:
    """Return the cells of a rock. A class that forms no bed at all is noise in the labels."""
    bedded = np.intersect1d(_labels(name, setting), cells.label[cells.interior])
    return cells[np.isin(cells.label, bedded)]


def calibrate_rock(
    name: str, cells: Cells, wanted: Sequence[str], setting: Setting
) -> tuple[Rock, list[RockClass], Misfit]:
    """Return a rock, those of its classes that are `wanted`, and its misfit."""
    cells, predicted = _measurements(name, cells)
    cells = with_porosity(name, cells, setting)
    known = cells[np.isfinite(cells.porosity)]
    rock = _fit_rock(name, known, setting)
    kinds = fit_classes(rock, cells, _labels(name, setting), setting)
    error = sum(np.outer(_PREDICTION_ERROR[role], _PREDICTION_ERROR[role]) for role in predicted)
    kept = [replace(k, covariance=k.covariance + error) for k in kinds if k.name in wanted]
    for kind in kept:
        if not kind.logged_m:
            logger.warning("The wells hold no %s: it comes from fluid substitution.", kind.name)
    if len(kept) > 1 and rock.compaction.porosity < _GASSMANN_POROSITY:
        logger.warning(
            "The template's %s has a porosity of only %.3f. In such rock the effect of the fluid "
            "rests on the pores' shape and the mineral: do not rely on telling pay from brine.",
            *(name, rock.compaction.porosity),
        )
    return rock, kept, _misfit(name, rock, bed_interiors(known), setting, predicted)


def with_porosity(name: str, cells: Cells, setting: Setting) -> Cells:
    """Give every cell its clay, saturation and, where a log allows, total porosity."""
    family = family_of(name)
    grain, clay_mineral = setting.solids(name)
    clay = _filled(cells.clay, family.clay)
    water = np.ones(len(cells.clay))
    for label in np.unique(cells.label):
        if hydrocarbon_of(setting.names[label]):
            own = cells.label == label
            water[own] = _filled(cells.water_saturation[own], PAY_SATURATION)
    cells = replace(cells, clay=clay, water_saturation=water)
    solid = (1 - clay) * grain.density + clay * clay_mineral.density
    density = np.where(cells.measured[2], np.exp(cells.log_elastic[2]), np.nan)
    porosity = density_porosity(density, solid, setting.fluid(cells).density)
    # A porosity log may be effective, and so leave out most of a shale's water.
    if family is not SHALE:
        porosity = np.where(np.isfinite(cells.porosity), cells.porosity, porosity)
    return replace(cells, porosity=np.clip(porosity, 0.01, 0.78))


def bed_interiors(cells: Cells) -> Cells:
    """Return the cells away from bed boundaries, if there are enough of them."""
    return cells[cells.interior] if np.count_nonzero(cells.interior) > 10 else cells


def _labels(name: str, setting: Setting) -> list[int]:
    return [label for label, kind in enumerate(setting.names) if rock_of(kind) == name]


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


def _filled(values: Array, usual: float) -> Array:
    known = np.isfinite(values)
    return np.where(known, values, np.median(values[known]) if known.any() else usual)


def _fit_rock(name: str, cells: Cells, setting: Setting) -> Rock:
    family = family_of(name)
    samples = fitting.thinned_samples(bed_interiors(cells), setting)
    compaction = fitting.fit_porosity_trend(cells, family.rate_per_km)
    chosen = setting.frames.get(name)
    choices = usual_models(family, compaction.porosity) if chosen is None else [chosen]
    fits = [frame_fit(choice, family, samples.porosity.max()) for choice in choices]
    clay = float(np.average(cells.clay, weights=cells.thickness_m))
    rock = Rock(fits[0].frame, compaction, clay, *setting.solids(name))
    free_clay = "clay" not in setting.minerals and clay > _LEAST_FITTED_CLAY and bool(fits[0].free)
    rock = fitting.choose_frame(rock, fits, samples, free_clay).within_range()
    low, high = rock.compaction.limits
    if not low - 0.01 <= compaction.porosity <= high:
        logger.warning(
            "The frame of %s holds porosities from %.2f to %.2f, but the logs have %.2f. Choose "
            "another frame.",
            *(name, low, high, compaction.porosity),
        )
    return rock


def _misfit(
    name: str, rock: Rock, cells: Cells, setting: Setting, predicted: tuple[str, ...]
) -> Misfit:
    porosity = np.clip(cells.porosity, *rock.compaction.limits)
    pressure = setting.burial.pressure_mpa(cells.depth_m)
    model = rock.elastic(setting.fluid(cells), porosity, pressure, cells.clay)
    errors = cells.velocity_logs() - np.log(model)
    vp, vs, density = np.sqrt(np.diag(second_moments(errors, cells.thickness_m)[0])).tolist()
    if max(vp, vs) > _POOR_FIT:
        logger.warning(
            "The template's %s misses the logs by %.0f %% in Vp and %.0f %% in Vs: it may be "
            "several rocks, or not the kind modelled. Its mean is corrected to the logs, but "
            "distrust what it says of other depths, porosities and fluids. Calibrate on one "
            "formation with interval_m, or give facies codes.",
            *(name, 100 * vp, 100 * vs),
        )
    residuals = cells.measurements() - logarithms(model)
    return Misfit(
        vp=vp,
        vs=vs,
        density=density,
        covariance=positive_definite(second_moments(residuals, cells.thickness_m)[0]),
        depth_m=(float(cells.depth_m.min()), float(cells.depth_m.max())),
        predicted=predicted,
    )
