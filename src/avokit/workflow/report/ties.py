"""The well ties and the wavelets."""

from collections.abc import Iterator, Sequence

import numpy as np

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet
from avokit.plot import style
from avokit.plot.line import well_label
from avokit.plot.tie_sheet import tie_sheet
from avokit.plot.ties import Wiggles
from avokit.plot.wavelets import AMPLITUDE_LABEL, SPECTRUM_LABEL, spectra, waveform
from avokit.tie.result import WellTie
from avokit.workflow.report.axes import named_axis, span, svg_path, value_axis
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
from avokit.workflow.report.sheets import sheet_picture
from avokit.workflow.stages import TieStage

_SHEET_CAPTION = (
    "Logs are at the seismic's sampling, and grey where they were not measured. The traces share "
    "one gain, with peaks filled; pale parts take no part in the tie. A sound tie has one peak of "
    "cross-correlation, at zero, that stands clear of chance and of its neighbours."
)


def well_ties(run: Run, tied: TieStage) -> Iterator[Block]:
    """Show each well's synthetic against the seismic."""
    tie = tied.tie
    yield Text(
        "A well that informs the wavelets ties in-sample. Its held-out correlation, in brackets, "
        "predicts each part of the logs with wavelets fitted to the rest. A blind well informs no "
        "wavelet, but is given its own shift. A positive shift moves the logs later. "
        "Where neighbouring traces show the same layers, the seismic here is their mean, which "
        "ties better than any one trace. Chance is what unrelated logs would reach once in a "
        "hundred tries, given the same freedom. Weight is how much a well counts in the wavelets "
        "and the noise, from 0 to 1. Drift is the range of its shift within the window."
    )
    ties = sorted(tie.ties, key=lambda one: not one.well.blind)
    yield _correlations(run, ties)
    yield _sources(ties, tied)
    yield _changes(ties)
    if tie.shift_error_ms:
        yield Text(
            "Shifting all wells has much the same effect as rotating the wavelets' phase, which "
            f"leaves the shift uncertain by {tie.shift_error_ms:.1f} ms (one standard error)."
        )
    given = {well.name: well for well in run.inputs.wells}
    frames = []
    for one in ties[:MOST_WELLS]:
        sheet = tie_sheet(tie, given[one.well.name])
        frames.append((well_label(one.well), [sheet_picture(sheet, _SHEET_CAPTION)]))
    yield Stepper("wells", frames)
    if len(run.wells) > MOST_WELLS:
        yield Text(f"Figures are drawn for {MOST_WELLS} wells; the tables hold them all.")


def _correlations(run: Run, ties: Sequence[WellTie]) -> Table:
    rows = []
    for one in ties:
        cells = [
            number(fitted) + ("" if one.well.blind else f" ({number(held_out)})")
            for fitted, held_out in zip(one.correlation, one.held_out_correlation, strict=True)
        ]
        weight = number(None if one.well.blind else one.reliability)
        rows.append([well_label(one.well), weight, number(one.chance_correlation), *cells])
    header = ["Well", "Weight", "Chance", *run.stack_names]
    return Table("Correlation of synthetic and seismic, by stack", header, rows)


def _sources(ties: Sequence[WellTie], tied: TieStage) -> Table:
    rows = []
    for one in ties:
        timing = tied.timing[one.well.name]
        rough = " (rough)" if timing["rough_times"] else ""
        rows.append([well_label(one.well), timing["times_from"] + rough])
    return Table("Each well's times before the tie", ["Well", "From"], rows, numeric=False)


def _changes(ties: Sequence[WellTie]) -> Table:
    rows = []
    for one in ties:
        shift = number(one.shift_ms, "+.1f")
        drift = number(one.drift_ms, ".1f") if one.drift_kept or one.drift_ms >= 0.05 else "none"
        rows.append([well_label(one.well), shift, drift, number(100 * one.velocity_change, ".1f")])
    header = ["Well", "Shift (ms)", "Drift (ms)", "Largest velocity change (%)"]
    return Table("What the tie did to them", header, rows)


def wavelets(run: Run, tied: TieStage) -> Iterator[Block]:
    """Show the wavelets with their amplitude and phase spectra."""
    yield _wavelet_panels(tied.tie.wavelets, run.stack_names)
    rows = []
    for name, stack in run.summary["stacks"].items():
        wavelet = stack["wavelet"]
        angles = "{:.1f} to {:.1f}".format(*stack["angles"])
        band = "{:.0f} to {:.0f}".format(*wavelet["band_hz"])
        error = 100 * wavelet["relative_error"] if wavelet["relative_error"] else None
        rows.append(
            [name, angles, number(wavelet["phase_deg"], "+.0f"), band, number(error, ".0f")]
        )
    header = ["Stack", "Angles (°)", "Phase (°)", "Band at half amplitude (Hz)", "Error (%)"]
    yield Table("The wavelet of each stack", header, rows)


def wiggle_panels(run: Run, traces: Sequence[Wiggles], caption: str) -> Panels:
    """Return a panel for each set of the stacks' traces."""
    angles = np.mean(run.inputs.ranges_deg, axis=1)
    places = np.arange(0, len(angles), -(-len(angles) // 8))
    labels = [f"{angle:.0f}" for angle in angles[places]]
    x = named_axis("Stack's middle angle (degrees)", (-1.1, len(angles) + 0.1), places, labels)
    y = value_axis(style.TIME_LABEL, traces[0].times_ms[[0, -1]], 8)
    panels = []
    for one in traces:
        curves = [Curve(svg_path(x, y, *peaks.T), one.colour, 0, 0.75) for peaks in one.peaks()]
        curves.append(Curve(svg_path(x, y, *one.lines(pale=False)), one.colour, 0.8))
        curves.append(Curve(svg_path(x, y, *one.lines(pale=True)), one.colour, 0.8, 0.3))
        panels.append(Panel(one.title, x, y, curves=curves, aspect=0.6))
    return Panels(panels, caption)


def _wavelet_panels(wavelets: Sequence[Wavelet], names: Sequence[str]) -> Panels:
    colours = style.stack_colours(len(wavelets))

    def panel(title: str, x: Axis, y: Axis, points: Sequence[tuple[Array, Array]]) -> Panel:
        curves = [Curve(svg_path(x, y, *xy), c) for xy, c in zip(points, colours, strict=True)]
        return Panel(title, x, y, curves=curves, aspect=1.3)

    shapes = [waveform(wavelet) for wavelet in wavelets]
    times, amplitudes = zip(*shapes, strict=True)
    frequency, amplitude, phase, ticks = spectra(wavelets)
    hertz = value_axis("Frequency (Hz)", frequency[[0, -1]])
    height = value_axis(AMPLITUDE_LABEL, span(*amplitudes)[::-1])
    share = value_axis(SPECTRUM_LABEL, (1.05, 0))
    degrees = named_axis("Phase (degrees)", ticks[[-1, 0]], ticks, [f"{t + 0:.0f}" for t in ticks])
    panels = [
        panel("Wavelets", value_axis("Time (ms)", span(*times)), height, shapes),
        panel("Amplitude spectra", hertz, share, [(frequency, row) for row in amplitude]),
        panel("Phase spectra", hertz, degrees, [(frequency, row) for row in phase]),
    ]
    caption = (
        "A wavelet is the trace of an increase in impedance: at 0° a peak, at 180° a trough. "
        "Phase is drawn where the amplitude is above a fifth of its peak."
    )
    return Panels(panels, caption, Key(colours, names=names))
