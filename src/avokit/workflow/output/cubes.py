"""A stage's cubes: as they are planned, and as files that tiles read and write."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.core.grid import Grid, Region
from avokit.core.seismic import AngleStacks
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeFile

Cubes = Mapping[str, CubeFile]  # by published name without ".sgy", such as "background/ai"


class PlannedCube(NamedTuple):
    """A cube's title and unit, for its text header, and its samples."""

    title: str
    unit: str
    time: TimeAxis
    published: bool = True
    fold: Array | None = None  # the traces in each bin, if the file holds gathers


def pieces(cubes: Cubes, region: Region) -> Cubes:
    """Return the same files, each seen as a cube that holds `region` alone."""
    return {name: file.piece(region) for name, file in cubes.items()}


def with_notes(cubes: Cubes, notes: Mapping[str, str]) -> Cubes:
    """Return the same files, those named to be created with a caution in their text headers."""
    return {name: file.with_note(notes.get(name, "")) for name, file in cubes.items()}


def notes_of(cubes: Cubes) -> dict[str, str]:
    """Return the caution of each file that has one, by the file's name."""
    return {f"{name}.sgy": file.note for name, file in cubes.items() if file.note}


def read_together(cubes: Cubes, names: Sequence[str], region: Region) -> Array:
    """Return the named cubes in `region`, as (inline, crossline, cube, time)."""
    return np.stack([cubes[name].read(region) for name in names], 2)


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
        return replace(self, files=[[file.piece(region) for file in stack] for stack in self.files])

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`."""
        grid = self.grid[region]
        arrays = np.empty((3, *grid.shape, len(self.names), self.time.count), np.float32)
        for index, files in enumerate(self.files):
            for values, file in zip(arrays, files, strict=True):
                values[:, :, index] = file.read(region)
        amplitude, fold, angle_deg = arrays
        return AngleStacks(amplitude, fold, angle_deg, self.names, self.ranges_deg, grid, self.time)

    def write(self, region: Region, stacks: AngleStacks) -> None:
        """Write the stacks of `region`."""
        arrays = stacks.amplitude, stacks.fold, stacks.angle_deg
        for index, files in enumerate(self.files):
            for values, file in zip(arrays, files, strict=True):
                file.write(region, values[:, :, index])
