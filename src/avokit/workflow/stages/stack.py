"""The stack stage: trim statics and angle stacks."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from avokit.conditioning.stacking import mute_angles, stack_angles
from avokit.conditioning.trim.statics import Trim, align_stacks, apply_trim, measure_trim
from avokit.conditioning.velocity import VelocityField
from avokit.core.grid import Grid, Region, within
from avokit.core.seismic import AngleStacks, Cube, Gathers
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeReader, GatherReader, StackReader
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.job.file import given
from avokit.workflow.output.cubes import PlannedCube, StoredStacks
from avokit.workflow.output.names import file_names
from avokit.workflow.output.summary import Summary, rounded
from avokit.workflow.stages.base import Stage
from avokit.workflow.tiles.executors import Counts, Task
from avokit.workflow.tiles.workspace import Workspace

_WORKING_TRACES = 12  # an allowance for each bin's pilot, velocities and shifts


@dataclass(frozen=True, eq=False)
class Conditioning:
    """Angle stacks made from the input as they are read: muted, trimmed, then stacked."""

    seismic: GatherReader | StackReader
    velocity: VelocityField | None
    reference: CubeReader | None
    trim: Trim | None
    mute_deg: float | None
    names: tuple[str, ...]
    ranges_deg: tuple[tuple[float, float], ...]
    time: TimeAxis

    @property
    def grid(self) -> Grid:
        """The bins."""
        return self.seismic.grid

    @property
    def halo(self) -> int:
        """How many bins around a region affect it."""
        return self.trim.radius if self.trim else 0

    @property
    def bytes_per_bin(self) -> int:
        """The memory that `read` needs: the input before and after trim, and the stacks."""
        fold = self.seismic.max_fold if isinstance(self.seismic, GatherReader) else len(self.names)
        return 4 * self.time.count * (2 * fold + 3 * len(self.names) + _WORKING_TRACES)

    def piece(self, region: Region) -> "Conditioning":
        """Return the same for the bins of `region` alone."""
        reference = self.reference and self.reference.piece_on(self.grid[region])
        return replace(self, seismic=self.seismic.piece(region), reference=reference)

    def gathers(self, reader: GatherReader, region: Region) -> tuple[Gathers, Gathers]:
        """Return the gathers of `region` before and after trim statics."""
        wider = self.grid.widen(region, self.halo)
        around = reader.read(wider, self.time)
        if self.mute_deg:
            around = mute_angles(around, self.velocity, self.mute_deg)
        if self.trim is None:
            return around, around
        inner = within(region, wider)
        delay = measure_trim(around, self.trim, self._pilot(wider))[inner]
        before = around.read(inner)
        return before, apply_trim(before, delay, self.trim)

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`."""
        if isinstance(self.seismic, GatherReader):
            trimmed = self.gathers(self.seismic, region)[1]
            return stack_angles(trimmed, self.velocity, self.ranges_deg)
        wider = self.grid.widen(region, self.halo)
        stacks = self.seismic.read(wider, self.time)
        aligned = align_stacks(stacks, self.trim, self._pilot(wider)) if self.trim else stacks
        return aligned.read(within(region, wider))

    def _pilot(self, region: Region) -> Cube | None:
        return self.reference.read_on(self.grid[region], self.time) if self.reference else None


@dataclass(frozen=True, eq=False)
class StackStage(Stage):
    """The angle stacks on disk, and how they were made."""

    name = "stack"

    conditioning: Conditioning
    stacks: StoredStacks

    @staticmethod
    def depends_on(inputs: Inputs) -> list[Any]:
        """Return resolved values, since wells and windows matter only through angles and times."""
        plan = StackStage.plan(inputs)
        return [
            inputs.job.seismic,
            plan.trim,
            plan.mute_deg,
            plan.names,
            plan.ranges_deg,
            plan.time,
        ]

    @staticmethod
    def planned_cubes(inputs: Inputs) -> dict[str, PlannedCube]:
        """Return the amplitude, fold and angle of each stack in turn."""
        time = inputs.time
        cubes = {}
        for name, stem in zip(inputs.stack_names, file_names(inputs.stack_names), strict=True):
            cubes[f"stacks/{stem}"] = PlannedCube(f"Angle stack {name}", "amplitude", time)
            cubes[f"stacks/fold/{stem}"] = PlannedCube(f"Live fold of stack {name}", "traces", time)
            cubes[f"stacks/angle/{stem}"] = PlannedCube(
                f"Mean angle of stack {name}", "degrees", time
            )
        return cubes

    @staticmethod
    def plan(inputs: Inputs) -> Conditioning:
        """Return the job's way from its seismic to angle stacks. Gathers are trimmed by default."""
        table = inputs.job.trim
        enabled = (
            isinstance(inputs.seismic, GatherReader) if table.enabled is None else table.enabled
        )
        return Conditioning(
            seismic=inputs.seismic,
            velocity=inputs.velocity,
            reference=inputs.reference,
            trim=Trim(**given(table, "enabled")) if enabled else None,
            mute_deg=inputs.job.angles.mute,
            names=inputs.stack_names,
            ranges_deg=inputs.ranges_deg,
            time=inputs.time,
        )

    @classmethod
    def run(cls, work: Workspace) -> Self:
        """Trim and stack the gathers."""
        plan = cls.plan(work.inputs)
        files = list(work.cubes.values())
        by_stack = [files[first : first + 3] for first in range(0, len(files), 3)]
        stacks = StoredStacks(by_stack, plan.names, plan.ranges_deg)

        def task(region: Region) -> Task:
            wider = plan.grid.widen(region, plan.halo)
            return partial(cls.tile, plan.piece(wider), within(region, wider), stacks.piece(region))

        work.run_tiles(task, plan.bytes_per_bin, plan.halo)
        return cls(plan, stacks)

    @staticmethod
    def tile(source: Conditioning, region: Region, target: StoredStacks) -> Counts:
        """Condition and write one tile of stacks."""
        target.write(target.grid.whole, source.read(region))
        return {}

    def summary(self) -> Summary:
        """Return the stacks' angles, and the trim as it was applied."""
        trim = self.conditioning.trim
        ranges = self.stacks.ranges_deg
        pairs = zip(self.stacks.names, ranges, strict=True)
        return {
            "stacks": {name: {"angles": rounded(angles)} for name, angles in pairs},
            "settings": {
                "trim": {"enabled": True, **asdict(trim)} if trim else {"enabled": False},
                "angles": {
                    "range": rounded([np.min(ranges), np.max(ranges)]),
                    "count": len(ranges),
                },
            },
        }
