"""A rock's porosity trend and dry frame, fitted to its logs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.rockphysics import Fluid, Mineral, saturate
from avokit.templates.beds import Cells
from avokit.templates.frames import FrameFit
from avokit.templates.rocks import Compaction, Rock
from avokit.templates.setting import Setting

_RATE_SPREAD_PER_KM = 0.2  # of compaction rates between basins
_OUTLIER = 0.05  # a relative error in velocity beyond this counts less than its square
_MOST_CELLS = 250  # plenty for the two to four parameters of a frame
_CLEARLY_BETTER = 0.9  # a less likely model wins only with this fraction of the misfit, or less
_GOOD_FIT = 0.04  # with a lower relative misfit, the clay's moduli are left as they are
_CLAY = (10.0, 62.0), (0.2, 0.7)  # K in GPa and G/K, from smectite to mica
_CLAY_DAMPING = 0.01  # changing the clay's moduli by a factor e costs as much as this misfit


class Samples(NamedTuple):
    """What a frame is fitted to; `logged` is ln Vp and ln Vs (2, sample), NaN where missing."""

    fluid: Fluid
    porosity: Array
    pressure_mpa: Array
    clay: Array
    logged: Array

    def errors(self, rock: Rock, solid: Mineral | None = None) -> Array:
        """Return the logs less the model (2, sample); `solid` saves mixing the minerals again."""
        frame = rock.frame_with(self.clay)
        solid = solid or rock.solid(self.clay)
        model = saturate(frame, solid, self.fluid, self.porosity, self.pressure_mpa)
        modelled = np.log([model.vp, model.vs])
        # Where the frame has no value the error is 100 %, or a fit would gain by going there.
        return np.where(np.isnan(modelled), 1 + 0 * self.logged, self.logged - modelled)


def thinned_samples(cells: Cells, setting: Setting) -> Samples:
    """Return evenly spaced cells, with as many that have a shear log as can be had."""
    groups = np.flatnonzero(cells.measured[1]), np.flatnonzero(~cells.measured[1])
    cells = cells[np.concatenate([each[:: len(each) // _MOST_CELLS + 1] for each in groups])]
    porosity = np.minimum(cells.porosity, np.percentile(cells.porosity, 98))
    pressure = setting.burial.pressure_mpa(cells.depth_m)
    logged = cells.velocity_logs()[:2]
    return Samples(setting.fluid(cells), porosity, pressure, cells.clay, logged)


def fit_porosity_trend(cells: Cells, usual_rate_per_km: float) -> Compaction:
    """Return the porosity trend; its rate stays near the usual one where the logs are short."""
    from scipy.optimize import least_squares

    counts = cells.effective_samples(cells.porosity)
    porosity, depth, counts = (x[counts > 0] for x in (cells.porosity, cells.depth_m, counts))
    centre = np.average(depth, weights=counts)
    mean = np.average(porosity, weights=counts)
    weight = np.sqrt(counts) / max(np.std(porosity), 0.01)

    def departure(x: Array) -> Array:
        return porosity - x[0] * np.exp(-x[1] * (depth - centre) / 1000)

    def residuals(x: Array) -> Array:
        return np.r_[weight * departure(x), (x[1] - usual_rate_per_km) / _RATE_SPREAD_PER_KM]

    best = least_squares(residuals, [mean, usual_rate_per_km], bounds=([0, 0], [1, 2])).x
    spread = float(np.sqrt(np.average(departure(best) ** 2, weights=counts)))
    porosity_at_centre, rate_per_km = best.tolist()
    return Compaction(porosity_at_centre, float(centre), rate_per_km, spread)


def choose_frame(rock: Rock, fits: Sequence[FrameFit], samples: Samples, free_clay: bool) -> Rock:
    """Return the rock with the first of `fits` that no later one clearly beats.

    If none fits well and `free_clay` allows, the clay's moduli are fitted too: clays vary widely.
    """
    best = rock
    chosen = fits[0]
    least = np.inf
    for fit in fits:
        trial, misfit = fit_frame(rock, fit, samples)
        # A fit at the limit of contacts per grain points to cement, so it gets no preference.
        if "coordination" in fit.free:
            at_limit = vars(trial.frame)["coordination"] > 0.97 * fit.free["coordination"][1]
            misfit = misfit / _CLEARLY_BETTER if at_limit else misfit
        if misfit < _CLEARLY_BETTER * least:
            best = trial
            chosen = fit
            least = misfit
    if free_clay and least > _GOOD_FIT:
        trial, misfit = fit_frame(rock, chosen, samples, with_clay=True)
        best = trial if misfit < _CLEARLY_BETTER * least else best
    return best


def fit_frame(
    rock: Rock, fit: FrameFit, samples: Samples, with_clay: bool = False
) -> tuple[Rock, float]:
    """Return the rock that best gives Vp and Vs together, and its robust relative misfit.

    The unknowns are the logarithms of the free parameters, and `with_clay` also of the clay's K
    and G/K.
    """
    from scipy.optimize import least_squares

    frame: Any = fit.frame
    count = len(fit.free)
    known = np.isfinite(samples.logged)
    low, high = np.log([*fit.free.values(), *_CLAY * with_clay]).reshape(-1, 2).T
    given = rock.clay_mineral
    clay = np.log(np.r_[given.bulk_gpa, given.shear_gpa / given.bulk_gpa])[: 2 * with_clay]
    damping = _CLAY_DAMPING * np.sqrt(known.sum())
    solid = None if with_clay else rock.solid(samples.clay)

    def trial(x: Array) -> Rock:
        values = np.exp(x).tolist()
        changes = dict(zip(fit.free, values, strict=False))
        fitted = replace(rock, frame=replace(frame, **changes) if count else frame)
        if not with_clay:
            return fitted
        bulk, shear_to_bulk = values[count:]
        return replace(fitted, clay_mineral=Mineral(bulk, bulk * shear_to_bulk, given.density))

    def residuals(x: Array) -> Array:
        errors = samples.errors(trial(x), solid)[known]
        # The square of this is the soft L1 loss.
        robust = errors * np.sqrt(2 / (1 + np.hypot(1, errors / _OUTLIER)))
        return np.r_[robust, damping * (x[count:] - clay)]

    # Some frames are NaN over part of their bounds, where the misfit is flat: try two starts.
    starts = [np.r_[(low + share * (high - low))[:count], clay] for share in (0.55, 0.9)]
    best = min(starts, key=lambda x: np.sum(residuals(x) ** 2))
    if len(best):
        best = least_squares(
            residuals, best, bounds=(low, high), ftol=2e-3, xtol=1e-3, gtol=None, max_nfev=15
        ).x
    return trial(best), float(np.sqrt(np.sum(residuals(best) ** 2) / known.sum()))
