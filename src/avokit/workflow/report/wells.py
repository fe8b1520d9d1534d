"""The result against the logs, and the seismic that it leaves unexplained."""

from collections.abc import Iterator

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.signal import fade_in, fill_gaps
from avokit.modelling.convolution import convolve, linear_reflectivity
from avokit.plot import style
from avokit.plot.line import well_label
from avokit.plot.logs import BAND_95, plot_result_errors, plot_result_log
from avokit.plot.ties import plot_match
from avokit.tie.extraction import WellPath, extract_stacks
from avokit.workflow.report.blocks import Block, Picture, Stepper, Table, Text, number
from avokit.workflow.report.pictures import picture, row_of_axes
from avokit.workflow.report.run import MOST_WELLS, Run
from avokit.workflow.scores import WellResult

_EDGE_MS = 40.0  # nearer the window's ends, the seismic holds reflections from outside it


def results(run: Run) -> Iterator[Block]:
    """Show the result along each well."""
    wells = sorted(run.record.wells, key=lambda result: not result.well.blind)
    if not wells:
        return
    low, high = run.summary["band_hz"]
    yield Text(
        f"Scores count only measured logs. The correlation is within {low:g} to {high:g} Hz, the "
        f"seismic band; the error is the RMS error of the property itself below {high:g} Hz. "
        "If the standard deviations are right, 95 % of a blind log lies inside the band."
    )
    yield score_table(run, wells)
    frames = [
        (well_label(result.well), [_logs(result), _seismic(run, result)])
        for result in wells[:MOST_WELLS]
    ]
    yield Stepper("wells", frames)


def score_table(run: Run, wells: list[WellResult]) -> Table:
    """Return the scores of each well and property."""
    rows = []
    for result in wells:
        scores = run.summary["wells"][result.well.name]["scores"]
        kind = "blind" if result.well.blind else "in-sample"
        for name, errors in zip(PROPERTIES, scaled_errors(result), strict=True):
            rows.append(
                [
                    f"{result.well.name} ({kind}), {LABELS[name]}",
                    *score_cells(scores[name]),
                    number(percent_in_band(errors), ".0f"),
                ]
            )
    return Table("The result against the logs", ["Well", *SCORE_HEADER], rows)


SCORE_HEADER = (
    "Correlation",
    "Background alone",
    "Error (%)",
    "Background alone (%)",
    "Log inside the 95 % band (%)",
)


def score_cells(scores: dict[str, float | None]) -> list[str]:
    """Return the first four columns of `SCORE_HEADER`."""
    return [
        number(scores[prefix + key], form)
        for key, form in (("in_band_r", ".2f"), ("error_percent", ".1f"))
        for prefix in ("", "background_")
    ]


def scaled_errors(result: WellResult) -> Array:
    """Return result minus measured log (3, time), in standard deviations."""
    spread = np.where(result.log_std > 0, result.log_std, np.nan)
    return (result.inverted - result.logs.measurements) / spread


def percent_in_band(errors: Array) -> float | None:
    """Return how many of the finite `scaled_errors` lie within the 95 % band."""
    errors = errors[np.isfinite(errors)]
    return 100 * float(np.mean(np.abs(errors) <= BAND_95)) if errors.size else None


def _logs(result: WellResult) -> Picture:
    axes, time = row_of_axes(4, (11, 6.5), gap=0.2), result.logs.time
    curves = result.logs.measurements, result.background, result.inverted, result.log_std
    for index, name in enumerate(PROPERTIES):
        log, background, inverted, spread = (values[index] for values in curves)
        plot_result_log(name, log, background, inverted, spread, time, axes[index])
        axes[index].locator_params("x", nbins=4)
    plot_result_errors(scaled_errors(result), time, axes[3])
    axes[0].set_ylabel(style.TIME_LABEL)
    axes[0].legend(loc=(0, 1.005), ncols=4, frameon=False)
    for ax in axes[1:]:
        ax.set_yticks([])
    return picture(axes[0], "The logs are on the seismic's samples, and absent where not measured.")


def _seismic(run: Run, result: WellResult) -> Picture:
    stacks, tie, window = run.record.stacks, run.record.tie, run.window
    assert stacks and tie
    along = extract_stacks(stacks, WellPath.through(result.well, run.grid, stacks.time))
    samples = stacks.time.samples_of(window)
    model = np.array([fill_gaps(curve) for curve in result.inverted])
    synthetic = convolve(linear_reflectivity(model, along.angle_deg[:, samples]), tie.wavelets)
    inner = fade_in(np.isfinite(result.inverted[0]), round(_EDGE_MS / window.dt_ms)) > 0.99
    seismic, used = along.amplitude[:, samples], (along.fold[:, samples] > 0) & inner
    (ax,) = row_of_axes(1, (11, 5), bottom=0.9)
    plot_match(synthetic, seismic, used, window, stacks.names, ax)
    left = np.sum((seismic - synthetic)[used] ** 2) / (np.sum(seismic[used] ** 2) or np.nan)
    return picture(
        ax,
        f"Here the synthetic is modelled from the result, not from the logs. The residual holds "
        f"{number(100 * left, '.0f')} % of the seismic's energy, and should look like noise.",
    )
