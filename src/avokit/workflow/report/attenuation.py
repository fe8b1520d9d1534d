"""Spectra by time, and how the wavelets change with time and place."""

from collections.abc import Iterator

import numpy as np

from avokit.modelling.variation import WaveletVariation
from avokit.tie.result import Tie
from avokit.tie.wavelets.attenuation import spectra_by_time
from avokit.workflow.report.axes import svg_path, value_axis
from avokit.workflow.report.blocks import Block, Curve, Key, Panel, Panels, Picture, Text
from avokit.workflow.report.pictures import new_axes, picture
from avokit.workflow.report.run import Run
from avokit.workflow.stages import TieStage

_COLOURS = "#222222", "#d55e00"
_FLOOR_DB = -40


def attenuation(run: Run, tied: TieStage) -> Iterator[Block]:
    """Say what was measured and used, and show the spectra at the wells."""
    variation = tied.tie.variation
    yield Text(" ".join(_findings(run, variation)))
    yield _spectra(tied.tie)
    if variation.lateral_loss_ms.any():
        yield _loss_map(variation)


def _findings(run: Run, variation: WaveletVariation) -> Iterator[str]:
    if np.isfinite(variation.measured_inverse_q):
        yield (
            f"The ties show 1/Q = {variation.measured_inverse_q:.4f} ± "
            f"{variation.inverse_q_error:.4f} in the seismic as it was processed."
        )
    if variation.inverse_q:
        source = ", as the job gives it" if run.inputs.job.tie.q else ""
        change = "lose" if variation.inverse_q > 0 else "gain"
        yield (
            f"The wavelets hold at {variation.reference_ms:.0f} ms, and {change} high frequencies "
            f"with time by Q = {1 / variation.inverse_q:.0f}{source}."
        )
    else:
        yield "The wavelets are not changed with time."
    if not variation.lateral_loss_ms.any():
        yield "No change across the map is used."
    if variation.wavelet_angle_deg is not None:
        yield "Each wavelet follows the NMO stretch of its stack as the angle changes."


def _spectra(tie: Tie) -> Panels:
    frequency, windows = spectra_by_time(tie)
    x = value_axis("Frequency (Hz)", frequency[[0, -1]])
    y = value_axis("Power (dB below the seismic's peak)", (3, _FLOOR_DB))
    panels = []
    for (first_ms, last_ms), power in windows.items():
        decibels = 10 * np.log10(power / power[0].max() + 1e-30).clip(_FLOOR_DB / 10)
        curves = [
            Curve(svg_path(x, y, frequency, row), colour)
            for row, colour in zip(decibels, _COLOURS, strict=True)
        ]
        panels.append(Panel(f"{first_ms:.0f} to {last_ms:.0f} ms", x, y, curves=curves, aspect=1.3))
    caption = (
        "Spectra at the wells, over all stacks. Geology shapes both curves alike, so a gap that "
        "grows with frequency and from panel to panel is attenuation that the wavelets lack. "
        "Noise lifts the seismic at the ends of the band."
    )
    return Panels(panels, caption, Key(_COLOURS, names=("Seismic", "Synthetic")))


def _loss_map(variation: WaveletVariation) -> Picture:
    ax = new_axes(6.0, 4.2)
    loss = variation.lateral_loss_ms
    if min(loss.shape) == 1:
        along = variation.crosslines if len(loss) == 1 else variation.inlines
        ax.plot(along, loss.ravel())
        ax.set(xlabel="Crossline" if len(loss) == 1 else "Inline", ylabel="t* (ms)")
    else:
        limit = np.abs(loss).max()
        lines = variation.crosslines, variation.inlines
        mesh = ax.pcolormesh(*lines, loss, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True)
        ax.set(xlabel="Crossline", ylabel="Inline")
        ax.figure.colorbar(mesh, ax=ax, label="t* (ms)", fraction=0.12)
    caption = (
        "Attenuation in the overburden, beyond that at the wells. Where it is positive the "
        "wavelets have lost more of their high frequencies, as under shallow gas."
    )
    return picture(ax, caption)
