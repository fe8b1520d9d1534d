"""The result against the logs, and the seismic that it leaves unexplained."""

from collections.abc import Iterator

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.seismic import StackSource
from avokit.core.signal import fade_in, fill_gaps
from avokit.inversion.scores import BAND_95, Scores, WellResult, coverage_percent
from avokit.modelling.convolution import convolve, linear_reflectivity
from avokit.plot import style
from avokit.plot.line import well_label
from avokit.plot.ties import match_wiggles
from avokit.tie.result import Tie
from avokit.wells.extraction import WellPath, extract_stacks
from avokit.workflow.report.axes import cell_axis, named_axis, span, svg_path, value_axis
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
    number,
)
from avokit.workflow.report.run import MOST_WELLS, Run
from avokit.workflow.report.ties import wiggle_panels
from avokit.workflow.stages import InvertStage, StackStage, TieStage

SCORE_HEADER = (
    "Correlation",
    "Background alone",
    "Error (%)",
    "Background alone (%)",
    "Log inside the 95 % band (%)",
)

_KEY = Key(
    ["#000000", style.BLUE, style.VERMILION, f"{style.VERMILION}33"],
    names=["Log", "Background", "Inverted", "Its 95 % band"],
)
_EDGE_MS = 40.0  # nearer the window's ends, the seismic holds reflections from outside it


def results(
    run: Run, stacked: StackStage, tied: TieStage, inverted: InvertStage
) -> Iterator[Block]:
    """Show the result along each well."""
    wells = sorted(inverted.wells, key=lambda result: not result.well.blind)
    if not wells:
        return
    low, high = tied.tie.band_hz
    yield Text(
        f"Scores count only measured logs. The correlation is within {low:g} to {high:g} Hz, the "
        f"seismic band; the error is the RMS error of the property itself below {high:g} Hz. "
        "If the standard deviations are right, 95 % of a blind log lies inside the band."
    )
    yield _score_table(run, wells)
    frames = [
        (well_label(result.well), [_logs(result), _seismic(run, stacked.stacks, tied.tie, result)])
        for result in wells[:MOST_WELLS]
    ]
    yield Stepper("wells", frames)


def _score_table(run: Run, wells: list[WellResult]) -> Table:
    """Return the scores of each well and property."""
    rows = []
    for result in wells:
        scores = run.summary["wells"][result.well.name]["scores"]
        kind = "blind" if result.well.blind else "in-sample"
        for name in PROPERTIES:
            cells = score_cells(scores[name], coverage_percent([result], name))
            rows.append([f"{result.well.name} ({kind}), {LABELS[name]}", *cells])
    return Table("The result against the logs", ["Well", *SCORE_HEADER], rows)


def score_cells(scores: Scores, coverage: float | None) -> list[str]:
    """Return the columns of `SCORE_HEADER`."""
    return [
        number(scores["in_band_r"], ".2f"),
        number(scores["background_in_band_r"], ".2f"),
        number(scores["error_percent"], ".1f"),
        number(scores["background_error_percent"], ".1f"),
        number(coverage, ".0f"),
    ]


def _logs(result: WellResult) -> Panels:
    times = result.logs.time.times_ms
    y, panels = cell_axis(style.TIME_LABEL, times, 8), []
    for index, name in enumerate(PROPERTIES):
        three = (result.logs.measurements, result.background, result.inverted)
        lines = [np.exp(values[index]) for values in three]
        low, high = (lines[2] * np.exp(k * result.log_std[index]) for k in (-BAND_95, BAND_95))
        x = value_axis(style.property_label(name), span(low, high, *lines), 5)
        curves = [_band(x, y, low, high, times)]
        for values, colour, width in zip(lines, _KEY.colours, (0.9, 1.5, 1.4), strict=False):
            curves.append(Curve(svg_path(x, y, values, times), colour, width))
        panels.append(Panel(LABELS[name], x, y, curves=curves, aspect=0.38))
    caption = "The logs are on the seismic's samples, and absent where not measured."
    return Panels([*panels, _errors(result, y)], caption, _KEY)


def _errors(result: WellResult, y: Axis) -> Panel:
    middles, times, curves = np.arange(3) * 8.0, result.logs.time.times_ms, []
    names = [LABELS[name] for name in PROPERTIES]
    x = named_axis("Standard deviations (band: ±1.96)", (-5, 21), middles, names)
    for middle, errors in zip(middles, result.scaled_errors, strict=True):
        low, high = (np.full(2, middle + k) for k in (-BAND_95, BAND_95))
        curves.append(_band(x, y, low, high, np.array(y.ends)))
        curves.append(Curve(svg_path(x, y, middle + errors, times), "#000000", 0.8))
    return Panel("Inverted minus log", x, y, curves=curves, aspect=0.38)


def _band(x: Axis, y: Axis, low: Array, high: Array, times: Array) -> Curve:
    # The band narrows to nothing where it is unknown, so that it stays one shape.
    known = np.isfinite(low + high)
    low, high = fill_gaps(low), np.where(known, high, fill_gaps(low))
    outline = svg_path(x, y, np.r_[low, high[::-1]], np.r_[times, times[::-1]])
    return Curve(outline, _KEY.colours[3], 0)


def _seismic(run: Run, stacks: StackSource, tie: Tie, result: WellResult) -> Panels:
    window = run.window
    along = extract_stacks(stacks, WellPath.through(result.well, run.grid, stacks.time))
    samples = stacks.time.samples_of(window)
    model = np.array([fill_gaps(curve) for curve in result.inverted])
    synthetic = convolve(linear_reflectivity(model, along.angle_deg[:, samples]), tie.wavelets)
    inner = fade_in(np.isfinite(result.inverted[0]), round(_EDGE_MS / window.dt_ms)) > 0.99
    seismic, used = along.amplitude[:, samples], (along.fold[:, samples] > 0) & inner
    left = np.sum((seismic - synthetic)[used] ** 2) / (np.sum(seismic[used] ** 2) or np.nan)
    return wiggle_panels(
        run,
        match_wiggles(synthetic, seismic, used, window),
        f"Here the synthetic is modelled from the result, not from the logs. The residual holds "
        f"{number(100 * left, '.0f')} % of the seismic's energy, and should look like noise.",
    )
