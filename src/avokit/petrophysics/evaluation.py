"""From raw logs to clay, porosity, saturation and pay."""

import logging

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.well import Logs
from avokit.petrophysics.burial import add_burial
from avokit.petrophysics.editing import edit_logs
from avokit.petrophysics.lithology import add_clay, add_trends
from avokit.petrophysics.pay import Cutoffs
from avokit.petrophysics.pores import add_porosity_and_saturation
from avokit.petrophysics.result import Evaluation, Parameter, add_curve, setting
from avokit.petrophysics.settings import LogSettings

logger = logging.getLogger(__name__)

EVALUATED = ("clay", "porosity", "water_saturation")


def evaluate_logs(
    logs: Logs, settings: LogSettings | None = None, *, tvd_m: Array | None = None
) -> Evaluation:
    """Repair a well's logs, and compute clay, porosity, water saturation and pay from them.

    The well's own clay, porosity and saturation are kept, and only their gaps are computed. A curve
    that the logs cannot give is left out, with a warning that says what it needs.

    Parameters
    ----------
    logs
        The curves, on increasing measured depth. Gamma ray gives clay, density gives porosity, and
        deep resistivity gives saturation.
    settings
        Values to use in place of the defaults, or of those that the logs would give.
    tvd_m
        Each sample's vertical depth below the depth reference; by default the well is vertical.

    Returns
    -------
    Evaluation
        The curves, with a flag for each sample and the origin of every value used.

    Examples
    --------
    A 20 m gas sand in shale:

    >>> import numpy as np
    >>> from avokit import Logs
    >>> from avokit.petrophysics import LogSettings, evaluate_logs
    >>> md_m = np.arange(2000, 2100, 0.5)
    >>> sand = (md_m >= 2040) & (md_m < 2060)
    >>> curves = {
    ...     "gamma_ray": np.where(sand, 20.0, 120.0),
    ...     "density": np.where(sand, 2.1, 2.4),
    ...     "resistivity": np.where(sand, 20.0, 2.0),
    ... }
    >>> settings = LogSettings(water_resistivity=0.05, hydrocarbon="gas")
    >>> zone = evaluate_logs(Logs(md_m, curves), settings).net_pay()[-1]
    >>> zone.pay_m, round(zone.pay_porosity, 2), round(zone.pay_saturation, 2)
    (20.0, 0.24, 0.21)
    """
    well = _begin(logs, settings or LogSettings(), tvd_m)
    if setting(well, "repair"):
        edit_logs(well)
    add_burial(well)
    add_clay(well)
    add_porosity_and_saturation(well)
    add_trends(well)
    _add_pay(well)
    for warning in well.warnings:
        logger.warning("%s: %s", logs.source, warning)
    return well


def derive_clay_and_saturation(logs: Logs, tvd_m: Array, *, saturation: bool) -> Evaluation:
    """Run only the steps that give clay and, if asked, saturation, with the default settings."""
    well = _begin(logs, LogSettings(), tvd_m)
    add_clay(well)
    if saturation:
        add_porosity_and_saturation(well)
    return well


def _begin(logs: Logs, settings: LogSettings, tvd_m: Array | None) -> Evaluation:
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
    method = f"clay to {cutoffs.clay:g}, porosity from {cutoffs.porosity:g}"
    add_curve(well, "reservoir", cutoffs.reservoir(clay, porosity), method)
    method = f"reservoir with Sw under {cutoffs.water_saturation:g}"
    add_curve(well, "pay", cutoffs.pay(clay, porosity, water), method)
