"""The stages that pass over whole volumes, each as the work on one tile.

A stage's `task` holds only what its tile needs, so it can be sent to another machine.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from avokit.background.base import Background
from avokit.conditioning.stacking import mute_angles, stack_angles
from avokit.conditioning.trim.statics import Trim, align_stacks, apply_trim, measure_trim
from avokit.conditioning.velocity import VelocityField
from avokit.core.elastic import PROPERTIES
from avokit.core.grid import Grid, Region, within
from avokit.core.seismic import AngleStacks, Cube, Gathers
from avokit.core.time import TimeAxis
from avokit.inversion.plan import Plan
from avokit.inversion.region import invert_region
from avokit.io.segy import CubeFile, CubeReader, GatherReader, StackReader
from avokit.workflow.extras import Extras
from avokit.workflow.output.names import file_names
from avokit.workflow.tiles.executors import Task

Files = Mapping[str, CubeFile]


@dataclass(frozen=True, eq=False)
class StoredStacks:
    """Angle stacks on disk: for each stack, the files of its amplitude, fold and angle."""

    files: Sequence[Sequence[CubeFile]]
    names: tuple[str, ...]
    ranges_deg: tuple[tuple[float, float], ...]

    @property
    def grid(self) -> Grid:
        """The bins."""
        return self.files[0][0].grid

    @property
    def time(self) -> TimeAxis:
        """The samples."""
        return self.files[0][0].time

    def piece(self, region: Region) -> "StoredStacks":
        """Return the stacks of `region` alone."""
        return replace(self, files=[[file.piece(region) for file in three] for three in self.files])

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`."""
        grid = self.grid[region]
        arrays = np.empty((3, *grid.shape, len(self.names), self.time.count), np.float32)
        for stack, three in enumerate(self.files):
            for values, file in zip(arrays, three, strict=True):
                values[:, :, stack] = file.read(region)
        return AngleStacks(
            arrays[0], arrays[1], arrays[2], self.names, self.ranges_deg, grid, self.time
        )

    def write(self, region: Region, stacks: AngleStacks) -> None:
        """Write the stacks of `region`."""
        for stack, three in enumerate(self.files):
            for values, file in zip(
                (stacks.amplitude, stacks.fold, stacks.angle_deg), three, strict=True
            ):
                file.write(region, values[:, :, stack])


@dataclass(frozen=True, eq=False)
class Conditioning:
    """Angle stacks made from the input as they are read: trimmed, then stacked."""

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
        """The memory that `read` needs."""
        fold = self.seismic.max_fold if isinstance(self.seismic, GatherReader) else len(self.names)
        return 4 * self.time.count * (2 * fold + 3 * len(self.names) + 12)

    def piece(self, region: Region) -> "Conditioning":
        """Return the same for the bins of `region` alone."""
        reference = self.reference and self.reference.piece_on(self.grid[region])
        return replace(self, seismic=self.seismic.piece(region), reference=reference)

    def gathers(self, region: Region) -> tuple[Gathers, Gathers]:
        """Return the gathers of `region` before and after trim statics."""
        assert isinstance(self.seismic, GatherReader)
        wider = self.grid.widen(region, self.halo)
        around, inner = self.seismic.read(wider, self.time), within(region, wider)
        if self.mute_deg:
            around = mute_angles(around, self.velocity, self.mute_deg)
        if self.trim is None:
            return around, around
        delay = measure_trim(around, self.trim, self._pilot(wider))[inner]
        return around.read(inner), apply_trim(around.read(inner), delay, self.trim)

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`."""
        if isinstance(self.seismic, GatherReader):
            return stack_angles(self.gathers(region)[1], self.velocity, self.ranges_deg)
        wider = self.grid.widen(region, self.halo)
        stacks = self.seismic.read(wider, self.time)
        aligned = align_stacks(stacks, self.trim, self._pilot(wider)) if self.trim else stacks
        return aligned.read(within(region, wider))

    def _pilot(self, region: Region) -> Cube | None:
        return self.reference.read_on(self.grid[region], self.time) if self.reference else None


def stack_task(source: Conditioning, target: StoredStacks, region: Region) -> Task:
    """Return the work that conditions and writes one tile of stacks."""
    wider = source.grid.widen(region, source.halo)
    return partial(_stack, source.piece(wider), within(region, wider), target.piece(region))


def background_task(background: Background, files: Files, region: Region) -> Task:
    """Return the work that writes one tile of the background."""
    return partial(_background, background.piece(region), _pieces(files, region))


def invert_task(
    inverter: Plan,
    extras: Extras,
    stacks: StoredStacks,
    background: Background,
    files: Files,
    region: Region,
) -> Task:
    """Return the work that inverts one tile."""
    wider = stacks.grid.widen(region, inverter.halo)
    sources = stacks.piece(wider), background.piece(wider)
    return partial(
        _invert, inverter, extras, *sources, within(region, wider), _pieces(files, region)
    )


def _pieces(files: Files, region: Region) -> Files:
    return {name: file.piece(region) for name, file in files.items()}


def _stack(source: Conditioning, region: Region, target: StoredStacks) -> dict[str, Any]:
    target.write(target.grid.whole, source.read(region))
    return {}


def _background(background: Background, files: Files) -> dict[str, Any]:
    cubes = background.read(time=files["ai"].time)
    for name, file in files.items():
        file.write(cubes.grid.whole, cubes.cube(name).values)
    return {}


def _invert(
    inverter: Plan,
    extras: Extras,
    stacks: StoredStacks,
    background: Background,
    region: Region,
    files: Files,
) -> dict[str, Any]:
    result = invert_region(inverter, stacks, background, region)
    for name in PROPERTIES:
        files[name].write(result.grid.whole, result.cube(name).values)
        files[f"{name}_std"].write(result.grid.whole, result.std(name).values)
    for name, values in zip(
        extras.labels(stacks.names), extras.values(result, stacks, region), strict=True
    ):
        files[name].write(result.grid.whole, values)
    counts = {"clipped": result.clipped.tolist()}
    if facies := result.facies:
        files["facies"].write(result.grid.whole, facies.codes.values)
        for name, stem in zip(facies.names, file_names(facies.names), strict=True):
            files[f"probability_{stem}"].write(result.grid.whole, facies.probability(name).values)
        codes = facies.codes.values[result.grid.live].ravel()
        counts["counts"] = np.bincount(codes, minlength=len(facies.names) + 1).tolist()
    return counts
