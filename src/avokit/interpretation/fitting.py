"""A rock's porosity trend and dry frame, fitted to its logs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.interpretation.beds import Cells
from avokit.interpretation.rocks import Compaction, Rock, logarithms
from avokit.rockphysics import Fluid, Frame, Friable, Mineral

_RATE_SPREAD_PER_KM = 0.2  # of compaction rates between basins
_OUTLIER = 0.05  # a relative error in velocity beyond this counts less than its square


@dataclass(frozen=True)
class FrameFit:
    """A frame to calibrate: `free` gives the positive bounds of each field that may change.

    With nothing free, `frame` may be any function; otherwise it is a dataclass.
    """

    frame: Frame
    free: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, (low, high) in self.free.items():
            if not hasattr(self.frame, name) or not 0 < low < high < np.inf:
                raise InputError(
                    f"Cannot fit {name!r} of {self.frame} between {low:g} and {high:g}. Name one "
                    "of the frame's fields, and give it positive bounds, the lower first."
                )


def friable_fit(critical_porosity: float, porosity: Array) -> FrameFit:
    """Return a friable frame whose critical porosity lies above nearly all of `porosity`.

    Its coordination may far exceed a real pack's, and then stands in for cement.
    """
    critical = np.clip(np.nanpercentile(porosity, 98) + 0.02, critical_porosity, 0.8)
    return FrameFit(
        Friable(float(critical)), {"coordination": (1, 300), "shear_factor": (0.1, 1.5)}
    )


def porosity_limits(frame: Frame, mineral: Mineral) -> tuple[float, float]:
    """Return the least and greatest porosity at which a frame gives moduli, with some margin."""
    porosity = np.arange(1, 90) / 100
    valid = porosity[np.isfinite(np.add(*frame(mineral, porosity, 20.0)))]
    if len(valid) < 3:
        raise InputError(f"The frame {frame} gives no moduli at porosities from 0.01 to 0.89.")
    return float(valid[0]), float(valid[-2])


def fit_compaction(
    cells: Cells, usual_rate_per_km: float, limits: tuple[float, float]
) -> Compaction:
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
    return Compaction(float(best[0]), float(centre), float(best[1]), spread, limits)


def fit_frame(rock: Rock, fit: FrameFit, cells: Cells, fluid: Fluid, pressure_mpa: Array) -> Rock:
    """Return the rock with the frame that best gives Vp and Vs together, by a robust loss."""
    from scipy.optimize import least_squares

    if not fit.free:
        return rock
    low, high = np.log(list(fit.free.values())).T
    frame: Any = fit.frame
    logged = cells.velocity_logs()[:2]

    def trial(x: Array) -> Rock:
        values = dict(zip(fit.free, np.exp(x).tolist(), strict=True))
        return replace(rock, frame=replace(frame, **values))

    def residuals(x: Array) -> Array:
        model = trial(x).elastic(fluid, cells.porosity, pressure_mpa, cells.clay)
        # A frame must not gain by leaving its range, so that costs as a gross error does.
        errors = np.nan_to_num(logged - np.log([model.vp, model.vs]), nan=1.0)
        return errors[np.isfinite(logged)]

    best = least_squares(
        residuals, (low + high) / 2, bounds=(low, high), loss="soft_l1", f_scale=_OUTLIER, ftol=1e-5
    )
    return trial(best.x)


def sensitivity(rock: Rock, fluid: Fluid, pressure_mpa: float) -> Array:
    """Return how ln AI, ln Vp/Vs and ln density (rows) follow porosity, ln K dry and ln G dry."""
    step = 1e-4
    pores, bulk, shear = -step * np.eye(4)[1:]

    def softened(mineral: Mineral, porosity: Any, pressure: Any) -> tuple[Array, Array]:
        dry_bulk, dry_shear = rock.frame(mineral, porosity, pressure)
        return dry_bulk * np.exp(bulk), dry_shear * np.exp(shear)

    porosity = rock.compaction(rock.compaction.depth_m) + step + pores
    values = logarithms(replace(rock, frame=softened).elastic(fluid, porosity, pressure_mpa))
    return (values[:, :1] - values[:, 1:]) / step
