"""Everything that a job reads, read and checked before any long work."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from avokit.background.framework import Framework
from avokit.conditioning.coverage import stack_count, usable_angles
from avokit.conditioning.flatness import warn_if_not_flat
from avokit.conditioning.stacking import mute_angles, split_angles, stack_angles
from avokit.conditioning.velocity import VelocityField
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.horizon import Horizon
from avokit.core.seismic import stack_name
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.interpretation.maps import check_zone
from avokit.io.horizons import read_horizon
from avokit.io.segy import CubeReader, GatherReader, SegyOptions, StackFile, StackReader
from avokit.io.velocity import read_velocity
from avokit.io.wavelets import read_wavelet
from avokit.modelling.wavelets import ormsby, ricker, rotate
from avokit.tie.extraction import check_reaches
from avokit.tie.timed import TimedWell, time_wells
from avokit.workflow import schema
from avokit.workflow.job import given, input_files
from avokit.workflow.wells import read_job_well, with_times
from avokit.workflow.zones import Zone

_STACK_MARGIN_MS = 160.0  # for wavelets, shifts and trim windows at the edges
_BEYOND_LOGS_MS = 50.0
_SHORTEST_WINDOW_MS = 60.0


@dataclass(frozen=True, eq=False)
class Inputs:
    """A job's data. `window` is inverted, `tie_window` tied, and `time` stacked."""

    job: schema.Job
    seismic: GatherReader | StackReader
    velocity: VelocityField | None
    reference: CubeReader | None
    wells: tuple[Well, ...]
    timed: tuple[TimedWell, ...]
    framework: Framework
    window: TimeAxis
    tie_window: TimeAxis
    time: TimeAxis
    stack_names: tuple[str, ...]
    ranges_deg: tuple[tuple[float, float], ...]
    wavelets: tuple[Wavelet, ...]
    background_cubes: tuple[CubeReader, ...]

    @property
    def grid(self) -> Grid:
        """The survey's bins."""
        return self.seismic.grid


class Problems:
    """Collects faults of the input, so that all can be told at once."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def noted(self) -> Iterator[None]:
        """Note an `InputError` instead of raising it."""
        try:
            yield
        except InputError as error:
            self.messages.append(str(error))

    def raise_any(self) -> None:
        """Raise the faults noted so far as one error."""
        if self.messages:
            raise InputError("\n".join(dict.fromkeys(self.messages)))


def read_inputs(job: schema.Job) -> Inputs:
    """Read the small files, index the volumes, and check that they all fit together."""
    problems = Problems()
    _check_files_exist(job, problems)
    problems.raise_any()
    wells, horizons = [], []
    for table in job.wells:
        with problems.noted():
            wells.append(read_job_well(table))
    for entry in job.horizons:
        with problems.noted():
            horizons.append(
                read_horizon(entry.file, entry.label, **given(entry, "file", "name", "layering"))
            )
    with problems.noted():
        seismic = _open_seismic(job.seismic)
    problems.raise_any()
    return _fit_together(job, seismic, wells, horizons)


def segy_options(seismic: schema.Seismic, volume: schema.Volume) -> SegyOptions:
    """Return a volume's header settings; of the shared ones, sampling reaches only the seismic."""
    keys = set(schema.Headers.model_fields)
    own = {key: value for key, value in given(volume).items() if key in keys}
    if volume is not seismic.gathers and volume not in seismic.stacks:
        keys -= {"dt_ms", "start_ms", "sample_format", "duplicates"}
    if "preset" in own:
        keys -= {"inline_byte", "crossline_byte"}
    return SegyOptions(**{key: value for key, value in given(seismic).items() if key in keys} | own)


def _check_files_exist(job: schema.Job, problems: Problems) -> None:
    for key, path in input_files(job):
        if not path.is_file():
            beside = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
            near = difflib.get_close_matches(path.name, beside, 1, 0.8)
            remedy = (
                f"Did you mean {near[0]}?"
                if near and not path.exists()
                else "Paths are relative to the job file."
            )
            problems.messages.append(f"{path} ({key}): there is no such file. {remedy}")


