"""The low-frequency model, evaluated a region at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from avokit.background.base import Background, BackgroundCubes
from avokit.background.carrying import carry_logs
from avokit.background.framework import Framework, Layering
from avokit.background.trend import compaction_trend
from avokit.background.weights import Interpolation, WellWeights
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.horizon import Horizon
from avokit.core.signal import fill_gaps, low_pass, resampling_matrix
from avokit.core.time import TimeAxis
from avokit.tie.result import Tie
from avokit.tie.timed import TimedWell, WellSamples

_PADDING_MS = 400.0  # room for the filter, and for structural relief
_FADE_MS = 80.0  # beyond its ends, a log gives way to the trend over about this
_ASSUMED_SAMPLES = 8.0  # how many independent samples the single-well guess of the error is worth


@dataclass(frozen=True, eq=False)
class _FromWells(Background):
    """Logs carried along the horizons and low-passed."""

    _coarse: TimeAxis
    _trend: Array
    _logs: Array
    _cover: Array
    _tops: Array
    _weights: WellWeights
    _positions_m: Array

    def piece(self, region: Region) -> "Background":
        framework = self.framework.read(region)
        return replace(self, framework=framework, _positions_m=self._positions_m[region])

    def read(self, region: Region | None = None, time: TimeAxis | None = None) -> BackgroundCubes:
        region, time = region or self.grid.whole, time or self.time
        grid = self.grid[region]
        weights, variance = self._weights.at(self._positions_m[region].reshape(-1, 2))
        surfaces = self.framework.surfaces[region].reshape(len(weights), -1)
        carried, covered = carry_logs(
            self._logs,
            self._cover,
            self._tops,
            weights,
            surfaces,
            self.framework.layering,
            self._coarse,
        )
        resample = resampling_matrix(self._coarse.times_ms, time.times_ms, self._coarse.nyquist_hz)
        smooth = (self._filter @ resample).astype(np.float32)
        values = (carried.reshape(-1, self._coarse.count) @ smooth).reshape(*grid.shape, 3, -1)
        values += (self._trend @ resample).astype(np.float32)
        # Where the wells that count have no logs, the error is that of the bare trend.
        missing = (1 - covered @ smooth).clip(0, 1)
        doubt = variance[:, None].astype(np.float32) * (1 - missing) + np.float32(2) * missing
        return BackgroundCubes(values, grid, time, doubt.reshape(*grid.shape, -1))

    @cached_property
    def _filter(self) -> Array:
        return low_pass(np.eye(self._coarse.count), self._coarse.dt_ms, *self.high_cut_hz)


def resolve_high_cut(given_hz: tuple[float, float] | None, tie: Tie) -> tuple[float, float]:
    """Return pass and stop frequencies: as given, or around the low edge of the wavelets' band."""
    if given_hz is not None:
        if not 0 < given_hz[0] <= given_hz[1]:
            raise InputError(
                f"high_cut_hz is [pass, stop], positive and ascending, not {given_hz}."
            )
        return float(given_hz[0]), float(given_hz[1])
    edge = float(np.median([wavelet.band_hz(0.5)[0] for wavelet in tie.wavelets]))
    edge = float(np.clip(edge, 3, 20))
    return round(0.6 * edge, 1), round(1.2 * edge, 1)


def build_background(
    tie: Tie,
    grid: Grid,
    horizons: Sequence[Horizon] | Framework = (),
    *,
    high_cut_hz: tuple[float, float] | None = None,
    interpolation: Interpolation = "kriging",
    range_m: float | None = None,
    layering: Mapping[str, Layering] | None = None,
) -> Background:
    """Build the low-frequency model."""
    wells = [well for well in tie.wells if not well.blind]
    framework = (
        horizons if isinstance(horizons, Framework) else Framework.build(horizons, grid, layering)
    )
    high_cut_hz = resolve_high_cut(high_cut_hz, tie)
    step = min(8.0, 150 / high_cut_hz[1])
    span = tie.time.end_ms - tie.time.start_ms + 2 * _PADDING_MS
    coarse = TimeAxis(tie.time.start_ms - _PADDING_MS, step, int(span / step) + 2)
    samples = [well.sample(coarse) for well in wells]
    trend = compaction_trend(samples)
    logs, cover = (
        np.array(part) for part in zip(*(_extended(s, trend) for s in samples), strict=True)
    )
    spacing = np.array(grid.spacing_m)
    places = np.array([_place(well, grid, tie.time) for well in wells]) * spacing
    weights = WellWeights(places, range_m or _default_range(places), interpolation)
    tops = np.array([framework.well_tops(well) for well in wells])
    error = _error_covariance(logs, cover, tops, weights, framework.layering, coarse, high_cut_hz)
    positions = np.moveaxis(np.indices(grid.shape), 0, -1) * spacing
    return _FromWells(
        tie.time,
        framework,
        high_cut_hz,
        error,
        coarse,
        trend,
        logs,
        cover,
        tops,
        weights,
        positions,
    )


def _place(well: TimedWell, grid: Grid, time: TimeAxis) -> Array:
    """Return the mean row and column of the well's logs within `time`."""
    return np.mean(well.position(grid, time.times_ms[well.spans(time)]), axis=1)


def _default_range(places_m: Array) -> float:
    distance = np.linalg.norm(places_m[:, None] - places_m, axis=-1)
    nearest = np.sort(distance, axis=1)[:, min(1, len(distance) - 1)]
    return max(2 * float(np.median(nearest)), 1000.0)


def _extended(well: WellSamples, trend: Array) -> tuple[Array, Array]:
    """Return the logs' departure from the trend, held smoothly past their ends, and its cover."""
    known, width = well.logged.astype(float), 0.5 * _FADE_MS / well.time.dt_ms
    departure = (well.log_elastic - trend) * known
    local = ndimage.gaussian_filter1d(departure, width) / (
        ndimage.gaussian_filter1d(known, width) + 1e-12
    )
    held = np.array([fill_gaps(np.where(well.logged, curve, np.nan)) for curve in local])
    away_ms = ndimage.distance_transform_edt(~well.logged) * well.time.dt_ms
    return np.where(well.logged, departure, held), np.exp(-0.5 * (away_ms / _FADE_MS) ** 2)


def _error_covariance(
    logs: Array,
    cover: Array,
    tops: Array,
    weights: WellWeights,
    layering: Array,
    time: TimeAxis,
    high_cut_hz: tuple[float, float],
) -> Array:
    """Return the sill of the model's error, by predicting each well from the others.

    One well cannot show it: half the variance of its own low frequencies is assumed.
    """
    logged = cover > 0.999
    own = np.concatenate(
        [
            x[:, kept]
            for x, kept in zip(low_pass(logs, time.dt_ms, *high_cut_hz), logged, strict=True)
        ],
        1,
    )
    total, count = _ASSUMED_SAMPLES * 0.5 * own @ own.T / own.shape[1], _ASSUMED_SAMPLES
    for well in range(len(logs) if len(logs) > 1 else 0):
        share, variance = weights.without(well).at(weights.positions_m[[well]])
        rest = np.arange(len(logs)) != well
        carried, covered = carry_logs(
            logs[rest], cover[rest], tops[rest], share, tops[[well]], layering, time
        )
        error = low_pass(carried[0] - logs[well], time.dt_ms, *high_cut_hz)
        error = error[:, logged[well] & (covered[0] > 0.5)]
        independent = 0.5 * sum(high_cut_hz) * time.dt_ms / 1000  # each pair is met twice
        total += independent * error @ error.T / max(variance[0], 0.1)
        count += independent * error.shape[1]
    return total / count
