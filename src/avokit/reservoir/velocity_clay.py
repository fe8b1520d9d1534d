"""Clay from the inverted Vp and density, by Thorsen's (2001) tables and Monte Carlo errors."""

from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import ElasticCubes, vp_vs_density
from avokit.core.seismic import Cube
from avokit.inversion.result import Inversion
from avokit.rockphysics import ClayTable, quiet
from avokit.templates.template import Template

LABEL = "Clay from velocity"

_CLAY = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85, 1])  # Vp falls fastest at first
_POROSITY_COUNT = 30  # steps of one or two porosity units
_MOST_OFF_TABLE = 0.95  # a clean sand lies on the table's edge, and loses half its draws to it


@dataclass(frozen=True, eq=False)
class _ClassTable:
    """A class's table at one depth, and the shift that brings samples of other depths to it.

    The shift is the effect of pressure, fluid and the template's correction, at equal porosity.
    """

    table: ClayTable
    density: Array  # at the table's porosities and the class's usual clay
    shift: Array  # (3, time), in the logarithms
    misfit: tuple[float, float]  # relative, in Vp and density

    @classmethod
    def of(cls, template: Template, name: str, depth_m: Array) -> "_ClassTable":
        key = template[name].rock
        middle = float(np.median(depth_m))
        compaction = template.rocks[key].compaction
        misfit = template.misfit.get(key)
        porosity = np.linspace(*compaction.limits, _POROSITY_COUNT)
        with quiet():
            cells = template.log_elastic(name, middle, porosity, _CLAY[:, None])
            density = np.exp(template.log_elastic(name, middle, porosity)[2])
            moved = template.log_elastic(name, middle, compaction(depth_m))
            shift = template.log_elastic(name, depth_m) - moved
        table = ClayTable(_CLAY, porosity, *vp_vs_density(cells.swapaxes(0, 1))[:2])
        errors = (misfit.vp, misfit.density) if misfit else (0.0, 0.0)
        return cls(table, density, shift, errors)

    def invert(self, logs: Array, log_std: Array, sample: Array, draws: int) -> Array:
        """Return the clay and its error (2, point) from values (3, point) at time `sample`."""
        vp, _, density = vp_vs_density(logs - self.shift[:, sample])
        known = np.isfinite(self.density)
        slope, intercept = np.polyfit(self.density[known], self.table.porosity[known], 1)
        vp_error = np.sqrt(log_std[0] ** 2 + log_std[2] ** 2 + self.misfit[0] ** 2)
        porosity_std = abs(slope) * density * np.hypot(log_std[2], self.misfit[1])
        with quiet():
            found = self.table.invert(
                vp=vp,
                porosity=intercept + slope * density,
                vp_std=vp * vp_error,
                porosity_std=porosity_std,
                off_table="nearest",
                draws=draws,
            )
        return np.where(found.off_table > _MOST_OFF_TABLE, np.nan, [found.clay, found.std])


@dataclass(frozen=True, eq=False)
class VelocityClay:
    """A table for each class, with the class's own fluid."""

    tables: tuple[_ClassTable, ...]
    draws: int

    @classmethod
    def plan(cls, template: Template, depth_m: Array, draws: int) -> "VelocityClay":
        """Tabulate the template for samples at TVDSS `depth_m`."""
        tables = (_ClassTable.of(template, name, depth_m) for name in template.class_names)
        return cls(tuple(tables), draws)

    def apply(self, cubes: ElasticCubes, log_std: Array, codes: Array) -> tuple[Cube, Cube]:
        """Return the clay and its standard deviation in any part of the survey."""
        found = np.full((2, *codes.shape), np.nan, np.float32)
        for code, table in enumerate(self.tables, 1):
            row, column, sample = np.nonzero((codes == code) & cubes.grid.live[..., None])
            logs, errors = (x[row, column, :, sample].T for x in (cubes.log_elastic, log_std))
            found[:, row, column, sample] = table.invert(logs, errors, sample, self.draws)
        clay = Cube(found[0], cubes.grid, cubes.time, LABEL, "fraction")
        std = Cube(found[1], cubes.grid, cubes.time, f"{LABEL} standard deviation", "fraction")
        return clay, std


def clay_from_velocity(
    result: Inversion, template: Template, *, draws: int = 100
) -> tuple[Cube, Cube]:
    """Return the clay that explains the inverted Vp, and its standard deviation (Thorsen, 2001).

    Porosity comes from density, and the table is that of the sample's most probable class. The
    errors of the inversion and the template's misfit pass through `draws` Monte Carlo draws. The
    uncertainty of the class is left out.

    Parameters
    ----------
    result
        If it was inverted without this template it is classified first.
    template
        Gives each class's Vp against porosity and clay.
    draws
        For each sample.

    Returns
    -------
    clay, std : Cube
        Fractions of the solid. NaN where a sample is unclassified, or no clay explains it.
    """
    result = result.with_template(template)
    assert result.facies
    model = VelocityClay.plan(template, result.depth_m, draws)
    return model.apply(result, result.log_std, result.facies.codes.values)