def _given_wavelets(table: schema.Wavelet, dt_ms: float, stacks: int) -> tuple[Wavelet, ...]:
    """Return the wavelet of each stack, if the job does not estimate them."""
    if table.method == "ricker" and table.frequency_hz:
        wavelets = [ricker(table.frequency_hz, dt_ms, table.length_ms)]
    elif table.method == "ormsby" and table.corners_hz:
        wavelets = [ormsby(table.corners_hz, dt_ms, table.length_ms)]
    elif table.method == "file":
        wavelets = [read_wavelet(entry.file, **given(entry, "file")) for entry in table.file]
    else:
        return ()
    if len(wavelets) not in (1, stacks):
        raise InputError(
            f"wavelet.file lists {len(wavelets)} files for {stacks} stacks. Give one, or one each, "
            "nearest first."
        )
    turned = tuple(rotate(w, table.phase_deg) if table.phase_deg else w for w in wavelets)
    return turned * (stacks // len(wavelets))


def _background_cubes(job: schema.Job) -> tuple[CubeReader, ...]:
    volumes = job.background.ai, job.background.vpvs, job.background.density
    return tuple(
        CubeReader(volume.file, segy_options(job.seismic, volume)) for volume in volumes if volume
    )


def _open_seismic(table: schema.Seismic) -> GatherReader | StackReader:
    if table.gathers:
        return GatherReader(table.gathers.file, segy_options(table, table.gathers), table.domain)
    return StackReader(
        [
            StackFile(
                stack.name or stack_name(*stack.angles),
                stack.file,
                stack.angles,
                segy_options(table, stack),
            )
            for stack in table.stacks
        ]
    )


def _fit_together(
    job: schema.Job, seismic: GatherReader | StackReader, wells: list[Well], horizons: list[Horizon]
) -> Inputs:
    problems, grid, velocity, reference = Problems(), seismic.grid, None, None
    with problems.noted():
        velocity = _read_velocity(job.seismic, grid)
    with problems.noted():
        reference = _open_reference(job.seismic, seismic)
    with problems.noted():
        framework = Framework.build(
            horizons, grid, {entry.label: entry.layering for entry in job.horizons}
        )
    with problems.noted():
        cubes = _background_cubes(job)
    if any(well.checkshots is None for well in wells):
        problems.raise_any()  # their times need the horizons or the velocities
        wells = [
            with_times(*pair, framework, velocity) for pair in zip(wells, job.wells, strict=True)
        ]
    with problems.noted():
        timed = time_wells(wells, grid)
        window = _window(
            "inversion", job.inversion.window_ms or _logged_span(timed, seismic.time), seismic.time
        )
        tie_window = (
            _window("wavelet", job.wavelet.window_ms, seismic.time)
            if job.wavelet.window_ms
            else window
        )
        for well in timed:
            with problems.noted():
                check_reaches(well, grid, tie_window)
    problems.raise_any()
    for zone in (Zone.of(table, framework) for table in job.maps):
        with problems.noted():
            check_zone(zone.name, zone.top_ms, zone.base_ms, grid, window)
    problems.raise_any()
    first, last = min(window.start_ms, tie_window.start_ms), max(window.end_ms, tie_window.end_ms)
    time = seismic.time.crop(first - _STACK_MARGIN_MS, last + _STACK_MARGIN_MS)
    if isinstance(seismic, StackReader):
        names, ranges = seismic.names, seismic.ranges_deg
    else:
        ranges = _angle_ranges(job.angles, seismic, velocity, window)
        names = tuple(stack_name(*pair) for pair in ranges)
    return Inputs(
        job,
        seismic,
        velocity,
        reference,
        tuple(wells),
        tuple(timed),
        framework,
        window,
        tie_window,
        time,
        names,
        ranges,
        _given_wavelets(job.wavelet, time.dt_ms, len(names)),
        cubes,
    )


def _read_velocity(table: schema.Seismic, grid: Grid) -> VelocityField | None:
    if (entry := table.velocity) is None:
        return None
    options = segy_options(table, entry)
    field = VelocityField.from_velocity(
        read_velocity(entry.file, table.velocity_kind, entry.velocity_unit, options)
    )
    try:
        field.check_covers(grid)
    except InputError as error:
        raise InputError(f"{entry.file}: {error}") from error
    return field


def _open_reference(
    table: schema.Seismic, seismic: GatherReader | StackReader
) -> CubeReader | None:
    if table.reference is None:
        return None
    reader = CubeReader(table.reference.file, segy_options(table, table.reference))
    patches = (seismic.grid[region] for region in seismic.grid.patches(12))
    if not any(reader.read_on(patch, seismic.time).values.any() for patch in patches):
        raise InputError(
            f"{reader.path}: the reference stack ({reader.grid}, {reader.time}) does not overlap "
            f"the seismic ({seismic.grid}, {seismic.time}). Check its inline and crossline bytes."
        )
    return reader


def _logged_span(wells: list[TimedWell], time: TimeAxis) -> tuple[float, float]:
    used = [well for well in wells if not well.blind]
    first = max(min(well.twt_ms[0] for well in used) - _BEYOND_LOGS_MS, time.start_ms)
    last = min(max(well.twt_ms[-1] for well in used) + _BEYOND_LOGS_MS, time.end_ms)
    return (first, last) if last - first >= _SHORTEST_WINDOW_MS else (time.start_ms, time.end_ms)


def _window(table: str, window_ms: tuple[float, float], time: TimeAxis) -> TimeAxis:
    first, last = window_ms
    opening = f"{table}.window_ms = [{first:g}, {last:g}]"
    if first < time.start_ms - time.dt_ms or last > time.end_ms + time.dt_ms:
        raise InputError(
            f"{opening} reaches outside the seismic, which covers {time}. Give a window within "
            "that, in ms."
        )
    if last - first < max(_SHORTEST_WINDOW_MS, 8 * time.dt_ms):
        raise InputError(f"{opening} is shorter than a wavelet. Widen it; the times are in ms.")
    return time.crop(first, last)


def _angle_ranges(
    table: schema.Angles, reader: GatherReader, velocity: VelocityField | None, window: TimeAxis
) -> tuple[tuple[float, float], ...]:
    """Return the stacks' angles, the defaults coming from a sample of the gathers."""
    samples = [reader.read(region, window) for region in reader.grid.patches(24)]
    warn_if_not_flat(reader.read(region) for region in reader.grid.patches(2))
    if table.mute:
        samples = [mute_angles(gathers, velocity, table.mute) for gathers in samples]
    held, fold = usable_angles(samples, velocity)
    span = table.range or held
    ranges = tuple(split_angles(span, table.count or stack_count(span, fold)))
    filled = np.sum(
        [stack_angles(part, velocity, ranges).fold.sum((0, 1, 3)) for part in samples], 0
    )
    empty = [stack_name(*pair) for pair, total in zip(ranges, filled, strict=True) if total == 0]
    if empty and (table.range or table.count):
        raise InputError(
            f"{reader.path}: no trace falls in the stack at {', '.join(empty)} degrees; the window "
            "holds "
            f"about {fold:.0f} traces from {held[0]:g} to {held[1]:g} degrees. Narrow "
            "angles.range, or lower angles.count."
        )
    return tuple(pair for pair, total in zip(ranges, filled, strict=True) if total > 0)
