"""Multiples: the curvature scan behind the decision, and what was removed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from avokit.conditioning.demultiple.model import MultipleModel
from avokit.conditioning.demultiple.scan import SIGNIFICANT, CurvatureScan
from avokit.io.segy import GatherReader
from avokit.plot import style
from avokit.workflow.report.axes import cell_axis, span, svg_path, value_axis
from avokit.workflow.report.blocks import Block, Curve, Key, Panel, Panels, Stepper, Text
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.run import Run
from avokit.workflow.report.survey import gather_bins, gather_panel
from avokit.workflow.stages import StackStage

_DOWN, _UP = "#d55e00", "#0072b2"


def multiples(run: Run, stacked: StackStage) -> Iterator[Block]:
    """Say whether multiples were removed and why, and show a few gathers if they were."""
    source = stacked.conditioning
    if not isinstance(source.seismic, GatherReader):
        return
    found = source.multiples
    yield Text(found.reason)
    if found.scan is None:
        return
    panels = _scan_panels(found.scan)
    caption = (
        "Flat events with an intercept and a gradient were taken out of a few gathers, and the "
        "rest summed along parabolas. Multiples curve down; noise and AVO favour neither "
        "direction. The grey line is the significance that switches the demultiple on."
    )
    if found.enabled and found.model and found.model.multiple_power.any():
        panels.append(_model_panel(found.model))
        caption += " The last panel is the model, with moveout at each time's last live offset."
    yield Panels(panels, caption, Key([_DOWN, _UP], names=["Curving down", "Curving up"]))
    if not found.enabled:
        return
    frames = []
    for name, region in gather_bins(run):
        before, after, _ = source.gathers(source.seismic, region)
        removed = replace(before, amplitude=before.amplitude - after.amplitude)
        limits = style.colour_limits(before.amplitude, symmetric=True)
        scale = Scale.continuous(style.SEISMIC_COLOURS, limits)
        own = style.colour_limits(removed.amplitude, symmetric=True)
        shown = [
            gather_panel(run, "Before demultiple", before, scale),
            gather_panel(run, "After demultiple", after, scale),
            gather_panel(run, "Removed", removed, Scale.continuous(style.SEISMIC_COLOURS, own)),
        ]
        note = "What was removed has its own colour scale. It should hold no flat events."
        frames.append((name, [Panels(shown, note)]))
    yield Stepper("gathers", frames)


def _scan_panels(scan: CurvatureScan) -> list[Panel]:
    moveout = scan.moveout_ms
    x = value_axis("Moveout at the farthest offset (ms)", (0, span(moveout)[1]))
    power = value_axis("Power over its mean", (span(scan.down, scan.up)[1], 0))
    curves = [
        Curve(svg_path(x, power, moveout, scan.down), _DOWN),
        Curve(svg_path(x, power, moveout, scan.up), _UP),
    ]
    needed = np.full(len(moveout), SIGNIFICANT)
    errors = value_axis("Standard errors", span(scan.significance, needed)[::-1])
    test = [
        Curve(svg_path(x, errors, moveout, needed), "#999999"),
        Curve(svg_path(x, errors, moveout, scan.significance), "#000000"),
    ]
    return [
        Panel("Curvature scan", x, power, curves=curves),
        Panel("Excess of down over up", x, errors, curves=test),
    ]


def _model_panel(model: MultipleModel) -> Panel:
    down = model.moveout_ms >= 0
    amplitude = 100 * np.sqrt(model.multiple_power[:, down] / model.flat_power[:, None])
    scale = Scale.continuous("magma_r", (0, float(np.nanmax(amplitude))))
    x = cell_axis("Moveout (ms)", model.moveout_ms[down])
    y = cell_axis(style.TIME_LABEL, model.windows.centres_ms)
    title = "Multiples, % of the stack's amplitude"
    return Panel(title, x, y, key=scale.key, image=scale.image(amplitude))
