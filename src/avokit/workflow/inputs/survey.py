"""Everything that a job reads, read and checked before any long work."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from avokit.background.framework import Framework
from avokit.conditioning.coverage import stack_count, usable_angles
from avokit.conditioning.stacking import mute_angles, split_angles, stack_angles
from avokit.conditioning.trim.flatness import warn_if_not_flat
from avokit.conditioning.velocity import VelocityField
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.horizon import Horizon
from avokit.core.seismic import stack_name
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.io.segy import CubeReader, GatherReader, StackReader
from avokit.reservoir.maps import check_zone
from avokit.templates.template import Template
from avokit.wells.extraction import check_reaches
from avokit.wells.timed import TimedWell, time_wells
from avokit.workflow.inputs.horizons import check_in_time
from avokit.workflow.inputs.reading import (
    Problems,
    Reading,
    background_cubes,
    files_exist,
    given_wavelets,
    open_reference,
    read_files,
    read_velocity_field,
)
from avokit.workflow.inputs.template import make_template, window_depths
from avokit.workflow.inputs.wells import with_times
from avokit.workflow.inputs.zones import Zone
from avokit.workflow.job import schema

logger = logging.getLogger(__name__)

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

    @property
    def zones(self) -> tuple[Zone, ...]:
        """The zones that the job maps."""
        return tuple(Zone.of(table, self.framework) for table in self.job.maps)

    @cached_property
    def template(self) -> Template | None:
        """The job's template, if it has one; made on first use, as calibration takes seconds."""
        if self.job.template is None:
            return None
        if unknown := [well.name for well in self.wells if well.kb_m is None]:
            logger.warning(
                "The template follows depth below the datum, but kb_m is not set for %s: it is "
                "taken as 0.",
                ", ".join(unknown),
            )
        return make_template(self.job.template, self.timed, window_depths(self.timed, self.window))


def read_inputs(job: schema.Job) -> Inputs:
    """Read the small files, index the volumes, and check that they all fit together."""
    return fit_together(job, read_files(job, Problems()))


def fit_together(job: schema.Job, found: Reading) -> Inputs:
    """Check what was read against the seismic; raise every fault, the earlier ones too."""
    problems, seismic, velocity, reference = found.problems, found.seismic, None, None
    if seismic is None:
        problems.raise_any()
    assert seismic
    grid = seismic.grid
    with problems.noted():
        velocity = (
            read_velocity_field(job.seismic, grid) if files_exist(job.seismic.velocity) else None
        )
    with problems.noted():
        if files_exist(job.seismic.reference):
            reference = open_reference(job.seismic, seismic)
    with problems.noted():
        cubes = background_cubes(job) if files_exist(job.background) else ()
    framework = _framework(found, grid)
    wells = _wells_with_times(job, found, framework, velocity)
    found.timed = timed = _time_wells(wells, grid, problems)
    for horizon, entry in found.horizons:
        if entry.time_unit is None and horizon.name in framework.names:
            with problems.noted():
                check_in_time(horizon, framework, timed, seismic.time)
    window = tie_window = seismic.time
    with problems.noted():
        span = job.inversion.window_ms or _logged_span(timed, seismic.time)
        window = tie_window = _window("inversion", span, seismic.time)
    with problems.noted():
        if job.wavelet.window_ms:
            tie_window = _window("wavelet", job.wavelet.window_ms, seismic.time)
    for well in timed:
        with problems.noted():
            check_reaches(well, grid, tie_window)
    names, ranges = _stacks(job, seismic, velocity, window, problems)
    with problems.noted():
        if files_exist(job.wavelet):
            count = len(names) or len(job.wavelet.file) or 1
            wavelets = given_wavelets(job.wavelet, seismic.time.dt_ms, count)
    problems.raise_any()
    for zone in (Zone.of(table, framework) for table in job.maps):
        with problems.noted():
            check_zone(zone.name, zone.top_ms, zone.base_ms, grid, window)
    problems.raise_any()
    first, last = min(window.start_ms, tie_window.start_ms), max(window.end_ms, tie_window.end_ms)
    time = seismic.time.crop(first - _STACK_MARGIN_MS, last + _STACK_MARGIN_MS)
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
        wavelets,
        cubes,
    )


def _framework(found: Reading, grid: Grid) -> Framework:
    """Return the framework of the horizons that can be gridded."""

    def build(pairs: list[tuple[Horizon, schema.Horizon]]) -> Framework:
        layering = {entry.label: entry.layering for _, entry in pairs}
        return Framework.build([horizon for horizon, _ in pairs], grid, layering)

    with found.problems.noted():
        return build(found.horizons)
    sound = []
    for pair in found.horizons:
        with found.problems.noted():
            build([pair])
            sound.append(pair)
    return build(sound)


def _wells_with_times(
    job: schema.Job, found: Reading, framework: Framework, velocity: VelocityField | None
) -> list[Well]:
    """Leave out a well whose times need a horizon or velocities with a fault of their own."""
    wells = []
    for well, table in found.wells:
        if table.anchor:
            ready = table.anchor.horizon in framework.names
        else:
            ready = bool(well.checkshots or well.tie_points or velocity or not job.seismic.velocity)
        if ready:
            with found.problems.noted():
                wells.append(with_times(well, table, framework, velocity))
    return wells


def _time_wells(wells: list[Well], grid: Grid, problems: Problems) -> list[TimedWell]:
    with problems.noted():
        return time_wells(wells, grid)
    timed = []
    for well in wells:
        with problems.noted():
            timed += time_wells([well], grid)
    return timed


def _stacks(
    job: schema.Job,
    seismic: GatherReader | StackReader,
    velocity: VelocityField | None,
    window: TimeAxis,
    problems: Problems,
) -> tuple[tuple[str, ...], tuple[tuple[float, float], ...]]:
    """Return the names and angles of the stacks; none if a fault hides them."""
    if isinstance(seismic, StackReader):
        return seismic.names, seismic.ranges_deg
    if velocity or job.seismic.domain == "angle":
        with problems.noted():
            ranges = _angle_ranges(job.angles, seismic, velocity, window)
            return tuple(stack_name(*pair) for pair in ranges), ranges
    return (), ()


def _logged_span(wells: list[TimedWell], time: TimeAxis) -> tuple[float, float]:
    used = [well for well in wells if not well.blind]
    if not used:
        return time.start_ms, time.end_ms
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
