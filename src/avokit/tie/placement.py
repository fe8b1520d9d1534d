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
from avokit.modelling.variation import WaveletVariation
from avokit.tie.alignment import Correlogram
from avokit.tie.drift import KNOT_MS, SONIC_ERROR, DriftSearch, drift_freedom
from avokit.tie.pair import Pair
from avokit.tie.wavelets.spectra import Spectra
from avokit.wells.extraction import WellPath, extract_stacks
from avokit.wells.timed import TimedWell

USUAL_SHIFT_MS = 30.0  # about a period: checkshots are seldom farther off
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
    """`well` is `start` after every change so far. It may shift by up to `limit_ms`.

    `pinned_md_m` are the depths of the user's tie points. A `fixed` well has the user's shift.
    `variation` is how the `wavelets` found so far change along the well.
    """

    start: TimedWell
    well: TimedWell
    limit_ms: float
    seismic: NearWells
    moved_bins: tuple[int, int] = (0, 0)
    pinned_md_m: tuple[float, ...] = ()
    fixed: bool = False
    reliability: float = 1.0
    variation: WaveletVariation = field(default_factory=WaveletVariation)
    wavelets: Sequence[Wavelet] = ()

    @classmethod
    def of(
        cls, given: Well, timed: TimedWell, seismic: NearWells, max_shift_ms: float | None
    ) -> "Placement":
        """Apply the user's own shift or tie points, which then stay as they are."""
        if given.tie_points:
            pinned = timed.delayed(_through_points(timed, given.tie_points))
            depths = tuple(md_m for md_m, _ in given.tie_points)
            return cls(timed, pinned, 0.0, seismic, pinned_md_m=depths)
        if given.shift_ms is not None:
            return cls(timed, timed.delayed(given.shift_ms), 0.0, seismic, fixed=True)
        if max_shift_ms is None:
            max_shift_ms = _plausible_shift_ms(timed, seismic.window)
        return cls(timed, timed, max_shift_ms, seismic)

    @cached_property
    def pair(self) -> Pair:
        """The well's reflectivity beside the seismic along its path."""
        stacks = self.seismic.stacks
        along = extract_stacks(self.seismic, WellPath.through(self.well, stacks.grid, stacks.time))
        pair = Pair.of(self.well, along, stacks.time, self.seismic.window)
        pair = pair.varied(self.well, self.variation, self.wavelets)
        return replace(pair, weight=self.reliability * pair.weight, reliability=self.reliability)

    def drift_search(
        self, wavelets: Sequence[Wavelet], spectra: Spectra, phases: Array, stretch: float | None
    ) -> DriftSearch | None:
        """Return the search for the well's drift, or None if it may have none."""
        if self.fixed or self.pair.length_ms <= KNOT_MS:
            return None
        well = self.well
        ratio = np.gradient(self.start.twt_ms) / np.gradient(well.twt_ms)
        freedom = drift_freedom(
            self.pair,
            checkshots_ms=_checkshot_times(well),
            pinned_ms=np.interp(self.pinned_md_m, well.md_m, well.twt_ms),
            velocity_ratio=np.interp(self.pair.time.times_ms, well.twt_ms, ratio),
            stretch=stretch,
            reach_ms=self.limit_ms + USUAL_SHIFT_MS,
        )
        return DriftSearch(self.pair, wavelets, spectra, freedom, phases)

    def drifted(
        self, wavelets: Sequence[Wavelet], spectra: Spectra, phases: Array, stretch: float | None
    ) -> "Placement":
        """Return the well with its best drift. The mean is left to the bulk shift."""
        search = self.drift_search(wavelets, spectra, phases, stretch)
        if search is None:
            return self
        well = self.well
        delay_ms = np.interp(well.twt_ms, self.pair.time.times_ms, search.delay_ms())
        if self.pinned_md_m:
            # The search pins the nearest seismic sample, which is a little off the point.
            pinned = np.sort(self.pinned_md_m)
            delay_ms -= np.interp(well.md_m, pinned, np.interp(pinned, well.md_m, delay_ms))
        else:
            delay_ms -= _in_window(well, delay_ms, self.seismic.window).mean()
        return self.delayed(delay_ms)

    def delayed(self, delay_ms: float | Array) -> "Placement":
        """Return the well later by one delay, or by one at each log sample."""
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

    def delay_in_window_ms(self) -> Array:
        """Return how much later than at the start the well is, at its samples in the window."""
        return _in_window(self.well, self.well.twt_ms - self.start.twt_ms, self.seismic.window)

    def velocity_change(self) -> float:
        """Return the largest relative change of interval velocity since the start."""
        return float(np.abs(np.diff(self.start.twt_ms) / np.diff(self.well.twt_ms) - 1).max())


def _in_window(well: TimedWell, values: Array, window: TimeAxis) -> Array:
    times = window.times_ms[well.spans(window)]
    return np.interp(times, well.twt_ms, values) if len(times) else values


def _checkshot_times(well: TimedWell) -> Array:
    """Return the times of the checkshots; those beyond the logs count as at the logs' ends."""
    return np.interp(well.checkshot_md_m, well.md_m, well.twt_ms)


def _plausible_shift_ms(well: TimedWell, window: TimeAxis) -> float:
    """Return the largest shift to search: the sonic's error adds up away from the checkshots."""
    shots = _checkshot_times(well)
    distance_ms = np.abs(window.times_ms[well.spans(window), None] - shots).min(1, initial=np.inf)
    return round(
        float(np.clip(2 * SONIC_ERROR * distance_ms.mean(), USUAL_SHIFT_MS, _ROUGH_SHIFT_MS))
    )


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
