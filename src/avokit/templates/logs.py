"""Every kind of well in the one form that labelling and calibration read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.signal import fill_gaps
from avokit.core.well import Logs, Well
from avokit.wells.completion import derived_shear, predict
from avokit.wells.path import minimum_curvature
from avokit.wells.timed import TimedWell

AnyWell = TimedWell | Well | Logs

_ELASTIC = ("vp", "vs", "density")


@dataclass(frozen=True, eq=False)
class DepthLogs:
    """Curves by role against TVDSS; `measured` says where Vp, Vs and density were logged."""

    name: str
    md_m: Array
    depth_m: Array
    curves: Mapping[str, Array]
    measured: Mapping[str, Array]

    def curve(self, role: str) -> Array:
        """Return a curve, all NaN if the well lacks it."""
        return np.asarray(self.curves.get(role, np.full(len(self.md_m), np.nan)), float)


def depth_logs(well: AnyWell) -> DepthLogs:
    """Return a well's curves against TVDSS; bare `Logs` count as vertical from the datum."""
    if isinstance(well, TimedWell):
        return DepthLogs(well.name, well.md_m, well.tvdss_m, well.curves, well.measured)
    if isinstance(well, Logs):
        well = Well(well.source, well)
    md_m = np.asarray(well.logs.md_m, float)
    depth_m = minimum_curvature(well.deviation, md_m)[2] - (well.kb_m or 0.0)
    logs = DepthLogs(well.name, md_m, depth_m, well.logs.curves, {})
    vp, vs, density = (np.where(logs.curve(r) > 0, logs.curve(r), np.nan) for r in _ELASTIC)
    elastic = {"vp": vp, "vs": np.where(vs > vp / 1.2, np.nan, vs), "density": density}
    measured = {role: np.isfinite(values) for role, values in elastic.items()}
    return replace(logs, curves={**logs.curves, **elastic}, measured=measured)


def completed_logs(wells: Sequence[AnyWell]) -> list[DepthLogs]:
    """Return the wells that have a sonic log, with Vs and density predicted where they lack."""
    pairs = [(well, depth_logs(well)) for well in wells]
    pairs = [(well, logs) for well, logs in pairs if logs.measured["vp"].sum() > 1]
    donors = [
        {**logs.curves, **{r: np.where(logs.measured[r], logs.curve(r), np.nan) for r in _ELASTIC}}
        for _, logs in pairs
    ]
    return [
        logs if isinstance(well, TimedWell) else _completed(logs, donors) for well, logs in pairs
    ]


def _completed(logs: DepthLogs, donors: Sequence[Mapping[str, Array]]) -> DepthLogs:
    curves = {**logs.curves, "vp": fill_gaps(logs.curve("vp"))}
    for role in ("vs", "density"):
        curves[role] = np.where(logs.measured[role], curves[role], predict(role, curves, donors))
    measured = {**logs.measured, "vs": logs.measured["vs"] & ~derived_shear(logs.curves)}
    return replace(logs, curves=curves, measured=measured)
