"""From the keys of [template] to a template: read from a file, calibrated, or built."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from avokit.core.errors import InputError
from avokit.core.well import Well
from avokit.io.guards import located
from avokit.rockphysics import Mineral
from avokit.templates.building import build_template
from avokit.templates.calibration.calibrate import calibrate_template
from avokit.templates.checking import TemplateCheck, check_template
from avokit.templates.kinds import DEFAULT_CLASSES
from avokit.templates.logs import AnyWell
from avokit.templates.rocks import Burial
from avokit.templates.template import Template
from avokit.workflow.job import schema
from avokit.workflow.job.file import given, only
from avokit.workflow.job.template_file import make_fluids, read_template
from avokit.workflow.job.template_settings import LABEL_KEYS, STATED_KEYS

logger = logging.getLogger(__name__)

Interval = tuple[float, float]

_SAME_SURFACE_M = 50.0  # about half a MPa of effective pressure


def make_template(
    table: schema.Template, wells: Sequence[AnyWell], interval_m: Interval | None = None
) -> Template:
    """Return the table's template; `interval_m` is the TVDSS of interest, unless it gives one."""
    interval_m = table.interval_m or interval_m
    labels = only(table, set(LABEL_KEYS) - {"interval_m"})
    if table.file:
        template = _chosen(read_template(table.file), table)
    elif table.depth_m is not None:
        stated = only(table, STATED_KEYS)
        classes = table.classes or DEFAULT_CLASSES
        template = build_template(table.depth_m, classes, **stated, **_physics(table))
    else:
        labels["interval_m"] = interval_m
        return calibrate_template(wells, table.classes, **labels, **_physics(table))
    # Other wells have their own codes and cut-offs.
    template = replace(template, labelling=replace(template.labelling, **labels))
    not_blind = [well for well in wells if not getattr(well, "blind", False)]
    for check in check_template(not_blind, template, interval_m):
        _warn_if_unsuited(check)
    return template


def with_wells_surface(table: schema.Template, wells: Sequence[Well]) -> schema.Template:
    """Return the table with the wells' mean sea bed or ground, unless it has a level of its own."""
    levels = [well.datums.surface_m for well in wells if well.datums]
    if table.file or not levels:
        return table
    if table.water_depth_m is None:
        return table.model_copy(update={"water_depth_m": float(np.mean(levels))})
    if not min(levels) - _SAME_SURFACE_M <= table.water_depth_m <= max(levels) + _SAME_SURFACE_M:
        raise InputError(
            f"template.water_depth_m is {table.water_depth_m:g}, but at the wells the sea bed or "
            f"ground is {min(levels):g} to {max(levels):g} m below the datum. Remove that key, "
            "and the template takes the wells' mean."
        )
    return table


def _physics(table: schema.Template) -> dict[str, Any]:
    burial = only(table, ("gradient_mpa_per_km", "surface_temperature_c", "gradient_c_per_km"))
    return {
        "burial": Burial(table.water_depth_m or 0.0, **burial),
        "fluids": make_fluids(table.fluids) if table.fluids else None,
        "minerals": {name: Mineral(**given(one)) for name, one in (table.minerals or {}).items()},
        "frames": table.frames,
    }


def _chosen(template: Template, table: schema.Template) -> Template:
    """Return a saved template with only the classes that the table lists, in that order."""
    if not table.classes:
        return template
    with located(str(table.file)):
        kinds = tuple(template[name] for name in table.classes)
    used = {kind.rock for kind in kinds}
    rocks = {name: rock for name, rock in template.rocks.items() if name in used}
    misfit = {name: one for name, one in template.misfit.items() if name in used}
    return replace(template, classes=kinds, rocks=rocks, misfit=misfit)


def _warn_if_unsuited(check: TemplateCheck) -> None:
    if not check.samples:
        logger.warning(
            "Well %s has no density or Vs log to check the template against.", check.well
        )
    elif not check.suits:
        percent = 100 * np.expm1(check.ai_bias)
        bias = f", and its AI differs from theirs by {percent:+.0f} % on average"
        logger.warning(
            "The template does not suit well %s: %.0f %% of its logs are far from every class%s. "
            "Expect wrong facies and biased cubes; calibrate the template on these wells, or "
            "change its rocks.",
            check.well,
            100 * check.unclassified_share,
            bias if np.isfinite(check.ai_bias) else "",
        )
