"""The survey and its conditioning: base map, trim statics, fold and angle."""

from collections.abc import Iterator

import numpy as np

from avokit.conditioning.trim.statics import semblance
from avokit.core.grid import Region
from avokit.core.seismic import Gathers
from avokit.io.segy import GatherReader
from avokit.plot import style
from avokit.plot.line import edges
from avokit.plot.maps import plot_base_map
from avokit.plot.sections import OFFSET_LABELS, offset_ticks
from avokit.workflow.report.axes import cell_axis, named_axis, span, svg_path, value_axis
from avokit.workflow.report.blocks import Block, Curve, Key, Panel, Panels, Stepper, Text
from avokit.workflow.report.pictures import new_axes, picture
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.run import Run
from avokit.workflow.stages import StackStage

_GATHERS = 4  # that are shown
_COVERAGE_PATCHES = 4  # of 5 by 5 bins, over which fold and angle are averaged


def base_map(run: Run) -> Iterator[Block]:
    """Show where the survey, the wells and the sections lie."""
    grid = run.grid
    if grid.shape == (1, 1):
        return
    ax = new_axes(8, 6)
    inlines = [grid.inlines[line.index] for line in run.lines if line.axis == 0]
    crosslines = [grid.crosslines[line.index] for line in run.lines if line.axis == 1]
    plot_base_map(grid, run.wells, inlines=inlines, crosslines=crosslines, ax=ax)
    yield picture(
        ax,
        "Live bins in grey, the lines of the sections below in blue, and each well from a dot at "
        "the top of its logs to their base.",
    )


def trim(run: Run, stacked: StackStage) -> Iterator[Block]:
    """Show a few gathers before and after trim statics."""
    source = stacked.conditioning
    if not isinstance(source.seismic, GatherReader):
        return
    yield Text(
        "Semblance is the share of a gather's energy that stacks, within the inversion window: "
        "1 for identical traces. Noise and true AVO both keep it lower."
        + ("" if source.trim else " Trim statics is switched off in this job.")
    )
    frames = []
    for name, region in gather_bins(run):
        _, before, after = source.gathers(source.seismic, region)
        shown = {"Before trim": before, "After trim": after} if source.trim else {"Input": before}
        limits = style.colour_limits(before.amplitude, symmetric=True)
        scale = Scale.continuous(style.SEISMIC_COLOURS, limits)
        frames.append((name, [Panels([gather_panel(run, *item, scale) for item in shown.items()])]))
    yield Stepper("gathers", frames)


def coverage(run: Run, stacked: StackStage) -> Iterator[Block]:
    """Show how many traces each stack holds, and at what angle."""
    stacks = stacked.stacks
    parts = [stacks.read(part).crop(run.window) for part in run.grid.patches(_COVERAGE_PATCHES, 2)]
    fold = np.concatenate([part.fold[part.grid.live] for part in parts])
    if not isinstance(run.inputs.seismic, GatherReader):
        shares = zip(run.stack_names, 100 * np.mean(fold > 0, (0, 2)), strict=True)
        live = ", ".join(f"{name} {share:.0f} %" for name, share in shares)
        yield Text(
            "Ready stacks carry no fold or angle: each is taken at the middle of its range, and "
            f"muted samples get no weight. Live in the window: {live}."
        )
        return
    total = np.sum(fold * np.concatenate([part.angle_deg[part.grid.live] for part in parts]), 0)
    angle = total / np.where(fold.any(0), fold.sum(0), np.nan)
    times = run.window.times_ms
    colours = style.stack_colours(len(stacks.names))
    y = cell_axis(style.TIME_LABEL, times)
    panels = []
    means = ("Live fold", "traces", fold.mean(0)), ("Mean angle", "degrees", angle)
    for title, unit, values in means:
        x = value_axis(f"{title} ({unit})", (0, span(values)[1]))
        curves = [
            Curve(svg_path(x, y, curve, times, 300), colour)
            for curve, colour in zip(values, colours, strict=True)
        ]
        panels.append(Panel(title, x, y, curves=curves, aspect=1.3))
    caption = (
        f"The mean over {len(fold)} of the survey's bins. The inversion uses each sample's own "
        "fold and angle; where the fold is zero, a stack has no weight."
    )
    yield Panels(panels, caption, Key(colours, names=run.stack_names))


def gather_bins(run: Run) -> list[tuple[str, Region]]:
    """Return named live bins: at the wells, then elsewhere."""
    grid = run.grid
    names: dict[tuple[int, int], str] = {}
    for well in run.wells[: _GATHERS - 1]:
        names.setdefault(run.bin_of(well), f"At {well.name}")
    for rows, columns in grid.patches(_GATHERS):
        lines = f"Inline {grid.inlines[rows.start]}, crossline {grid.crosslines[columns.start]}"
        names.setdefault((rows.start, columns.start), lines)
    return [
        (name, (slice(row, row + 1), slice(column, column + 1)))
        for (row, column), name in names.items()
        if grid.live[row, column]
    ][:_GATHERS]


def gather_panel(run: Run, title: str, gather: Gathers, scale: Scale) -> Panel:
    """Return one gather within the inversion window, with its semblance in the title."""
    window = run.window
    present = np.isfinite(gather.offsets[0, 0])
    traces = gather.amplitude[0, 0, present][:, gather.time.samples_of(window)]
    ticks = offset_ticks(gather.offsets[0, 0, present])
    flatness = semblance(gather, (window.start_ms, window.end_ms))
    title = f"{title}, amplitude: semblance {flatness:.3f}"
    x = named_axis(OFFSET_LABELS[gather.domain], edges(np.arange(len(traces))), *ticks)
    y = cell_axis(style.TIME_LABEL, window.times_ms)
    return Panel(title, x, y, key=scale.key, image=scale.image(traces.T))
