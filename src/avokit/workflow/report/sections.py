"""Sections of every cube, with wells and horizons, at several lines to step through."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.signal import low_pass
from avokit.plot import style
from avokit.plot.line import Line, well_label
from avokit.wells.timed import TimedWell
from avokit.workflow.report.axes import cell_axis, percent, svg_path
from avokit.workflow.report.blocks import (
    Axis,
    Block,
    Mark,
    Panel,
    Panels,
    Stepper,
    Table,
    Text,
    listed,
    number,
)
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.run import Layer, Run
from avokit.workflow.stages import BackgroundStage, ClassifyStage, InvertStage, StackStage
from avokit.workflow.stages.invert import probability_cubes

_LOG_COLUMNS = 133  # pixels across the image of the logs
_LOG_HALF_WIDTH = 1.5  # percent of a section


def stacks(run: Run, stacked: StackStage) -> Iterator[Block]:
    """Show the nearest, a middle and the farthest stack, on one scale."""
    count = len(run.stack_names)
    chosen = sorted({0, count // 2, count - 1})
    files = {run.stack_names[index]: stacked.stacks.files[index][0] for index in chosen}
    sample = np.array([run.sample(file) for file in files.values()])
    scale = Scale.continuous(style.SEISMIC_COLOURS, style.colour_limits(sample, symmetric=True))
    layers = [Layer(f"Stack {name}, amplitude", file, scale) for name, file in files.items()]
    yield Text(
        "The stacks as they are written, before any lateral gain is removed. They share one "
        "colour scale. Click any panel to enlarge it."
    )
    yield line_stepper(run, layers)


def background(run: Run, built: BackgroundStage) -> Iterator[Block]:
    """Show the low-frequency model, in the colours of the inversion if there is one."""
    passed, stopped = built.model.high_cut_hz
    yield Text(
        f"The background holds the frequencies that the seismic lacks: all below {passed:g} Hz, "
        f"fading out by {stopped:g} Hz. The wells carry their logs, filtered alike."
    )
    yield from _well_weights(run, built)
    yield from _velocity_weights(run)
    inverted = run.result(InvertStage)
    layers = []
    for name in PROPERTIES:
        file = built.cubes[f"background/{name}"]
        scale = run.property_layer(name, inverted.cubes[name] if inverted else file).scale
        log = partial(_log, run, name, built.model.high_cut_hz)
        layers.append(Layer(f"{LABELS[name]} background, {UNITS[name]}", file, scale, log))
    yield line_stepper(run, layers)


def _velocity_weights(run: Run) -> Iterator[Block]:
    """Say how far the seismic velocities were believed."""
    if changes := run.summary.get("velocity_changes"):
        given = run.inputs.job.background.velocity_weight
        pairs = zip(changes["weights"], changes["bands_hz"], strict=True)
        weights = listed([f"{weight:.2f} around {hz:g} Hz" for weight, hz in pairs])
        yield Text(
            f"Lateral changes of the seismic velocities have the job's weight of {given:g}."
            if given is not None
            else f"Lateral changes of the seismic velocities have a weight of {weights}: as much "
            "as the wells confirm and geology makes plausible. background.velocity_weight sets it."
        )


def _well_weights(run: Run, built: BackgroundStage) -> Iterator[Block]:
    model = built.model
    weights = {
        well: [
            table[well][name]
            for table in (model.well_weights, model.prior_weights)
            for name in PROPERTIES
        ]
        for well in model.well_weights
    }
    if np.min([*weights.values()]) == 1:
        if len(weights) > 2:
            yield Text("Every well that is not blind has its full weight.")
        elif len(weights) == 2:
            yield Text(
                "Both wells have full weight: two cannot show which is wrong if they differ."
            )
        return
    given = run.inputs.job.background.well_weights or {}
    rows = [
        [f"{well} (set in the job)" if well in given else well, *map(number, row)]
        for well, row in weights.items()
    ]
    header = [f"{LABELS[name]} in {use}" for use in ("background", "prior") for name in PROPERTIES]
    yield Table("Each well's weight, from 0 to 1", ["Well", *header], rows)


def inversion(run: Run, inverted: InvertStage) -> Iterator[Block]:
    """Show the inverted properties and their standard deviations."""
    yield Text(
        "The wells carry their measured logs in the section's colours, where they pass within "
        "a bin and a half of the line. Below are the posterior standard deviations."
    )
    layers = [
        replace(run.property_layer(name, inverted.cubes[name]), log=partial(_log, run, name, None))
        for name in PROPERTIES
    ]
    for name in PROPERTIES:
        file = inverted.cubes[f"{name}_std"]
        scale = Scale.continuous("viridis", (0, style.colour_limits(run.sample(file))[1]))
        title = f"{LABELS[name]} standard deviation, {UNITS[name]}"
        layers.append(Layer(run.marked(title, name), file, scale))
    yield line_stepper(run, layers)


def facies(run: Run, inverted: InvertStage) -> Iterator[Block]:
    """Show the most probable class, and the probability of each but the first."""
    if not inverted.classes:
        return
    yield from inferred_from_ai(run, "The classes")
    shares = ", ".join(
        f"{name.replace('_', ' ')} {100 * share:.1f} %"
        for name, share in run.summary["class_shares"].items()
    )
    yield Text(f"The wells carry the classes of their own logs. Of all samples: {shares}.")
    layers = [facies_layer(run, inverted)]
    scale = Scale.continuous("magma", (0, 1))
    for name, cube in list(probability_cubes(inverted.classes).items())[1:]:
        title = f"Probability of {name.replace('_', ' ')}, fraction"
        layers.append(Layer(run.marked(title, "facies"), inverted.cubes[cube], scale))
    yield line_stepper(run, layers)


def inferred_from_ai(run: Run, subject: str) -> Iterator[Text]:
    """Open a chapter on what follows from the facies with a caution, if they rest on AI alone."""
    if "vpvs" in run.summary.get("inferred", ()):
        yield Text(
            "The seismic does not resolve Vp/Vs, so rocks and fluids of the same impedance cannot "
            "be told apart. What looks like pay may be any rock with its AI.",
            "caution",
            f"{subject} are inferred from AI.",
        )


def facies_layer(run: Run, inverted: InvertStage) -> Layer:
    """Return the most probable class."""
    scale = Scale.of_classes(inverted.classes)
    title = run.marked("Most probable class", "facies")
    return Layer(title, inverted.cubes["facies"], scale, partial(_log_codes, run))


def line_stepper(run: Run, layers: Sequence[Layer]) -> Stepper:
    """Return a frame for each of the run's lines, with a panel for each layer."""
    frames = []
    y = cell_axis(style.TIME_LABEL, run.shown_time.times_ms)
    for index, line in enumerate(run.lines):
        x = cell_axis(line.along, line.numbers[:: run.trace_step(line)], 6)
        tracks = _tracks(run, line, x)
        marks = [*_horizon_marks(run, line, x, y), *_well_marks(run, tracks, x, y)]
        panels = []
        for layer in layers:
            image = layer.scale.image(run.sections(layer.file)[index])
            logs = _log_image(tracks, x, layer)
            panels.append(Panel(layer.title, x, y, layer.scale.key, image, marks=marks, logs=logs))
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
    framework = run.inputs.framework
    region = line.region()
    along = line.numbers if len(line.numbers) > 1 else np.array(x.ends)
    for index, name in enumerate(framework.names):
        times = np.where(run.grid.live[region], framework.surfaces[(*region, index)], np.nan)
        times = np.broadcast_to(times.ravel(), along.shape)
        seen = np.flatnonzero((times >= y.ends[0]) & (times <= y.ends[1]))
        if len(seen):
            start = float(percent(x.ends, along[seen[0]])), float(percent(y.ends, times[seen[0]]))
            yield Mark("horizon", name, svg_path(x, y, along, times, 120), *start)


