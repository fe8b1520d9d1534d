"""Clay volume, porosity and saturation, for wells that come without them."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from avokit import petrophysics
from avokit.core.arrays import Array
from avokit.core.well import Logs
from avokit.petrophysics import Flag, LogSettings, density_porosity, gamma_ray_limits
from avokit.petrophysics.evaluation import begin
from avokit.petrophysics.lithology import add_clay, open_hole_gamma_ray
from avokit.petrophysics.mending import blank_washouts
from avokit.petrophysics.pores import add_porosity_and_saturation

if TYPE_CHECKING:
    from avokit.templates.logs import DepthLogs

__all__ = ["clay_volume", "density_porosity", "evaluated"]

logger = logging.getLogger(__name__)

_LABELS = {"clay": "clay volume", "water_saturation": "water saturation"}


def clay_volume(curves: Mapping[str, Array], count: int) -> Array:
    """Return the clay log, and where it is missing the linear gamma-ray index; else NaN."""
    clay = curves.get("clay", np.full(count, np.nan))
    if "gamma_ray" in curves and np.isnan(clay).any():
        gamma, picked = open_hole_gamma_ray(curves)
        if limits := gamma_ray_limits(picked):
            clay = np.where(np.isfinite(clay), clay, petrophysics.clay_volume(gamma, *limits))
    return np.clip(clay, 0, 1)


def evaluated(logs: "DepthLogs", settings: LogSettings | None = None) -> "DepthLogs":
    """Return a well with the clay and saturation logs that it lacks, and warn how they were made.

    Porosity is left to calibration, which takes it from density with these two logs and the
    template's own minerals and fluids.
    """
    lacking = [role for role in _LABELS if np.isnan(logs.curve(role)).all()]
    if np.isnan(logs.curve("resistivity")).all():
        lacking = [role for role in lacking if role == "clay"]
    if not lacking or len(logs.md_m) < 2:
        return logs
    measured = {role: np.where(on, logs.curve(role), np.nan) for role, on in logs.measured.items()}
    raw = Logs(logs.md_m, {**logs.curves, **measured}, source=logs.name)
    well = begin(raw, settings or LogSettings(), logs.depth_m)
    add_clay(well)
    if "water_saturation" in lacking:
        blank_washouts(well)
        add_porosity_and_saturation(well)
    derived = {
        role: well.curves[role] for role in lacking if (well.flag(role) == Flag.COMPUTED).any()
    }
    for role in derived:
        message = "Well %s has no %s log, so the template derives one: %s. `avokit logs` shows it."
        logger.warning(message, logs.name, _LABELS[role], well.methods[role])
    if derived and np.isnan(logs.curve("porosity")).all() and "density" in well.curves:
        logger.warning(
            "Well %s has no porosity log: the template takes it from density.", logs.name
        )
    # The evaluation's remedies are settings of `avokit logs`, which a job does not have.
    for warning in well.warnings:
        logger.warning(
            "Well %s: %s. Evaluate it with `avokit logs`, and give the job the resulting LAS file.",
            *(logs.name, warning.split(". ")[0].rstrip(".")),
        )
    return replace(logs, curves={**logs.curves, **derived})
