"""The correction and scatter of each fluid in one rock."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.interpretation.beds import Cells
from avokit.interpretation.fitting import sensitivity
from avokit.interpretation.labels import KINDS
from avokit.interpretation.residuals import bed_covariance, fit_correction, fit_offset, positive
from avokit.interpretation.rocks import Rock, logarithms
from avokit.interpretation.setting import PAY_SATURATION, Setting
from avokit.interpretation.template import Correction, RockClass
from avokit.rockphysics import gassmann, moduli, velocities

logger = logging.getLogger(__name__)

# Standard deviations in porosity, ln K dry and ln G dry between beds. Pay, which is often the
# better sand, may differ from the rest of its rock by as much.
_BED_SCATTER = np.array([0.02, 0.1, 0.1])
# What an unknown fluid adds, in ln AI, ln Vp/Vs and ln density.
_FLUID_ERROR = np.diag([0.02, 0.02, 0.005]) ** 2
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
    scatter = bed_covariance(host.cells, host.residuals(correction), host.usual_scatter)
    kinds = [host.as_class(correction, scatter)]
    pay = host, correction
    for part in others:
        logged = len(part.cells.bed) > 0
        source = (host, correction) if logged or part.hydrocarbon is None else pay
        carry = part.sensitivity @ np.linalg.inv(host.sensitivity)
        kinds.append(part.adjusted(part.substituted(*source), positive(carry @ scatter @ carry.T)))
        if logged and part.hydrocarbon is not None:
            pay = part, kinds[-1].correction
    return kinds


class _Part:
    """A class's cells, and the physical model of that class on the rock's porosity trend."""

    def __init__(self, rock: Rock, cells: Cells, label: int, setting: Setting) -> None:
        self.rock, self.cells, self.name = rock, cells, list(KINDS)[label]
        self.rock_name, fluid_name = KINDS[self.name]
        self.hydrocarbon = None if fluid_name == "brine" else setting.fluids[fluid_name]
        usual = 1.0 if self.hydrocarbon is None else PAY_SATURATION
        self.water = float(np.median(cells.water_saturation)) if len(cells.bed) else usual
        self.fluid, self.pressure = setting.fluid(label, self.water), setting.burial.pressure_mpa
        middle_mpa = float(self.pressure(rock.compaction.depth_m))
        self.sensitivity = sensitivity(rock, self.fluid, middle_mpa)
        self.usual_scatter = (self.sensitivity * _BED_SCATTER**2) @ self.sensitivity.T

    def model(self, depth_m: Array) -> Array:
        porosity = self.rock.compaction(depth_m)
        return logarithms(self.rock.elastic(self.fluid, porosity, self.pressure(depth_m)))

    def residuals(self, correction: Correction) -> Array:
        depth = self.cells.depth_m
        return self.cells.measurements() - self.model(depth) - correction(depth)

    def substituted(self, source: "_Part", correction: Correction) -> Correction:
        """Return the correction that gives this class the dry rock of the corrected `source`."""
        depth, solid = correction.depth_m, self.rock.solid()
        porosity, mineral = self.rock.compaction(depth), solid.bulk_gpa
        ai, vpvs, density = np.exp(source.model(depth) + correction.values)
        bulk, shear = moduli(ai / density, ai / density / vpvs, density)
        ratio = porosity * (mineral / source.fluid.bulk_gpa - 1)
        dry = (bulk * (ratio + 1) - mineral) / np.maximum(ratio + bulk / mineral - 1, 1e-6)
        # Gassmann's inverse is unstable in soft or tight rock.
        modelled = self.rock.frame(solid, porosity, self.pressure(depth))[0]
        dry = np.clip(dry, modelled / 3, mineral)
        old, new = (gassmann(dry, mineral, p.fluid.bulk_gpa, porosity) for p in (source, self))
        density = density + porosity * (self.fluid.density - source.fluid.density)
        filled = logarithms(velocities(bulk * new / old, shear, density))
        return Correction(depth, filled - self.model(depth))

    def adjusted(self, correction: Correction, scatter: Array) -> RockClass:
        """Return the class, moved from what substitution gave as far as its own logs insist."""
        expected = self.usual_scatter + _FLUID_ERROR
        offset, doubt = fit_offset(self.cells, self.residuals(correction), scatter, expected)
        if offset @ np.linalg.solve(expected, offset) > _SURPRISE**2:
            logger.warning(
                "The logs of %s differ from fluid substitution by %+.0f %% in AI and %+.0f %% in "
                "Vp/Vs. The template follows the logs; check the kind of fluid, and for invasion.",
                *(self.name, 100 * offset[0], 100 * offset[1]),
            )
        correction = replace(correction, values=correction.values + offset[:, None])
        scatter = bed_covariance(self.cells, self.residuals(correction), scatter)
        return self.as_class(correction, scatter + doubt)

    def as_class(self, correction: Correction, covariance: Array) -> RockClass:
        logged_m = float(self.cells.thickness_m.sum())
        fill = self.hydrocarbon, self.water
        return RockClass(self.name, self.rock_name, 0.0, covariance, *fill, correction, logged_m)
