"""A well on its way to being tied: where it has been put, and the seismic found there."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from avokit.conditioning.lateral.pooling import Pooled, Pooling
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Region, within
from avokit.core.seismic import AngleStacks, StackSource
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.tie.alignment import Correlogram
from avokit.tie.pair import Pair
from avokit.tie.wavelets.spectra import Spectra
from avokit.wells.extraction import WellPath, extract_stacks
from avokit.wells.timed import TimedWell

_USUAL_SHIFT_MS = 30.0  # about a period: checkshots are seldom farther off
_ROUGH_SHIFT_MS = 100.0  # 5 % of velocity at two seconds
_WIDEST_POOL = 2.5  # bins; a tie should see the well's own rocks
_MOVE_COST = 0.005  # correlation that a move of one bin must gain


@dataclass(frozen=True, eq=False)
class NearWells:
    """Stacks pooled with their like neighbours, which lowers the noise; what was read is kept."""

    stacks: StackSource
    window: TimeAxis
    margin: int
    _kept: list[tuple[Region, AngleStacks]] = field(default_factory=list)

    @cached_property
    def _pooled(self) -> Pooled:
        pooling = Pooling.estimate(self.stacks, patches=2)
        return Pooled(self.stacks, pooling and pooling.at_most(_WIDEST_POOL))

    def read(self, region: Region) -> AngleStacks:
        """Return the pooled stacks in `region`."""
        for wider, part in self._kept:
            if all(
                a.start <= b.start and b.stop <= a.stop for a, b in zip(wider, region, strict=True)
            ):
                return part.read(within(region, wider))
        wider = self.stacks.grid.widen(region, self.margin)
        self._kept.append((wider, self._pooled.read(wider)))
        return self.read(region)


@dataclass(frozen=True, eq=False)
class Placement:
    """`well` is `start` after every change so far. It may shift by up to `limit_ms`."""

    start: TimedWell
    well: TimedWell
    limit_ms: float
    seismic: NearWells
    moved_bins: tuple[int, int] = (0, 0)

    @classmethod
    def of(
        cls, given: Well, timed: TimedWell, seismic: NearWells, max_shift_ms: float | None
    ) -> "Placement":
        """Apply the user's own shift or tie points, which then stay as they are."""
        if given.tie_points:
            return cls(timed, timed.delayed(_through_points(timed, given.tie_points)), 0.0, seismic)
        if given.shift_ms is not None:
            return cls(timed, timed.delayed(given.shift_ms), 0.0, seismic)
        rough = given.checkshots is not None and given.checkshots.rough
        usual = _ROUGH_SHIFT_MS if rough else _USUAL_SHIFT_MS
        return cls(timed, timed, usual if max_shift_ms is None else max_shift_ms, seismic)

    @cached_property
    def pair(self) -> Pair:
        """The well's reflectivity beside the seismic along its path."""
        stacks = self.seismic.stacks
        along = extract_stacks(self.seismic, WellPath.through(self.well, stacks.grid, stacks.time))
        return Pair.of(self.well, along, stacks.time, self.seismic.window)

    def delayed(self, delay_ms: float | Array) -> "Placement":
        """Return the well later by one delay, or by one at each of the seismic's samples."""
        if np.ndim(delay_ms):
            delay_ms = np.interp(self.well.twt_ms, self.seismic.stacks.time.times_ms, delay_ms)
        return replace(self, well=self.well.delayed(delay_ms))

    def best_nearby(self, bins: int, wavelets: Sequence[Wavelet], spectra: Spectra) -> "Placement":
        """Return the well moved by up to `bins` to where it ties best, at any shift and phase."""
        grid = self.seismic.stacks.grid
        time = self.seismic.stacks.time
        best = self
        highest = -np.inf
        for move in product(*(range(-bins, bins + 1) if size > 1 else [0] for size in grid.shape)):
            rows, columns = grid.index_of_lines(self.well.inline, self.well.crossline)
            inline, crossline = grid.lines_of_index(rows + move[0], columns + move[1])
            well = replace(self.well, inline=inline, crossline=crossline)
            if WellPath.through(well, grid, time).inside[well.spans(time)].mean() < 0.9:
                continue
            trial = replace(self, well=well, moved_bins=(move[0], move[1]))
            values = Correlogram.of(trial.pair, wavelets, spectra, self.limit_ms).values
            score = np.abs(values).mean(0).max() - _MOVE_COST * np.hypot(move[0], move[1])
            if score > highest:
                best = trial
                highest = score
        return best

    def changes(self) -> tuple[float, float]:
        """Return the mean shift in ms within the window, and the largest change of velocity."""
        window = self.seismic.window
        delay = self.well.twt_ms - self.start.twt_ms
        inside = np.interp(window.times_ms[self.well.spans(window)], self.well.twt_ms, delay)
        ratio = np.diff(self.start.twt_ms) / np.diff(self.well.twt_ms)
        return float(np.mean(inside if len(inside) else delay)), float(np.abs(ratio - 1).max())


def _through_points(well: TimedWell, points: Sequence[tuple[float, float]]) -> Array:
    """Return the delay of each log sample: linear in time between the points, constant beyond."""
    md_m, twt_ms = np.array(sorted(points), float).T
    inside = well.md_m[0] <= md_m[0] and md_m[-1] <= well.md_m[-1]
    if not inside or np.any(np.diff(twt_ms) <= 0) or np.any(np.diff(md_m) <= 0):
        raise InputError(
            f"Well {well.name}: tie_points are pairs of [MD in m, TWT in ms]. Both must increase, "
            f"and the depths lie within the sonic log, {well.md_m[0]:.0f}-{well.md_m[-1]:.0f} m."
        )
    before = np.interp(md_m, well.md_m, well.twt_ms)
    return np.interp(well.twt_ms, before, twt_ms - before)
