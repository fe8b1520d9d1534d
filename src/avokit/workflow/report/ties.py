"""The well ties and the wavelets."""

from collections.abc import Iterator

from avokit.plot.line import well_label
from avokit.plot.ties import plot_tie
from avokit.plot.wavelets import plot_amplitude_spectra, plot_phase_spectra, plot_wavelets
from avokit.workflow.report.blocks import Block, Stepper, Table, Text, number
from avokit.workflow.report.pictures import picture, row_of_axes
from avokit.workflow.report.run import MOST_WELLS, Run


def well_ties(run: Run) -> Iterator[Block]:
    """Show each well's synthetic against the seismic."""
    if (tie := run.record.tie) is None:
        return
    yield Text(
        "A well that informs the wavelets ties in-sample. Its held-out correlation, in brackets, "
        "predicts each part of the logs with wavelets fitted to the rest. A blind well informs no "
        "wavelet, but is given its own shift. A positive shift moves the logs later."
    )
    rows = []
    for one in sorted(tie.ties, key=lambda one: not one.well.blind):
        cells = [
            number(fitted) + ("" if one.well.blind else f" ({number(held_out)})")
            for fitted, held_out in zip(one.correlation, one.held_out_correlation, strict=True)
        ]
        rows.append([well_label(one.well), number(one.shift_ms, "+.1f"), *cells])
    header = ["Well", "Shift (ms)", *tie.stack_names]
    yield Table("Correlation of synthetic and seismic, by stack", header, rows)
    frames = []
    for well in run.wells[:MOST_WELLS]:
        ax = plot_tie(tie, well.name, *row_of_axes(1, (11, 6), bottom=0.9))
        caption = "One gain throughout; peaks are filled. Pale parts take no part in the tie."
        frames.append((well_label(well), [picture(ax, caption)]))
    yield Stepper("wells", frames)
    if len(run.wells) > MOST_WELLS:
        yield Text(f"Figures are drawn for {MOST_WELLS} wells; the tables hold them all.")


def wavelets(run: Run) -> Iterator[Block]:
    """Show the wavelets with their amplitude and phase spectra."""
    if (tie := run.record.tie) is None:
        return
    shape, amplitude, phase = row_of_axes(3, (11, 3.2))
    plot_wavelets(tie.wavelets, ax=shape)
    plot_amplitude_spectra(tie.wavelets, tie.stack_names, amplitude)
    plot_phase_spectra(tie.wavelets, ax=phase)
    yield picture(
        shape,
        "A wavelet is the trace of an increase in impedance: at 0° a peak, at 180° a trough. "
        "Phase is drawn where the amplitude is above a fifth of its peak.",
    )
    rows = []
    for name, stack in run.summary["stacks"].items():
        wavelet, error = stack["wavelet"], stack["wavelet"]["relative_error"]
        rows.append(
            [
                name,
                "{:.1f} to {:.1f}".format(*stack["angles"]),
                number(wavelet["phase_deg"], "+.0f"),
                "{:.0f} to {:.0f}".format(*wavelet["band_hz"]),
                number(100 * error if error else None, ".0f"),
            ]
        )
    header = ["Stack", "Angles (°)", "Phase (°)", "Band at half amplitude (Hz)", "Error (%)"]
    yield Table("The wavelet of each stack", header, rows)
