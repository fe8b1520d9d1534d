"""The correction and scatter of each fluid in one rock."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.rockphysics import Fluid, gassmann, moduli, velocities
from avokit.templates.beds import Cells
from avokit.templates.calibration.residuals import (
    bed_covariance,
    fit_correction,
    fit_offset,
    positive,
)
from avokit.templates.kinds import PAY_SATURATION, hydrocarbon_of, rock_of
from avokit.templates.rocks import Rock, logarithms
from avokit.templates.scatter import carried, sensitivity
from avokit.templates.setting import Setting
from avokit.templates.template import Correction, RockClass

logger = logging.getLogger(__name__)

_USUAL_BEDS = 3.0  # what the customary scatter is worth, beside a class's own beds
_CARRIED_BEDS = 12.0  # and that of the same rock with another fluid
_ROCK_BEDS = 2.0  # what the mean of the whole rock is worth: pay may be its better part
_SATURATION_SCATTER = 0.1
_FLUID_ERROR = np.diag([0.015, 0.015, 0.004]) ** 2  # in ln AI, ln Vp/Vs and ln density
_EFFECT_ERROR, _POROSITY_ERROR = 0.15, 0.015  # of a fluid's effect; and what adds to it if tight
_BULK_ERROR, _DRY_RATIO_ERROR = 0.02, 0.3  # in ln K saturated; in a frame's ln(K/G)
_SURPRISE = 4.0  # standard deviations


def fit_classes(
    rock: Rock, cells: Cells, labels: Sequence[int], setting: Setting
) -> list[RockClass]:
    """Fit the best logged class, and carry its correction and scatter to the other fluids.

    Pay that the wells lack is made from the pay that they have, as it would share its reservoirs.
    """
    parts = [_Part(rock, cells[cells.label == label], label, setting) for label in labels]
    host, *others = sorted(parts, key=lambda p: -np.sum(p.cells.measured @ p.cells.thickness_m))
    correction = fit_correction(host.cells, host.residuals(Correction()))
    usual = host.sensitivity @ host.sensitivity.T
    scatter = bed_covariance(host.cells, host.residuals(correction), usual, _USUAL_BEDS)
    beds = host.cells.distinct_beds(host.residuals(correction)[0])
    kinds = [host.as_class(correction, scatter * (1 + 1 / beds))]
    pay = host, correction
    for part in others:
        logged = len(part.cells.bed) > 0
        source = (host, correction) if logged or part.hydrocarbon is None else pay
        expected = positive(carried(scatter, host.sensitivity, part.sensitivity))
        kinds.append(part.adjusted(part.substituted(*source), expected, host, beds))
        if logged and part.hydrocarbon is not None:
            pay = part, kinds[-1].correction
    return kinds


class _Part:
    """A class's cells, and the physical model of that class on the rock's porosity trend."""

    def __init__(self, rock: Rock, cells: Cells, label: int, setting: Setting) -> None:
        self.rock, self.cells, self.setting = rock, cells, setting
        self.name, self.middle_m = setting.names[label], np.array(rock.compaction.depth_m)
        self.hydrocarbon, self.pressure = hydrocarbon_of(self.name), setting.burial.pressure_mpa
        usual = 1.0 if self.hydrocarbon is None else PAY_SATURATION
        water = np.median(cells.water_saturation) if len(cells.bed) else usual
        self.water = float(np.clip(water, 0, 1))
        middle_mpa = float(self.pressure(self.middle_m))
        self.sensitivity = sensitivity(rock, self.fluid(self.middle_m), middle_mpa)

    def fluid(self, depth_m: Array, drier: float = 0.0) -> Fluid:
        water = max(self.water - drier, 0)
        return self.setting.fluids.mixed(self.hydrocarbon, water, self.setting.burial, depth_m)

    def model(self, depth_m: Array, drier: float = 0.0) -> Array:
        state = self.fluid(depth_m, drier), self.rock.compaction(depth_m), self.pressure(depth_m)
        return logarithms(self.rock.elastic(*state))

    def residuals(self, correction: Correction) -> Array:
        depth = self.cells.depth_m
        if not len(depth):
            return np.empty((3, 0))
        nodes = np.linspace(depth.min(), depth.max(), 100)
        model = Correction(nodes, self.model(nodes))
        return self.cells.measurements() - model(depth) - correction(depth)

    def substituted(self, source: "_Part", correction: Correction) -> Correction:
        """Return the correction that gives this class the dry rock of the corrected `source`."""
        depth = correction.depth_m
        porosity, before, after = (
            self.rock.compaction(depth),
            source.fluid(depth),
            self.fluid(depth),
        )
        ai, vpvs, density = np.exp(source.model(depth) + correction.values)
        bulk, shear = moduli(ai / density, ai / density / vpvs, density)
        dry_bulk, dry_shear = self.rock.dry(porosity, self.pressure(depth))
        mineral = np.maximum(self.rock.solid().bulk_gpa, bulk * (1 + porosity))
        dry = _likeliest_dry(bulk, shear * dry_bulk / dry_shear, mineral, before, porosity)
        old, new = (gassmann(dry, mineral, fluid.bulk_gpa, porosity) for fluid in (before, after))
        density = density + porosity * (after.density - before.density)
        filled = logarithms(velocities(bulk * new / old, shear, density))
        return Correction(depth, filled - self.model(depth))

    def adjusted(
        self, correction: Correction, scatter: Array, host: "_Part", host_beds: float
    ) -> RockClass:
        """Return the class, moved from what substitution gave as far as its own logs insist."""
        middle = self.model(self.middle_m)
        effect = middle - host.model(self.middle_m)
        unsure = np.hypot(_EFFECT_ERROR, _POROSITY_ERROR / self.rock.compaction(self.middle_m))
        expected = scatter * (1 / _ROCK_BEDS + 1 / host_beds) + _FLUID_ERROR
        expected = expected + np.minimum(unsure, 1) ** 2 * np.outer(effect, effect)
        saturation = self.model(self.middle_m, _SATURATION_SCATTER) - middle
        scatter = scatter + np.outer(saturation, saturation)
        offset, doubt = fit_offset(self.cells, self.residuals(correction), scatter, expected)
        if offset @ np.linalg.solve(expected, offset) > _SURPRISE**2:
            logger.warning(
                "The logs of %s differ from fluid substitution by %+.0f %% in AI and %+.0f %% in "
                "Vp/Vs. The template follows the logs; check the kind of fluid, and for invasion.",
                *(self.name, 100 * offset[0], 100 * offset[1]),
            )
        correction = replace(correction, values=correction.values + offset[:, None])
        scatter = bed_covariance(self.cells, self.residuals(correction), scatter, _CARRIED_BEDS)
        return self.as_class(correction, scatter + doubt)

    def as_class(self, correction: Correction, covariance: Array) -> RockClass:
        logged_m = float(self.cells.thickness_m.sum())
        fill = self.hydrocarbon, self.water
        return RockClass(
            self.name, rock_of(self.name), 1.0, covariance, *fill, correction, logged_m
        )


def _likeliest_dry(
    bulk: Array, from_shear: Array, mineral: Array, fluid: Fluid, porosity: Array
) -> Array:
    """Return the dry bulk modulus that agrees best with the saturated one and with the shear.

    Gassmann's inverse alone is unstable in soft or tight rock.
    """
    change = np.linspace(-2, 2, 801)[:, None]
    dry = np.minimum(from_shear * np.exp(change), 0.999 * mineral)
    missed = np.log(gassmann(dry, mineral, fluid.bulk_gpa, porosity) / bulk)
    best = np.argmin((missed / _BULK_ERROR) ** 2 + (change / _DRY_RATIO_ERROR) ** 2, 0)
    return dry[best, np.arange(len(best))]
