"""The result against the logs, and the seismic that it leaves unexplained."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.seismic import StackSource
from avokit.core.signal import fill_gaps
from avokit.inversion.scores import (
    BAND_95,
    Scores,
    WellResult,
    coverage_percent,
    mean_scores,
    synthetic_at_well,
)
from avokit.plot import style
from avokit.plot.line import well_label
from avokit.plot.ties import match_wiggles
from avokit.tie.result import Tie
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
from avokit.workflow.stages import AmplitudesStage, InvertStage, TieStage

_KEY = Key(
    ["#000000", style.BLUE, style.VERMILION, f"{style.VERMILION}33"],
    names=["Log", "Background", "Inverted", "Its 95 % band"],
)


def results(
    run: Run, stacked: AmplitudesStage, tied: TieStage, inverted: InvertStage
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
    if inverted.resolution.inferred:
        yield Text(
            "The score of a property that is inferred shows how well it follows from the others in "
            "that well. It does not show that the seismic measured it."
        )
    groups = {
        f"{one.well.name} ({'blind' if one.well.blind else 'in-sample'})": [one] for one in wells
    }
    yield score_table(run, "Well", groups)
    frames = [
        (
            well_label(result.well),
            [_logs(run, result), _seismic(run, stacked.stacks, tied.tie, result)],
        )
        for result in wells[:MOST_WELLS]
    ]
    yield Stepper("wells", frames)


def score_table(run: Run, heading: str, groups: Mapping[str, Sequence[WellResult]]) -> Table:
    """Return the scores of each property, for each named group that has wells."""
    rows = []
    for (group, wells), name in product(groups.items(), PROPERTIES):
        if wells:
            scores = group_scores(run, wells, name)
            correlations = [number(scores[f"{of}in_band_r"]) for of in ("", "background_")]
            errors = [number(scores[f"{of}error_percent"], ".1f") for of in ("", "background_")]
            coverage = number(coverage_percent(wells, name), ".0f")
            rows.append(
                [run.marked(f"{group}, {LABELS[name]}", name), *correlations, *errors, coverage]
            )
    header = [heading, "Correlation", "Background alone", "Error (%)", "Background alone (%)"]
    return Table("The result against the logs", [*header, "Log inside the 95 % band (%)"], rows)


def group_scores(run: Run, wells: Sequence[WellResult], name: str) -> Scores:
    """Return one property's scores over some wells."""
    return mean_scores([run.summary["wells"][result.well.name]["scores"][name] for result in wells])


def _logs(run: Run, result: WellResult) -> Panels:
    times = result.logs.time.times_ms
    y = cell_axis(style.TIME_LABEL, times, 8)
    panels = []
    for index, name in enumerate(PROPERTIES):
        logarithms = result.logs.measurements, result.background, result.inverted
        lines = [np.exp(values[index]) for values in logarithms]
        low, high = (lines[2] * np.exp(k * result.log_std[index]) for k in (-BAND_95, BAND_95))
        x = value_axis(style.property_label(name), span(low, high, *lines), 5)
        curves = [_band(x, y, low, high, times)]
        for values, colour, width in zip(lines, _KEY.colours, (0.9, 1.5, 1.4), strict=False):
            curves.append(Curve(svg_path(x, y, values, times), colour, width))
        panels.append(Panel(run.marked(LABELS[name], name), x, y, curves=curves, aspect=0.38))
    caption = "The logs are on the seismic's samples, and absent where not measured."
    return Panels([*panels, _errors(result, y)], caption, _KEY)


def _errors(result: WellResult, y: Axis) -> Panel:
    middles = np.arange(3) * 8.0  # each property has a track eight standard deviations wide
    times = result.logs.time.times_ms
    curves = []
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
    low = fill_gaps(low)
    high = np.where(known, high, low)
    outline = svg_path(x, y, np.r_[low, high[::-1]], np.r_[times, times[::-1]])
    return Curve(outline, _KEY.colours[3], 0)


def _seismic(run: Run, stacks: StackSource, tie: Tie, result: WellResult) -> Panels:
    synthetic, seismic, used = synthetic_at_well(result, stacks, tie)
    residual = np.sum((seismic - synthetic)[used] ** 2) / (np.sum(seismic[used] ** 2) or np.nan)
    caption = (
        "Here the synthetic is modelled from the result, not from the logs. The residual holds "
        f"{number(100 * residual, '.0f')} % of the seismic's energy, and should look like noise."
    )
    return wiggle_panels(run, match_wiggles(synthetic, seismic, used, run.window), caption)
