"""Volumes read along a well's path."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.seismic import StackRegions
from avokit.core.time import TimeAxis
from avokit.wells.timed import TimedWell

logger = logging.getLogger(__name__)

_REACH_BINS = 1.5  # a path this far from live data still takes the nearest trace
_REACH_OFF_LINE_M = 500.0  # wells are seldom on a 2D line or at a lone gather
_PIECE = 16  # bins; a long path is read in pieces, not as its bounding box
SHORTEST_TIE_MS = 60.0


@dataclass(frozen=True, eq=False)
class WellPath:
    """The four bins around a well at each sample, and their weights: all (4, time).

    The weights are zero where the well is outside the live survey.
    """

    rows: Array
    columns: Array
    weights: Array

    @classmethod
    def through(cls, well: TimedWell, grid: Grid, time: TimeAxis) -> "WellPath":
        """Return bilinear weights among the live bins."""
        corners = []
        shares = []
        inside = np.ones(time.count, bool)
        position = well.position(grid, time.times_ms)
        for index, size, spacing in zip(position, grid.shape, grid.spacing_m, strict=True):
            clipped = np.clip(index, 0, size - 1)
            reach = _REACH_BINS if size > 1 else _REACH_OFF_LINE_M / spacing
            inside &= np.abs(index - clipped) <= reach
            first = np.minimum(clipped.astype(int), max(size - 2, 0))
            corners.append(np.minimum([first, first + 1], size - 1))
            shares.append(np.array([first + 1 - clipped, clipped - first]))
        rows = corners[0][[0, 0, 1, 1]]
        columns = corners[1][[0, 1, 0, 1]]
        weights = shares[0][[0, 0, 1, 1]] * shares[1][[0, 1, 0, 1]] + 1e-6
        weights *= grid.live[rows, columns] & inside
        return cls(rows, columns, weights / np.maximum(weights.sum(0), 1e-30))

    @property
    def inside(self) -> Array:
        """True at the samples where the well has seismic."""
        return self.weights.sum(0) > 0

    def nearest(self) -> "WellPath":
        """Return the path that takes the nearest trace alone."""
        chosen = np.arange(4)[:, None] == self.weights.argmax(0)
        return WellPath(self.rows, self.columns, 1.0 * (chosen & self.inside))

    def regions(self) -> Iterator[tuple[Region, Array]]:
        """Yield small regions that cover the path, each with the samples that it serves."""
        piece = self.rows[0] // _PIECE * 2**20 + self.columns[0] // _PIECE
        for key in np.unique(piece[self.inside]):
            samples = np.flatnonzero((piece == key) & self.inside)
            rows, columns = (
                slice(int(index[:, samples].min()), int(index[:, samples].max()) + 1)
                for index in (self.rows, self.columns)
            )
            yield (rows, columns), samples

    def extract(self, read: Callable[[Region], Array]) -> Array:
        """Return (channel, time) along the path, NaN outside the survey.

        `read` returns a region of the volume as (inline, crossline, channel, time).
        """
        along = None
        for region, samples in self.regions():
            values = read(region)
            if along is None:
                along = np.full(values.shape[2:], np.nan)
            rows = self.rows[:, samples] - region[0].start
            corners = values[rows, self.columns[:, samples] - region[1].start, :, samples]
            weights = self.weights[:, samples, None]
            along[:, samples] = np.sum(np.where(weights > 0, corners, 0) * weights, 0).T
        if along is None:
            raise InputError("The well lies outside the survey at every time. Check its position.")
        return along


@dataclass(frozen=True, eq=False)
class WellSeismic:
    """Amplitude, fold and angle along a well, each (stack, time)."""

    amplitude: Array
    fold: Array
    angle_deg: Array


def extract_stacks(stacks: StackRegions, path: WellPath) -> WellSeismic:
    """Return the stacks along a path; neighbouring traces count by their fold."""

    def read(region: Region) -> Array:
        part = stacks.read(region)
        share = part.fold + np.float32(1e-6)
        return np.concatenate([part.amplitude * part.fold, part.fold, part.angle_deg * share], 2)

    total, fold, angle = np.split(np.nan_to_num(path.extract(read)), 3)
    live = fold > 1e-3
    return WellSeismic(live * total / np.maximum(fold, 1e-3), live * fold, angle / (fold + 1e-6))


def check_reaches(well: TimedWell, grid: Grid, window: TimeAxis) -> None:
    """Refuse a well whose logs do not meet the live survey within the window."""
    logged = well.spans(window)
    if logged.sum() * window.dt_ms < min(SHORTEST_TIE_MS, 0.5 * window.count * window.dt_ms):
        raise InputError(
            f"Well {well.name} is logged at {well.twt_ms[0]:.0f}-{well.twt_ms[-1]:.0f} ms, which "
            f"leaves too little in the window {window.start_ms:g}-{window.end_ms:g} ms. "
            "Check its checkshots, widen the window, or leave the well out."
        )
    share = WellPath.through(well, grid, window).inside[logged].mean()
    if share < 0.25:
        middle = np.median(window.times_ms[logged])
        inline, crossline = (
            np.interp(middle, well.twt_ms, x) for x in (well.inline, well.crossline)
        )
        raise InputError(
            f"Well {well.name} is outside the survey: at {middle:.0f} ms it lies at inline "
            f"{inline:.0f}, crossline {crossline:.0f}, where there are no traces ({grid}). "
            "Check its x and y, their unit, and its deviation."
        )
    if share < 0.9:
        message = "Well %s is outside the survey over %.0f %% of its logs in the window."
        logger.warning(message, well.name, 100 * (1 - share))
