"""From raw logs to clay, porosity, saturation and pay."""

import logging

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.well import Logs
from avokit.petrophysics.burial import add_burial
from avokit.petrophysics.lithology import add_clay, add_trends
from avokit.petrophysics.mending import mend
from avokit.petrophysics.pay import Cutoffs
from avokit.petrophysics.pores import add_porosity_and_saturation
from avokit.petrophysics.result import Evaluation, Parameter, setting
from avokit.petrophysics.settings import LogSettings

logger = logging.getLogger(__name__)

EVALUATED = ("clay", "porosity", "water_saturation")


def evaluate_logs(
    logs: Logs, settings: LogSettings | None = None, *, tvd_m: Array | None = None
) -> Evaluation:
    """Repair a well's logs, and compute what they allow. What they do not is a warning.

    The well's own clay, porosity and saturation are kept, and only their gaps are computed.

    Parameters
    ----------
    tvd_m
        Each sample's vertical depth below the depth reference; by default the well is vertical.
    """
    well = begin(logs, settings or LogSettings(), tvd_m)
    if setting(well, "repair"):
        mend(well)
    add_burial(well)
    add_clay(well)
    add_porosity_and_saturation(well)
    add_trends(well)
    _add_pay(well)
    for warning in well.warnings:
        logger.warning("%s: %s", logs.source, warning)
    return well


def begin(logs: Logs, settings: LogSettings, tvd_m: Array | None) -> Evaluation:
    """Return an evaluation that holds copies of the logs, for the steps to fill in."""
    md_m = np.asarray(logs.md_m, float)
    if len(md_m) < 2 or not (np.diff(md_m) > 0).all():
        raise InputError(f"{logs.source}: an evaluation needs two depths or more, increasing.")
    vertical = md_m if tvd_m is None else np.asarray(tvd_m, float)
    if vertical.shape != md_m.shape or not np.isfinite(vertical).all():
        raise InputError(f"{logs.source}: tvd_m must give a depth for every sample of the logs.")
    curves = {
        role: np.array(values, float)
        for role, values in logs.curves.items()
        if np.isfinite(values).any() and not (settings.recompute and role in EVALUATED)
    }
    well = Evaluation(logs, vertical, settings, curves)
    path = ("vertical", "default") if tvd_m is None else ("deviated", "given")
    well.parameters["well_path"] = Parameter(*path)
    return well


def _add_pay(well: Evaluation) -> None:
    cutoffs = well.settings.cutoffs
    for name, value in vars(cutoffs).items():
        origin = "default" if value == getattr(Cutoffs, name) else "given"
        well.parameters[f"{name}_cutoff"] = Parameter(value, origin)
    clay, porosity, water = (well.curve(role) for role in EVALUATED)
    well.curves["reservoir"] = cutoffs.reservoir(clay, porosity)
    well.curves["pay"] = cutoffs.pay(clay, porosity, water)
    well.methods["reservoir"] = f"clay to {cutoffs.clay:g}, porosity from {cutoffs.porosity:g}"
    well.methods["pay"] = f"reservoir with Sw under {cutoffs.water_saturation:g}"