def _log_image(tracks: dict[TimedWell, Array], x: Axis, layer: Layer) -> str:
    if not (layer.log and tracks):
        return ""
    columns = (np.arange(_LOG_COLUMNS) + 0.5) * 100 / _LOG_COLUMNS
    painted = np.array(np.nan, np.float32)
    for well, along in tracks.items():
        inside = np.abs(columns - percent(x.ends, along)[:, None]) < _LOG_HALF_WIDTH
        painted = np.where(inside, layer.log(well)[:, None].astype(np.float32), painted)
    return layer.scale.image(painted)


def _log(run: Run, name: str, high_cut_hz: tuple[float, float] | None, well: TimedWell) -> Array:
    samples = run.logs(well)
    index = PROPERTIES.index(name)
    values = samples.log_elastic[index]
    if high_cut_hz:
        values = low_pass(values, run.window.dt_ms, *high_cut_hz)
    measured = np.where(samples.measured[index], np.exp(values), np.nan)
    return measured[samples.time.samples_of(run.window)]


def _log_codes(run: Run, well: TimedWell) -> Array:
    classified = run.result(ClassifyStage)
    for found in classified.wells if classified else ():
        if found.well.name == well.name:
            return np.where(found.logged > 0, found.logged, np.nan)
    return np.full(run.window.count, np.nan)
