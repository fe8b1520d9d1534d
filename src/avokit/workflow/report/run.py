"""A run as the report sees it: the lines, wells and colour scales that its chapters share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from avokit.core.arrays import Array
from avokit.core.grid import Grid
from avokit.core.seismic import stack_name
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeFile
from avokit.plot import style
from avokit.plot.line import Line
from avokit.wells.timed import TimedWell, WellSamples
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.output.summary import Summary
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.sampling import read_stepped
from avokit.workflow.stages import InvertStage, Stage, TieStage

Result = TypeVar("Result", bound=Stage)

MOST_WELLS = 12  # that get figures of their own; tables hold them all

# These limits keep the page small and quick to make, whatever the size of the survey.
_MOST_LINES = 6
_MOST_TRACES = 240
_MOST_TRACES_2D = 720
_MOST_SAMPLES = 480
_PIXELS = 450_000  # in one cube's sections together: about 3 MB for all the cubes
_COARSEST_MS = 4.0  # sparser samples would alias
_SAMPLED_VALUES = 20_000  # to set a colour scale by


@dataclass(frozen=True, eq=False)
class Layer:
    """A cube, with the title and colours that it has wherever it is shown.

    `log` returns the curve that a well carries on a section: on the window, NaN where unknown.
    """

    title: str
    file: CubeFile
    scale: Scale
    log: Callable[[TimedWell], Array] | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """A job's inputs, the results of the stages that ran, and its summary."""

    inputs: Inputs
    results: Mapping[type[Stage], Stage]
    summary: Summary
    _sections: dict[CubeFile, list[Array]] = field(default_factory=dict)
    _logs: dict[TimedWell, WellSamples] = field(default_factory=dict)

    def result(self, stage: type[Result]) -> Result | None:
        """Return a stage's result if it ran, for a chapter that can do without it."""
        return cast(Result | None, self.results.get(stage))

    @property
    def grid(self) -> Grid:
        """The survey's bins."""
        return self.inputs.grid

    @property
    def window(self) -> TimeAxis:
        """The inverted samples."""
        return self.inputs.window

    @cached_property
    def wells(self) -> Sequence[TimedWell]:
        """The wells, blind ones first, with their shifts once they are tied."""
        tied = self.result(TieStage)
        wells = tied.tie.wells if tied else self.inputs.timed
        return sorted(wells, key=lambda well: not well.blind)

    @cached_property
    def stack_names(self) -> list[str]:
        """The stacks' names, with the unit where a name is just its angles."""
        pairs = zip(self.inputs.stack_names, self.inputs.ranges_deg, strict=True)
        return [f"{name}°" if name == stack_name(*angles) else name for name, angles in pairs]

    def marked(self, title: str, name: str) -> str:
        """Return a title, with such words as "(inferred from AI)" if the cube `name` needs them."""
        inverted = self.result(InvertStage)
        origin = inverted.resolution.origin(name) if inverted else ""
        return f"{title} ({origin})" if origin else title

    def logs(self, well: TimedWell) -> WellSamples:
        """Return a well's logs on the stacks' samples, which reach beyond the window."""
        if well not in self._logs:
            self._logs[well] = well.sample(self.inputs.time)
        return self._logs[well]

    def bin_of(self, well: TimedWell) -> tuple[int, int]:
        """Return the row and column nearest to a well, halfway down its logs in the window."""
        span = np.clip(well.twt_ms[[0, -1]], self.window.start_ms, self.window.end_ms)
        index = np.rint(well.position(self.grid, span.mean()))
        row, column = np.clip(index, 0, np.subtract(self.grid.shape, 1)).astype(int).tolist()
        return row, column

    @cached_property
    def lines(self) -> list[Line]:
        """The lines shown: through the wells, then spread over the survey, as many as fit."""
        grid = self.grid
        first = int(np.argmin(grid.shape))  # the axis whose lines are longest
        if min(grid.shape) == 1:
            return [Line(grid, first, 0)]
        wanted = []
        for well in self.wells:
            # A deviated well is shown on the kind of line that it strays from least.
            drift = np.rint(np.ptp(well.position(grid, self.window.times_ms), axis=1))
            axis = first if drift[0] == drift[1] else int(drift.argmin())
            wanted.append((axis, self.bin_of(well)[axis]))
        crossing = 1 - wanted[0][0]
        wanted.insert(1, (crossing, self.bin_of(self.wells[0])[crossing]))
        for share in (0.2, 0.8, 0.5):
            for axis in (first, 1 - first):
                live = np.flatnonzero(grid.live.any(1 - axis))
                wanted.append((axis, int(live[int(share * len(live))])))
        pixels = min(max(grid.shape), _MOST_TRACES) * self.shown_time.count
        count = min(max(_PIXELS // pixels, 2), _MOST_LINES)
        return [Line(grid, *one) for one in list(dict.fromkeys(wanted))[:count]]

    @cached_property
    def shown_time(self) -> TimeAxis:
        """The samples of sections."""
        step = min(-(-self.window.count // _MOST_SAMPLES), int(_COARSEST_MS / self.window.dt_ms))
        return self.window[:: max(step, 1)]

    def trace_step(self, line: Line) -> int:
        """Return the step between the traces that a section shows."""
        most = _MOST_TRACES if len(self.lines) > 1 else _MOST_TRACES_2D
        return -(-len(line.numbers) // most)

    def sections(self, file: CubeFile) -> list[Array]:
        """Return a cube along each of `lines`, as (time, trace)."""
        if file not in self._sections:
            step = round(self.shown_time.dt_ms / self.window.dt_ms)
            regions = (line.region(self.trace_step(line)) for line in self.lines)
            parts = (read_stepped(file, region, self.window)[..., ::step] for region in regions)
            self._sections[file] = [part.reshape(-1, part.shape[-1]).T for part in parts]
        return self._sections[file]

    def sample(self, file: CubeFile) -> Array:
        """Return a few of the live traces (time, trace) of `sections`, the same for every cube."""
        traces = np.concatenate(self.sections(file), 1)
        traces = traces[:, np.isfinite(traces[0])]
        return traces[:, :: traces.size // _SAMPLED_VALUES + 1]

    def property_layer(self, name: str, file: CubeFile) -> Layer:
        """Return a cube of "ai", "vpvs" or "density", in colours that span it."""
        limits = style.colour_limits(self.sample(file))
        scale = Scale.continuous(style.PROPERTY_COLOURS[name], limits)
        return Layer(self.marked(style.property_label(name), name), file, scale)
