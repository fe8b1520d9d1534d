"""The steps of an evaluation that concern clay."""

from collections.abc import Mapping

import numpy as np

from avokit.core.arrays import Array
from avokit.petrophysics.clay import (
    clay_volume,
    gamma_ray_limits,
    gamma_ray_percentiles,
    thomas_stieber,
)
from avokit.petrophysics.result import Evaluation, Flag, Parameter, add_curve, fill, setting
from avokit.petrophysics.trends import fit_compaction

CLEAN = 0.2  # rock with less clay than this is the sand end member
SHALE = 0.6  # and rock with more is the shale end member

_OPEN_HOLE = ("density", "resistivity", "vp")
_LEAST_SHARE = 0.1  # end points come from the density log's interval if it covers this much hole
_FEWEST_SAMPLES = 20  # of an end member; the trend is fitted to 20 groups of samples
_TREND_M = 300.0  # over a shorter interval, changes of facies hide compaction
_STEEPEST_PER_KM = 1.5  # twice the steepest rate of Sclater and Christie (1980)


def completed_clay(curves: Mapping[str, Array], count: int) -> Array:
    """Return the clay log, and where it is missing the linear gamma-ray index; else NaN."""
    clay = curves.get("clay", np.full(count, np.nan))
    if "gamma_ray" in curves and np.isnan(clay).any():
        gamma, for_end_points = _open_hole_gamma_ray(curves)
        if limits := gamma_ray_limits(for_end_points):
            clay = np.where(np.isfinite(clay), clay, clay_volume(gamma, *limits))
    return np.clip(clay, 0, 1)


def _open_hole_gamma_ray(curves: Mapping[str, Array]) -> tuple[Array, Array]:
    """Return the gamma ray in open hole, and the part of it from which to pick end points.

    Casing dims the gamma ray, which is often logged through it up to the seabed. Open hole is
    where density, resistivity or sonic were run. The end points come from the density log's
    interval if they can, because that is usually the reservoir section.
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
    gamma, for_end_points = _open_hole_gamma_ray(well.curves)
    if not (np.isnan(well.curve("clay")) & np.isfinite(gamma)).any():
        return
    limits = _end_points(well, for_end_points)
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
    clay = well.curve("clay")
    porosity = well.curve("porosity")
    if keeps_effective_porosity(well):
        return
    reliable = np.isin(well.flag("porosity"), [Flag.MEASURED, Flag.COMPUTED]) & (porosity > 0)
    sand = _end_member(well, "sand", reliable & (clay <= CLEAN))
    shale = _end_member(well, "shale", reliable & (clay >= SHALE))
    if sand is None or shale is None:
        return
    parts = thomas_stieber(clay, porosity, sand, shale)
    for name in ("laminated", "dispersed", "structural"):
        add_curve(well, f"{name}_clay", getattr(parts, name), "Thomas-Stieber")


def keeps_effective_porosity(well: Evaluation) -> bool:
    """Return whether the porosity log is the well's own, and by its name not the total."""
    name = well.original.mnemonics.get("porosity", "")
    return name.upper().startswith(("PHIE", "PHIF")) and not well.settings.recompute


def _end_points(well: Evaluation, gamma: Array) -> tuple[float, float] | None:
    """Return the clean and shale lines: as given, or else picked from the gamma ray."""
    given = well.settings.clean_gapi, well.settings.shale_gapi
    found = gamma_ray_limits(gamma) if given == (None, None) else gamma_ray_percentiles(gamma)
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
    depth = well.curves.get("burial", well.tvd_m)
    porosity = well.curves["porosity"]
    if np.ptp(np.percentile(depth[inside], [5, 95])) >= _TREND_M:
        trend = fit_compaction(depth[inside], porosity[inside])
        if 0 < trend.rate_per_km < _STEEPEST_PER_KM:
            origin = f"Athy fit to {inside.sum()} samples"
            well.parameters[f"{rock}_compaction_per_km"] = Parameter(trend.rate_per_km, origin)
            if "burial" in well.curves:
                surface = Parameter(trend.surface_porosity, origin)
                well.parameters[f"{rock}_surface_porosity"] = surface
            values = np.where(_span(porosity), trend(depth), np.nan)
            add_curve(well, f"{rock}_trend", values, origin)
            return values
    median = float(np.median(porosity[inside]))
    well.parameters[f"{rock}_porosity"] = Parameter(median, "median; the logs show no compaction")
    return median


def _span(values: Array) -> Array:
    """Return True from a log's first reading to its last."""
    known = np.isfinite(values)
    return np.maximum.accumulate(known) & np.maximum.accumulate(known[::-1])[::-1]
