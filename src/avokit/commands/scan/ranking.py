"""Settings scored alike, ranked, and told apart as far as the wells allow."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from avokit.commands.scan.trials import Prediction, Roles
from avokit.core.arrays import Array
from avokit.core.elastic import PROPERTIES
from avokit.core.errors import InputError
from avokit.inversion.scores import score_logs

Predictions = Mapping[str, Prediction]  # by well

_CONFIDENCE = 0.9  # one-sided; with so few wells a stricter test would seldom tell anything apart
_NEGLIGIBLE = 0.01  # of an error; rounding a density error to 0.01 % can reach this
_SMALLEST_ERROR = 0.005  # per cent: what rounds to zero


def common_band(trials: Sequence[Predictions], roles: Roles) -> tuple[float, float]:
    """Return the median band of all the settings' wavelets."""
    low, high = np.median([trial[name].band_hz for trial in trials for name in roles.ranking], 0)
    return round(float(low), 1), round(float(high), 1)


def common_depths(trials: Sequence[Predictions]) -> dict[str, tuple[float, float]]:
    """Return the measured depths between which every setting has a result, for each well.

    Depths, because the settings' ties put the same rocks at different times.
    """
    spans = {}
    for name in trials[0]:
        depths = [_depths(trial[name]) for trial in trials]
        top = max(np.nanmin(md_m, initial=np.inf) for md_m in depths)
        base = min(np.nanmax(md_m, initial=-np.inf) for md_m in depths)
        if top < base:
            spans[name] = round(float(top), 1), round(float(base), 1)
    return spans


def score_wells(
    trial: Predictions, band_hz: tuple[float, float], depths_m: Mapping[str, tuple[float, float]]
) -> dict[str, Any]:
    """Return the tie and the scores of each well."""
    wells = {}
    for name, (top, base) in depths_m.items():
        found = trial[name]
        md_m = _depths(found)
        logs = found.tie.well.sample(found.time)
        logs = replace(logs, measured=logs.measured & (md_m >= top) & (md_m <= base))
        wells[name] = {
            "shift_ms": round(found.tie.shift_ms, 2),
            "poor_tie": bool(found.tie.poor),
            "scores": score_logs(logs, found.inverted, found.background, band_hz),
        }
    return wells


def rank(entries: list[dict[str, Any]], roles: Roles) -> list[dict[str, Any]]:
    """Return entries that have "wells", best first, with their mean scores and excess error.

    Errors are averaged geometrically, so that a tenth less counts the same in density as in AI,
    and the same at a good well as at a bad one.
    """
    ranking, blind = (_scored(entries, names) for names in (roles.ranking, roles.blind))
    if not ranking:
        raise InputError(
            f"Too little of the logs of {', '.join(roles.ranking)} lies within the window of every "
            "setting to score them alike. Give windows that overlap where there are logs."
        )
    errors = np.array([_log_errors(entry["wells"], ranking) for entry in entries])
    order = np.argsort(errors.mean(1), kind="stable")
    ranked = []
    for place, index in enumerate(order, 1):
        entry = entries[index]
        behind = errors[index] - errors[order[0]]
        standing = {
            "rank": place,
            "values": entry["values"],
            "scores": _means(entry["wells"], ranking),
            "blind_scores": _means(entry["wells"], blind) if blind else None,
            "above_best_percent": _percent(behind.mean()),
            "above_best_percent_by_well": dict(zip(ranking, map(_percent, behind), strict=True)),
            "clearly_worse": clearly_worse(behind),
        }
        ranked.append(standing | entry)
    return ranked


def clearly_worse(behind: Array) -> bool | None:
    """Return whether log error ratios, one per well, are above zero by a paired t test."""
    from scipy.special import stdtrit

    if len(behind) < 2:
        return None
    margin = stdtrit(len(behind) - 1, _CONFIDENCE) * behind.std(ddof=1) / np.sqrt(len(behind))
    return bool(behind.mean() > max(margin, _NEGLIGIBLE))


def _depths(found: Prediction) -> Array:
    well = found.tie.well
    md_m = np.interp(found.time.times_ms, well.twt_ms, well.md_m, left=np.nan, right=np.nan)
    return np.where(np.isfinite(found.inverted).all(0), md_m, np.nan)


def _scored(entries: Sequence[dict[str, Any]], names: Sequence[str]) -> dict[str, list[str]]:
    """Return the properties that have a score in every setting, for the wells that have any."""
    scored: dict[str, list[str]] = {}
    present = [name for name in names if name in entries[0]["wells"]]
    for name, key in product(present, PROPERTIES):
        errors = [entry["wells"][name]["scores"][key]["error_percent"] for entry in entries]
        if None not in errors:
            scored.setdefault(name, []).append(key)
    return scored


def _log_errors(
    wells: Mapping[str, Any], scored: Mapping[str, list[str]], kind: str = "error_percent"
) -> Array:
    by_well = ([wells[name]["scores"][key][kind] for key in keys] for name, keys in scored.items())
    return np.array([_log_mean(errors) for errors in by_well])


def _log_mean(errors: Iterable[float]) -> float:
    return float(np.log(np.maximum(list(errors), _SMALLEST_ERROR)).mean())


def _means(wells: Mapping[str, Any], scored: Mapping[str, list[str]]) -> dict[str, Any]:
    kinds = "error_percent", "background_error_percent"
    overall = {k: round(float(np.exp(_log_errors(wells, scored, k).mean())), 3) for k in kinds}
    means: dict[str, Any] = {"all": overall}
    for key in PROPERTIES:
        scores = [wells[name]["scores"][key] for name in scored if key in scored[name]]
        means[key] = {
            kind: round(float(np.exp(_log_mean(s[kind] for s in scores))), 3) if scores else None
            for kind in kinds
        }
        known = [s["in_band_r"] for s in scores if s["in_band_r"] is not None]
        means[key]["in_band_r"] = round(float(np.mean(known)), 3) if known else None
    return means


def _percent(log_ratio: float) -> float:
    return round(100 * float(np.expm1(log_ratio)), 1)
