"""A template calibrated on wells."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.well import Logs, Well
from avokit.interpretation.beds import layering, make_cells
from avokit.interpretation.fitting import FrameFit
from avokit.interpretation.labels import KINDS, UNKNOWN, Labelling
from avokit.interpretation.logs import AnyWell, DepthLogs, completed_logs
from avokit.interpretation.rock_calibration import calibrate_rock
from avokit.interpretation.rocks import DRY_CLAY, Burial
from avokit.interpretation.setting import Setting
from avokit.interpretation.template import Template
from avokit.rockphysics import BRINE, GAS, MINERALS, OIL, Fluid, Mineral
from avokit.tie.timed import TimedWell

logger = logging.getLogger(__name__)

_LEAST_PROPORTION = 0.02  # a class that the wells missed may still lie between them
_NOTABLE_SHARE = 0.05


def calibrate_template(
    wells: Sequence[AnyWell] | AnyWell,
    classes: Sequence[str] = ("shale", "brine_sand", "gas_sand"),
    *,
    facies: Mapping[int, str] | None = None,
    clay_cutoff: float = 0.4,
    saturation_cutoff: float = 0.6,
    hydrocarbon: str | None = None,
    burial: Burial | None = None,
    fluids: Mapping[str, Fluid] | None = None,
    minerals: Mapping[str, Mineral] | None = None,
    frames: Mapping[str, FrameFit] | None = None,
) -> Template:
    """Fit sand and shale to the logs of the wells that are not blind.

    Each rock gets a porosity trend, and a dry frame that gives its Vp and Vs through Gassmann's
    equation. What is left over becomes each class's correction and covariance.

    Parameters
    ----------
    classes
        Any of "shale", "brine_sand", "oil_sand" and "gas_sand". A sand that the wells lack comes
        from fluid substitution.
    facies
        The class of each code of the wells' facies curve. Without it the cut-offs label the logs.
    clay_cutoff, saturation_cutoff
        Shale has more clay than the first, and pay less water than the second.
    hydrocarbon
        What the wells' pay holds, "oil" or "gas"; by default the one in `classes`.
    burial
        Effective pressure with depth; by default hydrostatic, and from the datum down.
    fluids, minerals, frames
        Replace the customary "brine", "oil" or "gas"; the quartz "grain" or the "clay"; and the
        friable frame of "sand" or "shale".
    """
    _check_classes(classes, facies)
    only_oil = "oil_sand" in classes and "gas_sand" not in classes
    pay = hydrocarbon or ("oil" if only_oil else "gas")
    labelling = Labelling(clay_cutoff, saturation_cutoff, pay, dict(facies) if facies else None)
    setting = Setting(
        burial or Burial(),
        _merged("fluids", {"brine": BRINE, "oil": OIL, "gas": GAS}, fluids),
        _merged("minerals", {"grain": MINERALS["quartz"], "clay": DRY_CLAY}, minerals),
        _merged("frames", {"sand": None, "shale": None}, frames),
    )
    logs = _usable(wells, labelling)
    labels = [labelling(well, tuple(KINDS)) for well in logs]
    for well, label in zip(logs, labels, strict=True):
        _warn_of_assumptions(well, label, labelling, classes if hydrocarbon is None else ())
    cells = make_cells(logs, labels)
    rocks, kinds, misfit = {}, {}, {}
    for name in dict.fromkeys(KINDS[kind][0] for kind in classes):
        rocks[name], fitted, misfit[name] = calibrate_rock(name, cells, classes, setting)
        kinds.update({kind.name: kind for kind in fitted})
    filled_ms, bed_ms = layering(logs, labels, len(KINDS))
    shares = _proportions(dict(zip(KINDS, filled_ms / filled_ms.sum(), strict=True)), classes)
    chosen = tuple(replace(kinds[name], proportion=shares[name]) for name in classes)
    return Template(
        rocks, chosen, bed_ms, setting.burial, setting.fluids["brine"], labelling, misfit
    )


def _check_classes(classes: Sequence[str], facies: Mapping[int, str] | None) -> None:
    if isinstance(classes, str) or not len(classes) or len(set(classes)) < len(classes):
        raise InputError(f"The template's classes are {classes!r}. List each class once.")
    for name in (*classes, *(facies or {}).values()):
        if name not in KINDS:
            raise InputError(f"The template has no class {name!r}. Use {', '.join(KINDS)}.")


def _merged(argument: str, defaults: dict, given: Mapping | None) -> dict:
    for name in given or {}:
        if name not in defaults:
            raise InputError(f"The template's {argument} are {', '.join(defaults)}, not {name!r}.")
    return {**defaults, **(given or {})}


def _usable(wells: Sequence[AnyWell] | AnyWell, labelling: Labelling) -> list[DepthLogs]:
    if isinstance(wells, TimedWell | Well | Logs):
        wells = [wells]
    logs = completed_logs([well for well in wells if isinstance(well, Logs) or not well.blind])
    if not logs:
        raise InputError("A template needs a well that has a sonic log and is not blind.")
    if labelling.facies and not any(labelling.reads_facies(well) for well in logs):
        raise InputError(
            f"Facies codes were given, but no facies curve is in {', '.join(w.name for w in logs)}."
            ' Name it with curves = { facies = "NAME" }, or leave the codes out.'
        )
    return logs


def _warn_of_assumptions(
    well: DepthLogs, label: Array, labelling: Labelling, classes: Sequence[str]
) -> None:
    def among(*names: str) -> Array:
        return np.isin(label, [list(KINDS).index(name) for name in names])

    if (label == UNKNOWN).all():
        logger.warning(
            "Well %s does not inform the template: no clay, gamma-ray or facies log tells its "
            "sand from its shale.",
            well.name,
        )
        return
    if labelling.reads_facies(well):
        return
    if labelling.facies:
        logger.warning("Well %s has no facies curve: the cut-offs label it.", well.name)
    if not np.isfinite(well.curve("clay")).any():
        logger.warning(
            "Well %s has no clay log: the template scales its gamma ray from cleanest to most "
            "shaly, and takes all clean rock for sand, carbonate too.",
            well.name,
        )
    assumed = among("brine_sand") & np.isnan(well.curve("water_saturation"))
    if assumed.sum() > _NOTABLE_SHARE * among("brine_sand").sum():
        logger.warning(
            "Well %s has no water saturation in %.0f %% of its sand: the template assumes brine "
            "there. Any pay in it will make brine sand look like pay.",
            well.name,
            100 * assumed.sum() / among("brine_sand", "oil_sand", "gas_sand").sum(),
        )
    if "oil_sand" in classes and "gas_sand" in classes and among("gas_sand").any():
        logger.warning(
            "Well %s: saturation does not tell oil from gas, so the template takes its pay for "
            "gas. If it is oil, set hydrocarbon, or give a facies curve.",
            well.name,
        )


def _proportions(logged: Mapping[str, float], classes: Sequence[str]) -> dict[str, float]:
    for name, share in logged.items():
        if name not in classes and share > _LEAST_PROPORTION:
            message = "%.0f %% of the logs are %s, which is not among the template's classes."
            logger.warning(message, 100 * share, name)
    shares = {name: max(float(logged[name]), _LEAST_PROPORTION) for name in classes}
    return {name: share / sum(shares.values()) for name, share in shares.items()}
