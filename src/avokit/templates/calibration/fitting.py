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
_CLEARLY_BETTER = 0.9  # in misfit, for a less likely model to win
_GOOD_FIT = 0.04
_CLAY = (10.0, 62.0), (0.2, 0.7)  # K in GPa and G/K, from smectite to mica
_CLAY_PULL = 0.01  # the error in velocity that is worth a factor e in the clay's moduli


class Samples(NamedTuple):
    """What a frame is fitted to; `logged` is ln Vp and ln Vs (2, sample), NaN where missing."""

    fluid: Fluid
    porosity: Array
    pressure_mpa: Array
    clay: Array
    logged: Array

    def errors(self, rock: Rock, solid: Mineral | None = None) -> Array:
        """Return the logs less the model (2, sample); `solid` saves mixing the minerals again."""
        frame, solid = rock.frame_with(self.clay), solid or rock.solid(self.clay)
        model = saturate(frame, solid, self.fluid, self.porosity, self.pressure_mpa)
        modelled = np.log([model.vp, model.vs])
        # A frame must not gain by leaving its range, so that costs as a gross error does.
        return np.where(np.isnan(modelled), 1 + 0 * self.logged, self.logged - modelled)


def thinned_samples(cells: Cells, setting: Setting) -> Samples:
    """Return evenly spaced cells, with as many that have a shear log as can be had."""
    groups = np.flatnonzero(cells.measured[1]), np.flatnonzero(~cells.measured[1])
    cells = cells[np.concatenate([each[:: len(each) // _MOST_CELLS + 1] for each in groups])]
    porosity = np.minimum(cells.porosity, np.percentile(cells.porosity, 98))
    pressure = setting.burial.pressure_mpa(cells.depth_m)
    logged = cells.velocity_logs()[:2]
    return Samples(setting.fluid(cells), porosity, pressure, cells.clay, logged)


def fit_compaction(cells: Cells, usual_rate_per_km: float) -> Compaction:
    """Return the porosity trend; its rate stays near the usual one where the logs are short."""
    from scipy.optimize import least_squares

    worth = cells.independent(cells.porosity)
    porosity, depth, worth = (x[worth > 0] for x in (cells.porosity, cells.depth_m, worth))
    centre, mean = np.average(depth, weights=worth), np.average(porosity, weights=worth)
    weight = np.sqrt(worth) / max(np.std(porosity), 0.01)

    def departure(x: Array) -> Array:
        return porosity - x[0] * np.exp(-x[1] * (depth - centre) / 1000)

    def residuals(x: Array) -> Array:
        return np.r_[weight * departure(x), (x[1] - usual_rate_per_km) / _RATE_SPREAD_PER_KM]

    best = least_squares(residuals, [mean, usual_rate_per_km], bounds=([0, 0], [1, 2])).x
    spread = float(np.sqrt(np.average(departure(best) ** 2, weights=worth)))
    return Compaction(float(best[0]), float(centre), float(best[1]), spread)


def choose_frame(rock: Rock, fits: Sequence[FrameFit], samples: Samples, free_clay: bool) -> Rock:
    """Return the rock with the first of `fits` that no later one clearly beats.

    If none fits well and `free_clay` allows, the clay's moduli are fitted too: clays vary widely.
    """
    best, chosen, least = rock, fits[0], np.inf
    for fit in fits:
        trial, misfit = fit_frame(rock, fit, samples)
        # A pack that wants more contacts than grains can have is cemented, and loses its lead.
        if "coordination" in fit.free:
            crowded = vars(trial.frame)["coordination"] > 0.97 * fit.free["coordination"][1]
            misfit = misfit / _CLEARLY_BETTER if crowded else misfit
        if misfit < _CLEARLY_BETTER * least:
            best, chosen, least = trial, fit, misfit
    if free_clay and least > _GOOD_FIT:
        trial, misfit = fit_frame(rock, chosen, samples, with_clay=True)
        best = trial if misfit < _CLEARLY_BETTER * least else best
    return best


def fit_frame(
    rock: Rock, fit: FrameFit, samples: Samples, with_clay: bool = False
) -> tuple[Rock, float]:
    """Return the rock that best gives Vp and Vs together, and its robust relative misfit."""
    from scipy.optimize import least_squares

    frame: Any = fit.frame
    count, known = len(fit.free), np.isfinite(samples.logged)
    low, high = np.log([*fit.free.values(), *_CLAY * with_clay]).reshape(-1, 2).T
    given = rock.clay_mineral
    clay = np.log(np.r_[given.bulk_gpa, given.shear_gpa / given.bulk_gpa])[: 2 * with_clay]
    pull = _CLAY_PULL * np.sqrt(known.sum())
    solid = None if with_clay else rock.solid(samples.clay)

    def trial(x: Array) -> Rock:
        values = np.exp(x).tolist()
        changes = dict(zip(fit.free, values, strict=False))
        mineral = given
        if with_clay:
            mineral = Mineral(values[-2], values[-2] * values[-1], given.density)
        return replace(
            rock, frame=replace(frame, **changes) if count else frame, clay_mineral=mineral
        )

    def residuals(x: Array) -> Array:
        errors = samples.errors(trial(x), solid)[known]
        # The square of this is the soft L1 loss.
        tamed = errors * np.sqrt(2 / (1 + np.hypot(1, errors / _OUTLIER)))
        return np.r_[tamed, pull * (x[count:] - clay)]

    # Some frames give nothing over part of their bounds, and no slope would lead out of it.
    starts = [np.r_[(low + share * (high - low))[:count], clay] for share in (0.55, 0.9)]
    best = min(starts, key=lambda x: np.sum(residuals(x) ** 2))
    if len(best):
        best = least_squares(
            residuals, best, bounds=(low, high), ftol=2e-3, xtol=1e-3, gtol=None, max_nfev=15
        ).x
    return trial(best), float(np.sqrt(np.sum(residuals(best) ** 2) / known.sum()))
