"""The wells made ready for a background: placed in the layering, less their trend, and weighed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from avokit.background.barriers import Barriers
from avokit.background.carrying import LayeredLogs
from avokit.background.faulted_wells import across_faults
from avokit.background.framework import Framework
from avokit.background.seismic_velocity import VelocityFit
from avokit.background.trend import compaction_trend
from avokit.background.trust import GivenWeights, Trust, given_weights, weigh_wells
from avokit.background.weights import WellWeights
from avokit.conditioning.velocity import VelocityField
from avokit.core.arrays import Array
from avokit.core.elastic import PROPERTIES
from avokit.core.faults import Blocks
from avokit.core.grid import Grid
from avokit.core.signal import fill_gaps
from avokit.core.time import TimeAxis
from avokit.tie.result import Tie
from avokit.wells.timed import TimedWell, WellSamples

_PADDING_MS = 400.0  # room for the filter, and for structural relief
_FADE_MS = 80.0  # beyond its ends, a log gives way to the trend over about this


@dataclass(frozen=True, eq=False)
class WeighedWells:
    """The wells that are not blind, at `places_m` (well, 2) along the grid's rows and columns.

    `layered` holds their logs less `trend` (3, time), and `sonic` (well, time) their ln Vp at its
    own times, which differ where a well passes through a fault.
    """

    names: tuple[str, ...]
    places_m: Array
    trust: Trust
    trend: Array
    velocities: VelocityFit | None
    layered: LayeredLogs
    sonic: Array
    barriers: Barriers | None

    def by_name(self, weights: Array) -> dict[str, dict[str, float]]:
        """Return weights (well, 3) by well and property."""
        rows = zip(self.names, weights.tolist(), strict=True)
        return {name: dict(zip(PROPERTIES, row, strict=True)) for name, row in rows}

    def carry(
        self, weights: WellWeights, points_m: Array, blocks: Blocks
    ) -> tuple[Array, Array, Array]:
        """Return `LayeredLogs.interpolate` at points (trace, 2), a fault block at a time."""
        starts_ms = blocks.start_ms.reshape(-1, len(points_m)).clip(self.layered.time.start_ms)
        surfaces = blocks.surfaces.reshape(*starts_ms.shape, -1)
        carried, covered, variance = self._in_block(weights, points_m, surfaces[0], starts_ms[0])
        for start_ms, own in zip(starts_ms[1:], surfaces[1:], strict=True):
            cut = start_ms < np.inf
            logs, cover, _ = self._in_block(weights, points_m[cut], own[cut], start_ms[cut])
            below = self.layered.time.times_ms >= start_ms[cut, None]
            carried[cut] = np.where(below[:, None], logs, carried[cut])
            covered[cut] = np.where(below, cover, covered[cut])
        return carried, covered, variance

    def _in_block(
        self, weights: WellWeights, points_m: Array, surfaces: Array, start_ms: Array
    ) -> tuple[Array, Array, Array]:
        """Interpolate, preferring the wells of the same block in the layers that are faulted."""
        trust = self.trust.weights
        carried, covered, variance = self.layered.interpolate(weights, trust, points_m, surfaces)
        if self.barriers:
            # Just below the start, so that rounding cannot put the block above its own fault.
            faults = self.barriers.between(points_m, start_ms + 1e-3)
            sided = self.layered.interpolate(weights, trust, points_m, surfaces, faults)[0]
            share = self.barriers.depth_share(surfaces, self.layered.time.times_ms)
            carried += share[:, None] * (sided - carried)
        return carried, covered, variance


def prepare_wells(
    tie: Tie,
    framework: Framework,
    high_cut_hz: tuple[float, float],
    well_weights: GivenWeights | None,
    field: VelocityField | None = None,
) -> WeighedWells:
    """Weigh the wells, and fit the compaction trend and the seismic velocities with the weights."""
    grid = framework.grid
    wells = [well for well in tie.wells if not well.blind]
    names = tuple(well.name for well in wells)
    step = min(12.0, 150 / high_cut_hz[1])  # at least six samples to the shortest period
    span = tie.time.end_ms - tie.time.start_ms + 2 * _PADDING_MS
    coarse = TimeAxis(tie.time.start_ms - _PADDING_MS, step, int(span / step) + 2)
    samples = [well.sample(coarse) for well in wells]
    places_m = np.array([_place(well, grid, tie.time) for well in wells]) * grid.spacing_m
    # Wells are compared after the velocities are taken out, so what those confirm is no fault.
    equal = np.ones((len(wells), 3))
    trend, fit, layered = _separate(wells, samples, equal, framework, field)
    left = layered.logs
    if fit:
        left = left - fit.reliability * fit.with_vp[:, None] * fit.departure[:, None]
    given = given_weights(well_weights, tie.wells)
    trust = weigh_wells(replace(layered, logs=left), samples, places_m, names, given)
    if trust.weights.min() < 1:
        trend, fit, layered = _separate(wells, samples, trust.weights, framework, field)
    logs = trend + layered.logs * layered.cover[:, None]
    return WeighedWells(
        names=names,
        places_m=places_m,
        trust=trust,
        trend=trend,
        velocities=fit,
        layered=across_faults(layered, wells, framework),
        sonic=logs[:, 0] - logs[:, 2],
        barriers=Barriers.of(framework, wells, layered.tops),
    )


def _separate(
    wells: Sequence[TimedWell],
    samples: Sequence[WellSamples],
    weights: Array,
    framework: Framework,
    field: VelocityField | None,
) -> tuple[Array, VelocityFit | None, LayeredLogs]:
    """Return the compaction trend, the velocities' fit, and the logs less the trend."""
    trend = compaction_trend(samples, weights)
    logs, cover = map(np.array, zip(*(_extended(one, trend) for one in samples), strict=True))
    tops = np.array([framework.well_tops(well) for well in wells])
    layered = LayeredLogs(logs, cover, tops, framework.layering, samples[0].time)
    if field is None or field.grid.shape == (1, 1):
        return trend, None, layered
    return trend, VelocityFit.of(field, wells, layered, weights, framework.grid), layered


def _place(well: TimedWell, grid: Grid, time: TimeAxis) -> Array:
    """Return the mean row and column of the well's logs within `time`."""
    return np.mean(well.position(grid, time.times_ms[well.spans(time)]), axis=1)


def _extended(well: WellSamples, trend: Array) -> tuple[Array, Array]:
    """Return the logs' departure from the trend, held past their ends, and its cover."""
    departure = well.log_elastic - trend
    # A median, so that a hard bed near the end of a log is not continued beyond it.
    size = round(2 * _FADE_MS / well.time.dt_ms) | 1
    local = np.full(departure.shape, np.nan)
    local[:, well.logged] = ndimage.median_filter(departure[:, well.logged], (1, size))
    held = np.array([fill_gaps(curve) for curve in local])
    away_ms = ndimage.distance_transform_edt(~well.logged) * well.time.dt_ms
    return np.where(well.logged, departure, held), np.exp(-0.5 * (away_ms / _FADE_MS) ** 2)
