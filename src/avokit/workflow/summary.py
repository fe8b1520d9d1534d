"""summary.json: a run in numbers."""

import platform
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from avokit.background.model import CarriedBackground
from avokit.core.elastic import PROPERTIES
from avokit.core.time import TimeAxis
from avokit.workflow.record import Record
from avokit.workflow.reservoir import summarise_reservoir

FORMAT_VERSION = 1
_LIBRARIES = ("avokit", "numpy", "scipy", "numba", "segyio", "lasio", "pylops")


def summarise(record: Record) -> dict[str, Any]:
    """Return the summary of the stages that have run."""
    names = record.inverter.facies.names if record.inverter and record.inverter.facies else ()
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "versions": {"python": platform.python_version()}
        | {name: version(name) for name in _LIBRARIES},
        "seconds": record.seconds,
        "warnings": record.warnings,
        "classes": {name: code for code, name in enumerate(names, 1)},
        "stacks": _stacks(record),
        "wells": _wells(record),
    }
    if record.tie:
        summary["band_hz"] = record.tie.band_hz
        summary["shift_error_ms"] = round(record.tie.shift_error_ms, 2)
    if isinstance(record.background, CarriedBackground) and record.background.guide:
        summary["velocity_reliability"] = round(record.background.guide.reliability, 2)
    if record.inverter:
        summary["clipped_samples"] = dict(zip(PROPERTIES, record.totals["clipped"], strict=True))
        summary["resolution"] = {
            name: round(share, 3) for name, share in record.inverter.resolved.items()
        }
        pooling = record.inverter.pooling
        summary["lateral_range_bins"] = pooling.range_bins if pooling else (0, 0)
        summary["prior_correlation"] = _rounded(record.inverter.prior.correlation)
    if names:
        shares = _rounded(np.divide(record.totals["counts"], sum(record.totals["counts"])), 4)
        summary["class_shares"] = dict(zip(("unclassified", *names), shares, strict=True))
    return summary | summarise_reservoir(record) | {"settings": _settings(record)}


def _stacks(record: Record) -> dict[str, Any]:
    inputs = record.inputs
    stacks = {
        name: {"angles": _rounded(pair)}
        for name, pair in zip(inputs.stack_names, inputs.ranges_deg, strict=True)
    }
    if tie := record.tie:
        for index, (stack, wavelet) in enumerate(zip(stacks.values(), tie.wavelets, strict=True)):
            stack["wavelet"] = {
                "phase_deg": round(wavelet.phase_deg, 1),
                "band_hz": _rounded(wavelet.band_hz(), 1),
                "relative_error": _rounded(tie.wavelet_error[index]),
                "phase_error_deg": _rounded(tie.phase_error_deg[index], 1),
                "predictability": _rounded(tie.predictability[index]),
            }
    return stacks


def _wells(record: Record) -> dict[str, Any]:
    if record.tie is None:
        return {}
    wells: dict[str, Any] = {}
    for tie in record.tie.ties:
        wells[tie.well.name] = {
            "blind": tie.well.blind,
            "in_sample": not tie.well.blind,
            "shift_ms": round(tie.shift_ms, 2),
            "tie_correlation": _rounded(tie.correlation),
            "largest_velocity_change": round(tie.velocity_change, 3),
            "moved_bins": tie.moved_bins,
            "poor_tie": tie.poor,
            "chance_correlation": round(tie.chance_correlation, 3),
            "held_out_tie_correlation": _rounded(tie.held_out_correlation),
        }
    for result in record.wells:
        wells[result.well.name]["scores"] = result.scores(record.tie.band_hz)
    return wells


def _settings(record: Record) -> dict[str, Any]:
    """Return the job with the defaults that were taken from the data filled in."""
    inputs, trim = record.inputs, record.conditioning.trim
    settings = inputs.job.model_dump(mode="json")
    settings["trim"] = {"enabled": trim is not None} | (asdict(trim) if trim else {})
    ranges = inputs.ranges_deg
    settings["angles"] |= {
        "range": _rounded([np.min(ranges), np.max(ranges)]),
        "count": len(ranges),
    }
    settings["inversion"]["window_ms"] = _span(inputs.window)
    settings["wavelet"]["window_ms"] = _span(inputs.tie_window)
    if record.tie:
        settings["wavelet"]["length_ms"] = record.tie.wavelets[0].length_ms
    if record.background:
        settings["background"]["high_cut_hz"] = record.background.high_cut_hz
    if isinstance(record.background, CarriedBackground):
        settings["background"]["range_m"] = round(record.background.weights.range_m)
    return settings


def _span(time: TimeAxis) -> list[float]:
    return [time.start_ms, time.end_ms]


def _rounded(values: ArrayLike, digits: int = 3) -> Any:
    """Return plain numbers, with None for NaN, which JSON cannot hold."""
    rounded = np.round(np.asarray(values, float), digits)
    return np.where(np.isfinite(rounded), rounded, None).tolist()  # type: ignore[call-overload]
