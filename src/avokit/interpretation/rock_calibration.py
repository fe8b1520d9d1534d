"""One rock and its classes, calibrated on the cells that hold it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.interpretation import fitting
from avokit.interpretation.beds import Cells
from avokit.interpretation.evaluation import density_porosity
from avokit.interpretation.labels import KINDS
from avokit.interpretation.residuals import (
    bed_covariance,
    fit_correction,
    fit_offset,
    positive,
    products,
)
from avokit.interpretation.rocks import Burial, Rock, logarithms
from avokit.interpretation.template import Correction, Misfit, RockClass
from avokit.rockphysics import Fluid, Mineral, mix_fluids

logger = logging.getLogger(__name__)


class _Usual(NamedTuple):
    clay: float
    critical_porosity: float
    rate_per_km: float  # of compaction (Sclater and Christie, 1980)


_USUAL = {"sand": _Usual(0.1, 0.4, 0.27), "shale": _Usual(0.7, 0.6, 0.51)}
_PAY_SATURATION = 0.25
_LEAST_ROCK_M = 3.0
_ENOUGH_MEASURED_M = 10.0
_POOR_FIT = 0.12
# Standard deviations in porosity, ln K dry and ln G dry: between beds, and between one rock's
# classes, as pay often lies in the better sand.
_BED_SCATTER = np.array([0.02, 0.1, 0.1])
_CLASS_SCATTER = np.array([0.015, 0.08, 0.08])
# Errors in ln AI, ln Vp/Vs and ln density: of an unknown fluid, and of predicted logs.
_FLUID_ERROR = np.diag([0.02, 0.02, 0.005]) ** 2
_PREDICTION_ERROR = {"vs": np.array([0, 0.05, 0]), "density": np.array([0.025, 0, 0.025])}


@dataclass(frozen=True)
class Setting:
    """What calibration takes as given; see `calibrate_template`."""

    burial: Burial
    fluids: Mapping[str, Fluid]
    minerals: Mapping[str, Mineral]
    frames: Mapping[str, fitting.FrameFit | None]

    def fluid(self, label: ArrayLike, water_saturation: ArrayLike) -> Fluid:
        """Return the pore fluid of the classes `label`, which index `KINDS`."""
        others = [self.fluids[fluid] for _, fluid in KINDS.values()]
        bulk, density = np.array([(one.bulk_gpa, one.density) for one in others]).T
        index, water = np.asarray(label), np.clip(water_saturation, 0, 1)
        mixed = [self.fluids["brine"], Fluid(bulk[index], density[index])]
        return mix_fluids(mixed, [water, 1 - water])


def calibrate_rock(
    name: str, cells: Cells, wanted: Sequence[str], setting: Setting
) -> tuple[Rock, list[RockClass], Misfit]:
    """Return a rock, those of its classes that are `wanted`, and its misfit."""
    labels = [label for label, (rock, _) in enumerate(KINDS.values()) if rock == name]
    cells = cells[np.isin(cells.label, labels)]
    if cells.thickness_m.sum() < _LEAST_ROCK_M:
        raise InputError(
            f"The wells hold {cells.thickness_m.sum():.0f} m of {name} with a sonic log, too "
            "little for a template. Check their clay, gamma-ray or facies logs, and clay_cutoff."
        )
    cells, predicted = _measurements(name, cells)
    cells = _evaluated(name, cells, setting)
    rock, misfit = _fit_rock(name, cells, setting, predicted)
    kinds = _fit_classes(rock, cells, labels, setting)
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
            water[own] = _filled(cells.water_saturation[own], _PAY_SATURATION)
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
    rock = Rock(fit.frame, compaction, clay, grain, setting.minerals["clay"])
    fluid = setting.fluid(cells.label, cells.water_saturation)
    pressure = setting.burial.pressure_mpa(cells.depth_m)
    rock = fitting.fit_frame(rock, fit, cells, fluid, pressure)
    model = rock.elastic(fluid, cells.porosity, pressure, cells.clay)
    errors = cells.velocity_logs() - np.log(model)
    vp, vs, density = np.sqrt(np.diag(products(errors, errors)[0])).tolist()
    if max(vp, vs) > _POOR_FIT:
        logger.warning(
            "The template's %s misses the logs by %.0f %% in Vp and %.0f %% in Vs. It may be "
            "several rocks, or not the kind modelled: distrust its fluid substitution.",
            *(name, 100 * vp, 100 * vs),
        )
    rest = cells.measurements() - logarithms(model)
    span = float(cells.depth_m.min()), float(cells.depth_m.max())
    return rock, Misfit(vp, vs, density, positive(products(rest, rest)[0]), span, predicted)


def _fit_classes(rock: Rock, cells: Cells, labels: list[int], setting: Setting) -> list[RockClass]:
    """Fit the best logged class, and carry its correction and scatter to the other fluids."""
    parts = [_Part(rock, cells[cells.label == label], label, setting) for label in labels]
    host = max(parts, key=lambda part: np.sum(part.cells.measured @ part.cells.thickness_m))
    correction = fit_correction(host.cells, host.residuals)
    scatter = host.scatter(correction, host.covariance(_BED_SCATTER))
    return [
        part.as_class(correction, scatter)
        if part is host
        else _substituted(part, host, correction, scatter)
        for part in parts
    ]


class _Part:
    """A class's cells, and how they differ from the physical model on its porosity trend."""

    def __init__(self, rock: Rock, cells: Cells, label: int, setting: Setting) -> None:
        self.cells, self.name = cells, list(KINDS)[label]
        self.rock_name, fluid_name = KINDS[self.name]
        self.hydrocarbon = None if fluid_name == "brine" else setting.fluids[fluid_name]
        usual = 1.0 if self.hydrocarbon is None else _PAY_SATURATION
        self.water = float(np.median(cells.water_saturation)) if len(cells.bed) else usual
        fluid, pressure = setting.fluid(label, self.water), setting.burial.pressure_mpa
        trend = rock.elastic(fluid, rock.compaction(cells.depth_m), pressure(cells.depth_m))
        self.residuals = cells.measurements() - logarithms(trend)
        self.sensitivity = fitting.sensitivity(
            rock, fluid, float(pressure(rock.compaction.depth_m))
        )

    def covariance(self, deviations: Array) -> Array:
        return (self.sensitivity * deviations**2) @ self.sensitivity.T

    def rest(self, correction: Correction) -> Array:
        return self.residuals - correction(self.cells.depth_m)

    def scatter(self, correction: Correction, expected: Array) -> Array:
        return bed_covariance(self.cells, self.rest(correction), expected)

    def as_class(self, correction: Correction, covariance: Array) -> RockClass:
        logged_m = float(self.cells.thickness_m.sum())
        fill = self.hydrocarbon, self.water
        return RockClass(self.name, self.rock_name, 0.0, covariance, *fill, correction, logged_m)


def _substituted(part: _Part, host: _Part, correction: Correction, scatter: Array) -> RockClass:
    """Return a class that has the host's dry rock, moved as far as its own logs insist."""
    carry = part.sensitivity @ np.linalg.inv(host.sensitivity)
    correction = replace(correction, values=carry @ correction.values)
    scatter = positive(carry @ scatter @ carry.T)
    expected = part.covariance(_CLASS_SCATTER) + _FLUID_ERROR
    offset, doubt = fit_offset(part.cells, part.rest(correction), scatter, expected)
    if offset @ np.linalg.solve(expected, offset) > 4**2:
        logger.warning(
            "The logs of %s differ from fluid substitution by %+.0f %% in AI and %+.0f %% in "
            "Vp/Vs. The template follows the logs; check the kind of fluid, and for invasion.",
            *(part.name, 100 * offset[0], 100 * offset[1]),
        )
    correction = replace(correction, values=correction.values + offset[:, None])
    return part.as_class(correction, part.scatter(correction, scatter) + doubt)
