"""The steps of an evaluation that concern clay."""

from collections.abc import Mapping

import numpy as np

from avokit.core.arrays import Array
from avokit.petrophysics.clay import (
    clay_volume,
    extreme_readings,
    gamma_ray_limits,
    thomas_stieber,
)
from avokit.petrophysics.result import Evaluation, Flag, Parameter, fill, setting
from avokit.petrophysics.trends import fit_compaction

CLEAN, SHALE = 0.2, 0.6  # clay fractions that mark the end members

_OPEN_HOLE = ("density", "resistivity", "vp")
_LEAST_SHARE = 0.1  # of the open hole, for the density log's interval to stand for it
_FEWEST_SAMPLES = 20
_TREND_M = 300.0  # over less, facies hide compaction
_STEEPEST_PER_KM = 1.5


def open_hole_gamma_ray(curves: Mapping[str, Array]) -> tuple[Array, Array]:
    """Return the gamma ray where it is in open hole, and where it is best for end points.

    Casing dims the gamma ray, which is often logged through it up to the seabed. Open hole is
    where density, resistivity or sonic were run; of these, density is run where it matters.
    """
    gamma = curves["gamma_ray"]
    spans = {role: _span(curves[role]) for role in _OPEN_HOLE if role in curves}
    spans = {role: span for role, span in spans.items() if span.any()}
    if not spans:
        return gamma, gamma
    usable = np.where(np.any(list(spans.values()), 0), gamma, np.nan)
    best = np.where(spans.get("density", True), usable, np.nan)
    enough = np.isfinite(best).sum() > _LEAST_SHARE * np.isfinite(usable).sum()
    return usable, best if enough and gamma_ray_limits(best) else usable


def add_clay(well: Evaluation) -> None:
    """Compute clay where the well has none."""
    if "gamma_ray" not in well.curves:
        if "clay" not in well.curves:
            well.warnings.append("there is no gamma ray, and so no clay volume or net pay.")
        return
    gamma, picked = open_hole_gamma_ray(well.curves)
    if not (np.isnan(well.curve("clay")) & np.isfinite(gamma)).any():
        return
    limits = _end_points(well, picked)
    if limits is None:
        well.warnings.append(
            "the gamma ray varies too little to have seen both clean rock and shale, so clay is "
            "not computed. Give clean_gapi and shale_gapi."
        )
        return
    method = setting(well, "clay_method")
    fill(well, "clay", clay_volume(gamma, *limits, method), Flag.COMPUTED)
    well.methods["clay"] = f"gamma ray from {limits[0]:.0f} to {limits[1]:.0f} gAPI ({method})"


def add_trends(well: Evaluation) -> None:
    """Fit the compaction of sand and shale, and split the clay between those end members."""
    clay, porosity = well.curve("clay"), well.curve("porosity")
    if keeps_effective_porosity(well):
        return
    sound = np.isin(well.flag("porosity"), [Flag.MEASURED, Flag.COMPUTED]) & (porosity > 0)
    sand = _end_member(well, "sand", sound & (clay <= CLEAN))
    shale = _end_member(well, "shale", sound & (clay >= SHALE))
    if sand is None or shale is None:
        return
    parts = thomas_stieber(clay, porosity, sand, shale)
    for name in ("laminated", "dispersed", "structural"):
        well.curves[f"{name}_clay"] = getattr(parts, name)
        well.methods[f"{name}_clay"] = "Thomas-Stieber"


def keeps_effective_porosity(well: Evaluation) -> bool:
    """Return whether the porosity log is the well's own, and by its name not the total."""
    name = well.original.mnemonics.get("porosity", "")
    return name.upper().startswith(("PHIE", "PHIF")) and not well.settings.recompute


def _end_points(well: Evaluation, gamma: Array) -> tuple[float, float] | None:
    given = well.settings.clean_gapi, well.settings.shale_gapi
    found = gamma_ray_limits(gamma) if given == (None, None) else extreme_readings(gamma)
    limits = []
    for index, name in enumerate(("clean_gapi", "shale_gapi")):
        if given[index] is not None:
            limits.append(setting(well, name))
        elif found:
            top, base = well.md_m[np.isfinite(gamma)][[0, -1]]
            origin = f"{('1st', '97th')[index]} percentile at {top:.0f}-{base:.0f} m"
            well.parameters[name] = Parameter(found[index], origin)
            limits.append(found[index])
    return (limits[0], limits[1]) if len(limits) == 2 else None


def _end_member(well: Evaluation, rock: str, inside: Array) -> Array | float | None:
    """Return a rock's porosity: its trend if the logs can show one, and else its median."""
    if inside.sum() < _FEWEST_SAMPLES:
        return None
    has_datum = "burial" in well.curves
    depth, porosity = well.curves.get("burial", well.tvd_m), well.curves["porosity"]
    if np.ptp(np.percentile(depth[inside], [5, 95])) >= _TREND_M:
        trend = fit_compaction(depth[inside], porosity[inside])
        if 0 < trend.rate_per_km < _STEEPEST_PER_KM:
            origin = f"Athy fit to {inside.sum()} samples"
            well.parameters[f"{rock}_compaction_per_km"] = Parameter(trend.rate_per_km, origin)
            if has_datum:
                surface = Parameter(trend.surface_porosity, origin)
                well.parameters[f"{rock}_surface_porosity"] = surface
            well.curves[f"{rock}_trend"] = np.where(_span(porosity), trend(depth), np.nan)
            well.methods[f"{rock}_trend"] = origin
            return well.curves[f"{rock}_trend"]
    median = float(np.median(porosity[inside]))
    well.parameters[f"{rock}_porosity"] = Parameter(median, "median; the logs show no compaction")
    return median


def _span(values: Array) -> Array:
    known = np.isfinite(values)
    return np.maximum.accumulate(known) & np.maximum.accumulate(known[::-1])[::-1]
