"""Sections of every cube, with wells and horizons, at several lines to step through."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.signal import low_pass
from avokit.plot import style
from avokit.plot.line import Line, well_label
from avokit.wells.timed import TimedWell
from avokit.workflow.output.names import file_names
from avokit.workflow.report.axes import cell_axis, percent, svg_path
from avokit.workflow.report.blocks import Axis, Block, Mark, Panel, Panels, Stepper, Text
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.run import Layer, Run

Log = Callable[[TimedWell], Array]  # a well's curve on the window's samples, NaN where unknown

_LOG_COLUMNS, _LOG_HALF_WIDTH = 133, 1.5  # of the image of the logs; percent of a section


def stacks(run: Run) -> Iterator[Block]:
    """Show the seismic that is inverted."""
    if run.record.stacks:
        yield Text("The stacks share one colour scale. Click any panel to enlarge it.")
        yield line_stepper(run, [(layer, None) for layer in run.stack_layers()])


def background(run: Run) -> Iterator[Block]:
    """Show the low-frequency model."""
    if (model := run.record.background) is None:
        return
    passed, stopped = model.high_cut_hz
    yield Text(
        f"The background holds the frequencies that the seismic lacks: all below {passed:g} Hz, "
        f"fading out by {stopped:g} Hz. The wells carry their logs, filtered alike."
    )
    logs = [partial(_log, run, name, model.high_cut_hz) for name in PROPERTIES]
    layers = [run.property_layer(name, background=True) for name in PROPERTIES]
    yield line_stepper(run, list(zip(layers, logs, strict=True)))


def inversion(run: Run) -> Iterator[Block]:
    """Show the inverted properties and their standard deviations."""
    if run.record.inverter is None:
        return
    yield Text(
        "The wells carry their measured logs in the section's colours, where they pass within "
        "a bin and a half of the line. Below are the posterior standard deviations."
    )
    layers: list[tuple[Layer, Log | None]] = [
        (run.property_layer(name), partial(_log, run, name, None)) for name in PROPERTIES
    ]
    for name in PROPERTIES:
        file = run.record.cubes[f"{name}_std"]
        scale = Scale.continuous("viridis", (0, style.colour_limits(run.sample(file))[1]))
        title = f"{LABELS[name]} standard deviation, {UNITS[name]}"
        layers.append((Layer(title, file, scale), None))
    yield line_stepper(run, layers)


def facies(run: Run) -> Iterator[Block]:
    """Show the most probable class, and the probability of each but the first."""
    if not run.classes:
        return
    shares = ", ".join(
        f"{name.replace('_', ' ')} {100 * share:.1f} %"
        for name, share in run.summary["class_shares"].items()
    )
    yield Text(f"The wells carry the classes of their own logs. Of all samples: {shares}.")
    layers: list[tuple[Layer, Log | None]] = [(run.facies_layer(), partial(_log_codes, run))]
    scale = Scale.continuous("magma", (0, 1))
    for name, stem in list(zip(run.classes, file_names(run.classes), strict=True))[1:]:
        title = f"Probability of {name.replace('_', ' ')}, fraction"
        layers.append((Layer(title, run.record.cubes[f"probability_{stem}"], scale), None))
    yield line_stepper(run, layers)


def line_stepper(run: Run, layers: Sequence[tuple[Layer, Log | None]]) -> Stepper:
    """Return a frame for each of the run's lines, with a panel for each layer and its log."""
    frames = []
    y = cell_axis(style.TIME_LABEL, run.shown_time.times_ms)
    for index, line in enumerate(run.lines):
        x = cell_axis(line.along, line.numbers[:: run.trace_step(line)], 6)
        tracks = _tracks(run, line, x)
        marks = [*_horizon_marks(run, line, x, y), *_well_marks(run, tracks, x, y)]
        panels = [
            Panel(
                layer.title,
                x,
                y,
                layer.scale.key,
                layer.scale.image(run.sections(layer.file)[index]),
                marks=marks,
                logs=_log_image(tracks, x, log, layer.scale) if log and tracks else "",
            )
            for layer, log in layers
        ]
        frames.append((line.name, [Panels(panels)]))
    return Stepper("lines", frames)


def _tracks(run: Run, line: Line, x: Axis) -> dict[TimedWell, Array]:
    """Return each well's number along the line at the window's samples; NaN off the line."""
    tracks = {}
    for well in run.wells:
        along, near = line.track(well, run.window)
        if (near := near & well.spans(run.window)).any():
            tracks[well] = np.where(near, along.clip(*x.ends), np.nan)
    return tracks


def _well_marks(run: Run, tracks: dict[TimedWell, Array], x: Axis, y: Axis) -> Iterator[Mark]:
    for well, along in tracks.items():
        seen = np.flatnonzero(np.isfinite(along))
        along, times = (values[seen[0] : seen[-1] + 1] for values in (along, run.window.times_ms))
        top = float(percent(x.ends, along[0])), float(percent(y.ends, times[0]))
        yield Mark("well", well_label(well), svg_path(x, y, along, times, 40), *top)


def _horizon_marks(run: Run, line: Line, x: Axis, y: Axis) -> Iterator[Mark]:
    framework, region = run.record.inputs.framework, line.region()
    along = line.numbers if len(line.numbers) > 1 else np.array(x.ends)
    for index, name in enumerate(framework.names):
        times = np.where(run.grid.live[region], framework.surfaces[(*region, index)], np.nan)
        times = np.broadcast_to(times.ravel(), along.shape)
        seen = np.flatnonzero((times >= y.ends[0]) & (times <= y.ends[1]))
        if len(seen):
            start = float(percent(x.ends, along[seen[0]])), float(percent(y.ends, times[seen[0]]))
            yield Mark("horizon", name, svg_path(x, y, along, times, 120), *start)


def _log_image(tracks: dict[TimedWell, Array], x: Axis, log: Log, scale: Scale) -> str:
    columns = (np.arange(_LOG_COLUMNS) + 0.5) * 100 / _LOG_COLUMNS
    painted = np.array(np.nan, np.float32)
    for well, along in tracks.items():
        inside = np.abs(columns - percent(x.ends, along)[:, None]) < _LOG_HALF_WIDTH
        painted = np.where(inside, log(well)[:, None].astype(np.float32), painted)
    return scale.image(painted)


def _log(run: Run, name: str, high_cut_hz: tuple[float, float] | None, well: TimedWell) -> Array:
    samples, index = run.logs(well), PROPERTIES.index(name)
    values = samples.log_elastic[index]
    if high_cut_hz:
        values = low_pass(values, run.window.dt_ms, *high_cut_hz)
    measured = np.where(samples.measured[index], np.exp(values), np.nan)
    return measured[samples.time.samples_of(run.window)]


def _log_codes(run: Run, well: TimedWell) -> Array:
    for result in run.record.wells:
        if result.well.name == well.name and result.log_codes is not None:
            return np.where(result.log_codes > 0, result.log_codes, np.nan)
    return np.full(run.window.count, np.nan)
