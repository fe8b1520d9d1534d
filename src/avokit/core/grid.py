"""The bins of a survey and where they lie on the map."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError

Region = tuple[slice, slice]  # rows (inlines) and columns (crosslines) of a grid

NOMINAL_BIN_M = 25.0  # scales distances where there are no coordinates; only ratios matter then
_GOLDEN_FRACTION = 0.618034  # its multiples, modulo 1, spread evenly and never repeat a pattern
_FITTED_LINES = 64  # about this many lines each way are plenty to fit a regular grid


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of bins. A 2D line has one inline or crossline; a lone gather has one bin.

    Attributes
    ----------
    inlines, crosslines : integer arrays
        Line numbers, ascending in equal steps.
    live : bool array (inline, crossline)
        The bins that hold data.
    x, y : float arrays (inline, crossline), optional
        Map position of every bin, dead ones too, in the survey's own unit.
    metres_per_unit : float
        The length of that unit: 0.3048 for a survey in feet.

    Examples
    --------
    A region is a pair of slices, which count rows and columns from 0.

    >>> from avokit import Grid
    >>> Grid.regular(10, 20, bin_m=25)[2:5, 0:10]
    Grid(inlines 3-5, crosslines 1-10)
    """

    inlines: Array
    crosslines: Array
    live: Array
    x: Array | None = None
    y: Array | None = None
    metres_per_unit: float = 1.0

    @classmethod
    def regular(cls, inline_count: int, crossline_count: int, bin_m: float | None = None) -> "Grid":
        """Return a full grid numbered from 1, with X along the inlines if `bin_m` is given."""
        shape = (inline_count, crossline_count)
        y, x = (None, None) if bin_m is None else bin_m * np.indices(shape, dtype=float)
        inlines, crosslines = (np.arange(1, count + 1) for count in shape)
        return cls(inlines, crosslines, live=np.ones(shape, bool), x=x, y=y)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of inlines and of crosslines."""
        return len(self.inlines), len(self.crosslines)

    @property
    def whole(self) -> Region:
        """The region that covers the grid."""
        return slice(0, self.shape[0]), slice(0, self.shape[1])

    def __getitem__(self, region: Region) -> "Grid":
        x, y = (None if values is None else values[region] for values in (self.x, self.y))
        inlines = self.inlines[region[0]]
        crosslines = self.crosslines[region[1]]
        return Grid(inlines, crosslines, self.live[region], x, y, self.metres_per_unit)

    def widen(self, region: Region, bins: int) -> Region:
        """Return `region` with `bins` more on every side, as far as the grid reaches."""
        rows, columns = (
            slice(max(part.start - bins, 0), min(part.stop + bins, size))
            for part, size in zip(region, self.shape, strict=True)
        )
        return rows, columns

    def patches(self, count: int, radius: int = 0) -> list[Region]:
        """Return up to `count` small regions around live bins, spread over the survey."""
        bins = np.flatnonzero(self.live)
        shares = np.arange(1, count + 1) * _GOLDEN_FRACTION % 1
        chosen = np.unique(bins[(shares * len(bins)).astype(int)])
        rows, columns = np.unravel_index(chosen, self.shape)
        centres = zip(rows.tolist(), columns.tolist(), strict=True)
        return [self.widen((slice(i, i + 1), slice(j, j + 1)), radius) for i, j in centres]

    def region_of(self, part: "Grid") -> Region:
        """Return the region that `part`, a piece of this grid, occupies.

        It is the inverse of indexing: `grid.region_of(grid[region])` is `region`. Use it to put a
        result for part of a survey back in its place.
        """
        spans = []
        for own, wanted in ((self.inlines, part.inlines), (self.crosslines, part.crosslines)):
            first = int(np.searchsorted(own, wanted[0]))
            spans.append(slice(first, first + len(wanted)))
            if not np.array_equal(own[spans[-1]], wanted):
                raise InputError(f"The grid of {part} is not a piece of the grid of {self}.")
        return spans[0], spans[1]

    def index_of_lines(self, inline: ArrayLike, crossline: ArrayLike) -> tuple[Array, Array]:
        """Return the fractional row and column of line numbers; they may fall outside."""
        row = (np.asarray(inline, float) - self.inlines[0]) / _step(self.inlines)
        column = (np.asarray(crossline, float) - self.crosslines[0]) / _step(self.crosslines)
        return row, column

    def lines_of_index(self, row: Array, column: Array) -> tuple[Array, Array]:
        """Return the inline and crossline at fractional rows and columns."""
        inline = self.inlines[0] + row * _step(self.inlines)
        return inline, self.crosslines[0] + column * _step(self.crosslines)

    def index_of_map(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Return the fractional row and column of map positions; they may fall outside.

        A point beside a 2D line gets its distance from the line, in bins, as the other index.
        """
        points = np.stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)), -1)
        if min(self.shape) > 1:
            index = (points - self._affine[2]) @ np.linalg.inv(self._affine[:2])
            return index[..., 0], index[..., 1]
        from scipy.spatial import KDTree

        line = self._positions.reshape(-1, 2)
        nearest = KDTree(line).query(points)[1]
        if len(line) > 1:
            step = np.gradient(line, axis=0)[nearest]
        else:
            step = np.array([NOMINAL_BIN_M / self.metres_per_unit, 0])
        away = points - line[nearest]
        squared = np.maximum(np.sum(step**2, -1), 1e-12)
        along = nearest + np.sum(away * step, -1) / squared
        across = (step[..., 0] * away[..., 1] - step[..., 1] * away[..., 0]) / squared
        return (across, along) if self.shape[0] == 1 else (along, across)

    def map_position(self, row: ArrayLike, column: ArrayLike) -> tuple[Array, Array]:
        """Return X and Y at fractional rows and columns."""
        row, column = np.broadcast_arrays(np.asarray(row, float), np.asarray(column, float))
        if min(self.shape) > 1:
            points = np.stack([row, column, np.ones_like(row)], -1) @ self._affine
            return points[..., 0], points[..., 1]
        line = self._positions.reshape(-1, 2)
        along = column if self.shape[0] == 1 else row
        x, y = (np.asarray(np.interp(along, np.arange(len(line)), values)) for values in line.T)
        return x, y

    @cached_property
    def spacing_m(self) -> tuple[float, float]:
        """The distance between rows and between columns; nominal without coordinates."""
        if self.x is None or max(self.shape) == 1:
            return NOMINAL_BIN_M, NOMINAL_BIN_M
        if min(self.shape) > 1:
            steps = np.linalg.norm(self._affine[:2], axis=1)
        else:
            along = np.diff(self._positions.reshape(-1, 2), axis=0)
            steps = np.full(2, np.median(np.linalg.norm(along, axis=1)))
        row_m, column_m = np.where(steps > 0, steps * self.metres_per_unit, NOMINAL_BIN_M)
        return float(row_m), float(column_m)

    @cached_property
    def _positions(self) -> Array:
        if self.x is None or self.y is None:
            raise InputError(
                "The seismic has no map coordinates, so X and Y cannot be placed on it. "
                "Give inline and crossline instead, or set x_byte and y_byte."
            )
        return np.stack([self.x, self.y], -1)

    @cached_property
    def _affine(self) -> Array:
        """Rows: the map step per row, the step per column, and the first bin's position."""
        thinned = tuple(slice(None, None, max(size // _FITTED_LINES, 1)) for size in self.shape)
        row, column = (np.arange(n)[part] for n, part in zip(self.shape, thinned, strict=True))
        design = np.stack(np.broadcast_arrays(row[:, None], column, 1.0), -1).reshape(-1, 3)
        return np.linalg.lstsq(design, self._positions[thinned].reshape(-1, 2), rcond=None)[0]

    def __str__(self) -> str:
        return (
            f"inlines {self.inlines[0]}-{self.inlines[-1]}, "
            f"crosslines {self.crosslines[0]}-{self.crosslines[-1]}"
        )

    def __repr__(self) -> str:
        return f"Grid({self})"


def within(region: Region, wider: Region) -> Region:
    """Return `region` counted from the corner of `wider`."""
    rows, columns = (
        slice(part.start - outer.start, part.stop - outer.start)
        for part, outer in zip(region, wider, strict=True)
    )
    return rows, columns


def _step(lines: Array) -> int:
    return int(lines[1] - lines[0]) if len(lines) > 1 else 1
