"""A run as the report sees it: the lines, wells and colour scales that its chapters share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, UNITS
from avokit.core.grid import Grid
from avokit.core.seismic import stack_name
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeFile
from avokit.plot import style
from avokit.plot.line import Line
from avokit.wells.timed import TimedWell, WellSamples
from avokit.workflow.record import Record
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.sampling import read_stepped

MOST_WELLS = 12  # that get figures of their own; tables hold them all

_MOST_LINES = 6
_MOST_TRACES, _MOST_TRACES_2D, _MOST_SAMPLES = 240, 720, 480
_PIXELS = 450_000  # in one cube's sections together: about 3 MB for all the cubes
_COARSEST_MS = 4.0  # sparser samples would alias
_SAMPLED_VALUES = 20_000


@dataclass(frozen=True, eq=False)
class Layer:
    """A cube, with the title and colours that it has wherever it is shown."""

    title: str
    file: CubeFile
    scale: Scale


@dataclass(frozen=True, eq=False)
class Run:
    """A record and its summary."""

    record: Record
    summary: dict[str, Any]
    _sections: dict[CubeFile, list[Array]] = field(default_factory=dict)
    _logs: dict[TimedWell, WellSamples] = field(default_factory=dict)

    @property
    def grid(self) -> Grid:
        """The survey's bins."""
        return self.record.inputs.grid

    @property
    def window(self) -> TimeAxis:
        """The inverted samples."""
        return self.record.inputs.window

    @cached_property
    def wells(self) -> Sequence[TimedWell]:
        """The wells, blind ones first, with their shifts once they are tied."""
        wells = self.record.tie.wells if self.record.tie else self.record.inputs.timed
        return sorted(wells, key=lambda well: not well.blind)

    @cached_property
    def stack_names(self) -> list[str]:
        """The stacks' names, with the unit where a name is just its angles."""
        inputs = self.record.inputs
        pairs = zip(inputs.stack_names, inputs.ranges_deg, strict=True)
        return [f"{name}°" if name == stack_name(*angles) else name for name, angles in pairs]

    @cached_property
    def classes(self) -> list[str]:
        """The names of facies codes 1, 2 and so on; none before classification."""
        return sorted(self.summary["classes"], key=self.summary["classes"].get)

    def logs(self, well: TimedWell) -> WellSamples:
        """Return a well's logs on the stacks' samples, which reach beyond the window."""
        if well not in self._logs:
            self._logs[well] = well.sample(self.record.inputs.time)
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
        grid, first = self.grid, int(np.argmin(self.grid.shape))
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

    def stack_layers(self) -> list[Layer]:
        """Return the nearest, a middle and the farthest stack, on one scale."""
        stacks = self.record.stacks
        assert stacks
        chosen = sorted({0, len(stacks.names) // 2, len(stacks.names) - 1})
        files = {self.stack_names[k]: stacks.files[k][0] for k in chosen}
        sample = np.array([self.sample(file) for file in files.values()])
        limits = style.colour_limits(sample, symmetric=True)
        scale = Scale.continuous(style.SEISMIC_COLOURS, limits)
        return [Layer(f"Stack {name}, amplitude", file, scale) for name, file in files.items()]

    def property_layer(self, name: str, *, background: bool = False) -> Layer:
        """Return the result or the background; they share their colours."""
        cubes = self.record.cubes
        low = cubes[f"background/{name}"]
        limits = style.colour_limits(self.sample(cubes.get(name, low)))
        scale = Scale.continuous(style.PROPERTY_COLOURS[name], limits)
        if background:
            return Layer(f"{LABELS[name]} background, {UNITS[name]}", low, scale)
        return Layer(style.property_label(name), cubes[name], scale)

    def facies_layer(self) -> Layer:
        """Return the most probable class."""
        scale = Scale.of_classes(self.classes)
        return Layer("Most probable class", self.record.cubes["facies"], scale)
