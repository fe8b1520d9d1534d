"""A line of the survey, and the wells that a section along it shows."""

from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.time import TimeAxis
from avokit.wells.timed import TimedWell

_KINDS = ("Inline", "Crossline")
_NEAR_BINS = 1.5  # a log farther from the line would be compared with other rock


@dataclass(frozen=True, eq=False)
class Line:
    """Row (`axis` 0) or column (`axis` 1) number `index` of a grid."""

    grid: Grid
    axis: int
    index: int

    @classmethod
    def numbered(cls, grid: Grid, inline: int | None, crossline: int | None) -> "Line":
        """Return an inline or a crossline; by default, the middle one of the longer kind."""
        if inline is not None and crossline is not None:
            raise InputError("A section follows one line. Give inline or crossline, not both.")
        if inline is None and crossline is None:
            axis = int(np.argmin(grid.shape))
            return cls(grid, axis, grid.shape[axis] // 2)
        axis, number = (1, crossline) if inline is None else (0, inline)
        found = np.flatnonzero((grid.inlines, grid.crosslines)[axis] == number)
        if not len(found):
            raise InputError(f"There is no {_KINDS[axis].lower()} {number}; there are {grid}.")
        return cls(grid, axis, int(found[0]))

    @property
    def name(self) -> str:
        """Such as "Inline 113"."""
        numbers = (self.grid.inlines, self.grid.crosslines)[self.axis]
        return f"{_KINDS[self.axis]} {numbers[self.index]}"

    @property
    def along(self) -> str:
        """What the numbers along the line are called."""
        return _KINDS[1 - self.axis]

    @property
    def numbers(self) -> Array:
        """The number of each trace along the line."""
        return (self.grid.crosslines, self.grid.inlines)[self.axis]

    def region(self, step: int = 1) -> Region:
        """Return the region of every `step`-th trace."""
        own = slice(self.index, self.index + 1)
        along = slice(0, len(self.numbers), step)
        return (along, own) if self.axis else (own, along)

    def track(self, well: TimedWell, time: TimeAxis) -> tuple[Array, Array]:
        """Return the well's number along the line at each sample, and where it is on the line."""
        position = well.position(self.grid, time.times_ms)
        near = np.abs(position[self.axis] - self.index) <= _NEAR_BINS
        lone = self.grid.shape[self.axis] == 1  # a 2D line is tied to wells that lie beside it
        along = np.clip(position[1 - self.axis], -0.5, len(self.numbers) - 0.5)
        near = (near | lone) & (np.abs(along - position[1 - self.axis]) <= _NEAR_BINS)
        if len(self.numbers) == 1:
            along = np.zeros_like(along)
            near = np.ones_like(near)
        return self.grid.lines_of_index(along, along)[1 - self.axis], near


def edges(centres: Array) -> tuple[float, float]:
    """Return the outer edges of the first and last of evenly spaced cells."""
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    return float(centres[0] - half), float(centres[-1] + half)


def well_label(well: TimedWell) -> str:
    """Return the well's name, marked if it is blind."""
    return f"{well.name} (blind)" if well.blind else well.name
