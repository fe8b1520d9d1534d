"""The logs before and after repair."""

from collections.abc import Iterator

import numpy as np

from avokit.core.arrays import Array
from avokit.petrophysics.screening import LogRepair
from avokit.plot.line import well_label
from avokit.plot.style import BLUE, VERMILION
from avokit.wells.bad_logs import CURVE_NAMES
from avokit.workflow.report.axes import span, svg_path, value_axis
from avokit.workflow.report.blocks import (
    Axis,
    Block,
    Curve,
    Key,
    Panel,
    Panels,
    Stepper,
    Table,
    Text,
    listed,
    number,
)
from avokit.workflow.report.run import MOST_WELLS, Run

_HOLE = {"caliper": "Caliper (in)", "density_correction": "Density correction (g/cm3)"}
_REPAIRED = {"density": "Density (g/cm3)", "vp": "Vp (m/s)", "vs": "Vs (m/s)"}
_KEPT = "#777777"
_ROWS = 500  # about a panel's height in pixels


def log_quality(run: Run) -> Iterator[Block]:
    """Show which readings were rejected, why, and what took their place."""
    repairs = [(well_label(well), well.repair) for well in run.inputs.timed if well.repair]
    changed = [(name, repair) for name, repair in repairs if repair.intervals]
    if unchecked := [well.name for well in run.inputs.wells if not well.repair_logs]:
        yield Text(f"The logs of {listed(unchecked)} were not checked: repair_logs is false.")
    if not changed:
        if len(unchecked) < len(repairs):
            yield Text("No bad readings were found in Vp, Vs or density.")
        return
    yield Text(
        "Bad readings are replaced by those of similar rock in good hole, and spikes by the log "
        "around them. A sonic that slows as the hole widens has that trend taken out. "
        "The repairs enter the background, and the tie at half weight. They are left "
        "out of the prior, the template and the scores. To keep a well's logs as they are, set "
        "repair_logs = false for it."
    )
    totals = []
    intervals = []
    for name, repair in changed:
        for role, label in CURVE_NAMES.items():
            if metres := repair.metres(role):
                causes = ", ".join(f"{cause} {length:.1f}" for cause, length in metres.items())
                length = number(sum(metres.values()), ".1f")
                totals.append(
                    [name, label, length, number(100 * repair.share(role), ".1f"), causes]
                )
        for role, top_m, base_m, cause in repair.intervals:
            intervals.append([name, CURVE_NAMES[role], f"{top_m:.1f}", f"{base_m:.1f}", cause])
    header = ["Well", "Log", "Length (m)", "Share (%)", "By cause (m)"]
    yield Table("Rejected readings", header, totals)
    yield Stepper("repairs", [(name, [_tracks(repair)]) for name, repair in changed[:MOST_WELLS]])
    header = ["Well", "Log", "Top (m MD)", "Base (m MD)", "Cause"]
    yield Table("Every rejected interval", header, intervals, folded=True)


def _tracks(repair: LogRepair) -> Panels:
    md_m = repair.original.md_m
    original = repair.original.curves
    logged = np.isfinite([original[role] for role in repair.curves]).any(0)
    y = value_axis("Measured depth (m)", md_m[logged][[0, -1]], 8)
    panels = []
    for role, label in (_HOLE | _REPAIRED).items():
        before = np.where(logged, original.get(role, np.nan), np.nan)
        if np.isnan(before).all():
            continue
        after = repair.curves.get(role, before)
        bad = repair.rejected(role)
        x = value_axis(label, span(before, after), 4)
        lines = (
            (np.where(bad, np.nan, before), _KEPT, 0.7),
            (np.where(bad, before, np.nan), VERMILION, 1.0),
            (np.where(bad, after, np.nan), BLUE, 1.4),
        )
        curves = [
            Curve(_envelope(x, y, md_m, line), colour, width) for line, colour, width in lines
        ]
        panels.append(Panel("", x, y, curves=curves, aspect=0.45))
    key = Key([_KEPT, VERMILION, BLUE], names=["kept", "rejected", "replacement"])
    return Panels(panels, "The logs as read, before calibration to checkshots.", key)


def _envelope(x: Axis, y: Axis, md_m: Array, values: Array) -> str:
    """Return a line through the extremes of each row of pixels, so that no spike is lost."""
    rows = np.linspace(*y.ends, _ROWS, endpoint=False)
    starts = np.unique(np.searchsorted(md_m, rows))
    extremes = np.c_[np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    depths = md_m[starts, None] + [0, (rows[1] - rows[0]) / 2]
    return svg_path(x, y, extremes.ravel(), depths.ravel())
