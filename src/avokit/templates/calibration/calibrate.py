"""A template calibrated on wells."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.well import Logs
from avokit.rockphysics import MINERALS, Mineral, quiet
from avokit.templates.beds import Cells, layering, make_cells
from avokit.templates.building import stated_class, stated_rock
from avokit.templates.calibration.rocks import LEAST_ROCK_M, calibrate_rock, rock_cells
from avokit.templates.fluids import Fluids
from avokit.templates.frames import FrameChoice
from avokit.templates.kinds import (
    DEFAULT_CLASSES,
    OTHER,
    check_names,
    family_of,
    hydrocarbon_of,
    rock_of,
    usual_hydrocarbon,
)
from avokit.templates.labels import UNKNOWN, Labelling, clean_rocks
from avokit.templates.log_classes import with_log_scatter
from avokit.templates.logs import AnyWell, DepthLogs, completed_logs, evaluated
from avokit.templates.rocks import Burial, Rock
from avokit.templates.rounding import rounded
from avokit.templates.setting import Setting
from avokit.templates.template import Misfit, RockClass, Template

logger = logging.getLogger(__name__)

_LEAST_PROPORTION = 0.02  # a class that the wells missed may still lie between them
_NOTABLE_SHARE = 0.05  # warn if more of the clean rock than this has no saturation log


@quiet()
def calibrate_template(
    wells: Sequence[AnyWell] | AnyWell,
    classes: Sequence[str] | None = None,
    *,
    facies: Mapping[int, str] | None = None,
    clay_cutoff: float = Labelling.clay_cutoff,
    saturation_cutoff: float = Labelling.saturation_cutoff,
    hydrocarbon: str | None = None,
    interval_m: tuple[float, float] | None = None,
    burial: Burial | None = None,
    fluids: Fluids | None = None,
    minerals: Mapping[str, Mineral] | None = None,
    frames: Mapping[str, FrameChoice] | None = None,
) -> Template:
    """Calibrate a rock physics template on the logs of the wells that are not blind.

    A rock gets a porosity trend, and a dry frame that gives its Vp and Vs through Gassmann's
    equation. What is left over becomes each class's correction and covariance.

    Parameters
    ----------
    wells
        One well or several, with a sonic log and a clay, gamma-ray or facies log. Bare `Logs`
        count as vertical from the datum.
    classes
        Rocks, with ``brine_``, ``oil_`` or ``gas_`` in front for their fluid; by default those of
        `facies`, or "shale", "brine_sand" and "gas_sand". A rock other than "shale", "sand" and
        "carbonate" needs `facies`. A fluid that the wells lack comes from substitution.
    facies
        The class of each code of the wells' facies curve. Without it the cut-offs label the logs.
    clay_cutoff, saturation_cutoff
        Shale has more clay than the first, and pay less water than the second.
    hydrocarbon
        What the wells' pay holds, "oil" or "gas"; by default the one in `classes`.
    interval_m
        The top and base in TVDSS of the logs to use.
    burial, fluids
        By default normal pressure and temperature from the datum down, and customary fluids.
    minerals
        The grains of each rock, and the "clay" of all. Clay that is not given may be fitted.
    frames
        For each rock: a name in `rockphysics.FRAMES` to fit; a mapping of "model" to such a name
        and of parameters to hold; any frame, to use as it is; or a `FrameFit`. By default the
        misfit chooses among those usual for the rock.

    Returns
    -------
    Template
        Its `misfit` says how well each rock's physics fits the logs.

    Examples
    --------
    >>> import avokit
    >>> from avokit.modelling import SurveyDefinition, make_survey
    >>> wells = make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)).wells
    >>> template = avokit.calibrate_template(wells, frames={"sand": "constant_cement"})
    >>> template.class_names
    ('shale', 'brine_sand', 'gas_sand')
    >>> template.misfit["sand"].vp < 0.05
    True
    """
    if classes is None:
        classes = tuple(dict.fromkeys(facies.values())) if facies else DEFAULT_CLASSES
    check_names(classes)
    labelling = Labelling(
        clay_cutoff=clay_cutoff,
        saturation_cutoff=saturation_cutoff,
        hydrocarbon=hydrocarbon or usual_hydrocarbon(classes),
        facies=dict(facies) if facies else None,
        clean=clean_rocks(classes),
    )
    names = _all_names(classes, labelling)
    setting = Setting(names, burial or Burial(), fluids or Fluids(), minerals or {}, frames or {})
    logs = usable_logs(wells)
    labels = [labelling(well, names, interval_m) for well in logs]
    _check_labels(logs, labels, labelling, setting, interval_m)
    for well, label in zip(logs, labels, strict=True):
        _warn_of_assumptions(well, label, labelling, names, hydrocarbon is None)
    cells = make_cells(logs, labels)
    rocks = {}
    kinds = {}
    misfits = {}
    for name in dict.fromkeys(map(rock_of, classes)):
        rocks[name], fitted, misfit = _rock(name, cells, classes, setting)
        kinds.update({kind.name: kind for kind in fitted})
        if misfit:
            misfits[name] = misfit
    filled_ms, bed_ms = layering(logs, labels, len(names))
    shares = _proportions(dict(zip(names, filled_ms / filled_ms.sum(), strict=True)), classes)
    template = Template(
        rocks=rocks,
        classes=tuple(replace(kinds[name], proportion=shares[name]) for name in classes),
        bed_ms=bed_ms,
        burial=setting.burial,
        fluids=setting.fluids,
        labelling=labelling,
        misfit=misfits,
    )
    return rounded(with_log_scatter(template, logs, labels, names))


def usable_logs(wells: Sequence[AnyWell] | AnyWell) -> list[DepthLogs]:
    """Return the wells that have a sonic log and are not blind, with what they lack derived."""
    wells = wells if isinstance(wells, Iterable) else [wells]
    logs = completed_logs([well for well in wells if isinstance(well, Logs) or not well.blind])
    if not logs:
        raise InputError("A template needs a well that has a sonic log and is not blind.")
    return [evaluated(well) for well in logs]


def _all_names(classes: Sequence[str], labelling: Labelling) -> list[str]:
    """Return the classes, and after them any others that the labels can give."""
    labelled = [*(labelling.facies or {}).values(), *labelling.cutoff_classes]
    names: dict[tuple[str, str | None], str] = {}
    for name in (*classes, *labelled):
        first = names.setdefault((rock_of(name), hydrocarbon_of(name)), name)
        if name in classes and first != name:
            raise InputError(f"The template's {first} and {name} are one class. Keep one of them.")
        if rock_of(name) not in map(rock_of, labelled):
            raise InputError(
                f"The wells' labels give no class {name!r}. Use shale, brine_sand, oil_sand, "
                "gas_sand or carbonate, or give the facies code of a class of your own."
            )
    return list(names.values())


def _check_labels(
    wells: Sequence[DepthLogs],
    labels: Sequence[Array],
    labelling: Labelling,
    setting: Setting,
    interval_m: tuple[float, float] | None,
) -> None:
    named = ", ".join(well.name for well in wells)
    if labelling.facies and not any(well.has_facies for well in wells):
        raise InputError(
            f"Facies codes were given, but no facies curve is in {named}. Name it with "
            'curves = { facies = "NAME" }, or leave the codes out.'
        )
    depth = np.concatenate([w.depth_m[k != UNKNOWN] for w, k in zip(wells, labels, strict=True)])
    if not len(depth):
        where = " from {:.0f} to {:.0f} m TVDSS".format(*interval_m) if interval_m else ""
        raise InputError(
            f"No sample of {named}{where} has a class. Calibration needs a clay or gamma-ray log, "
            "or a facies curve with the codes given. Without them, build a template from stated "
            "parameters with `avokit template`, and name it in the job as [template] file."
        )
    if np.median(depth) < setting.burial.surface_m:
        raise InputError(
            f"The sea bed at {setting.burial.surface_m:g} m is below most of the logs of {named}. "
            "Give water_depth_m in metres."
        )


def _rock(
    name: str, cells: Cells, classes: Sequence[str], setting: Setting
) -> tuple[Rock, list[RockClass], Misfit | None]:
    own = rock_cells(name, cells, setting)
    if own.thickness_m.sum() >= LEAST_ROCK_M:
        if family_of(name) is OTHER and name not in (*setting.minerals, *MINERALS):
            logger.warning(
                "The template takes the grains of %s for quartz. Its mean follows the logs, but "
                "its porosity means little unless you give its mineral.",
                name,
            )
        return calibrate_rock(name, own, classes, setting)
    if name != "carbonate" or not len(cells.bed):
        raise InputError(
            f"The wells hold {own.thickness_m.sum():.0f} m of {name} beds with a sonic log, too "
            "little for a template. Check clay_cutoff, interval_m, and the clay, gamma-ray or "
            "facies logs."
        )
    logger.warning("The wells hold no carbonate: the template has a customary one, uncalibrated.")
    rock = stated_rock(name, float(np.median(cells.depth_m)), setting)
    return rock, [stated_class(k, rock, setting) for k in classes if rock_of(k) == name], None


def _warn_of_assumptions(
    well: DepthLogs, label: Array, labelling: Labelling, names: Sequence[str], guessed_pay: bool
) -> None:
    if (label == UNKNOWN).all():
        logger.warning(
            "Well %s does not inform the template: at its depths no clay, gamma-ray or facies log "
            "tells sand from shale.",
            well.name,
        )
        return
    if labelling.facies and well.has_facies:
        return
    if labelling.facies:
        logger.warning("Well %s has no facies curve: the cut-offs label it.", well.name)
    if len(labelling.clean) > 1:
        logger.warning(
            "Well %s: only Vp and Vp/Vs tell its carbonate from its sand, which flatters the "
            "confusion matrix. A facies curve would do better.",
            well.name,
        )
    clean = np.isin(label, [n for n, name in enumerate(names) if rock_of(name) in labelling.clean])
    assumed = clean & np.isnan(well.curve("water_saturation"))
    if assumed.sum() > _NOTABLE_SHARE * clean.sum():
        logger.warning(
            "Well %s has no water saturation in %.0f %% of its clean rock: the template assumes "
            "brine there. Any pay in it will make wet rock look like pay.",
            *(well.name, 100 * assumed.sum() / clean.sum()),
        )
    pay = np.isin(label, [n for n, name in enumerate(names) if hydrocarbon_of(name)])
    if guessed_pay and {"oil", "gas"} <= set(map(hydrocarbon_of, names)) and pay.any():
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
