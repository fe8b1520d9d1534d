"""A low-frequency model made elsewhere."""

import logging
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from avokit.background.base import Background, BackgroundCubes
from avokit.background.framework import Framework, Horizons
from avokit.background.model import resolve_high_cut
from avokit.background.trust import GivenWeights
from avokit.background.wells import prepare_wells
from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.seismic import Cube
from avokit.core.signal import interpolate_axis, low_pass
from avokit.core.time import TimeAxis
from avokit.tie.result import Tie
from avokit.wells.extraction import WellPath

logger = logging.getLogger(__name__)

# Mean differences from the wells, in logarithms.
_WRONG_UNIT = np.log(1.6)  # beyond any geology, and below the 3.3 between feet and metres
_NOTABLE_BIAS = 0.1
# The cubes were probably made from these wells, which therefore understate the error. This share
# of the logs' own low-frequency variance is added; it is a judgement.
_UNSEEN_SHARE = 0.25


class CubeSource(Protocol):
    """A cube that is read a region at a time, from memory or from disk."""

    @property
    def grid(self) -> Grid:
        """Its bins."""

    def read(self, region: Region) -> Cube:
        """Return the part in `region`."""


@dataclass(frozen=True, eq=False, repr=False)
class _FromCubes(Background):
    _cubes: tuple[CubeSource, ...]

    def read(self, region: Region | None = None, time: TimeAxis | None = None) -> BackgroundCubes:
        grid = self.grid[region or self.grid.whole]
        time = time or self.time
        values = [_matched(*pair, grid, time) for pair in zip(self._cubes, PROPERTIES, strict=True)]
        relative_variance = np.ones((*grid.shape, time.count), np.float32)
        return BackgroundCubes(np.log(np.stack(values, 2)), grid, time, relative_variance)


def _matched(source: CubeSource, name: str, grid: Grid, time: TimeAxis) -> Array:
    """Interpolate a cube linearly to other bins and samples; every live bin must be covered."""
    index = source.grid.index_of_lines(grid.inlines, grid.crosslines)
    rows, columns = (
        slice(int(np.clip(i.min(), 0, n - 1)), int(np.clip(np.ceil(i.max()), 0, n - 1)) + 1)
        for i, n in zip(index, source.grid.shape, strict=True)
    )
    cube = source.read((rows, columns))
    known = cube.grid.live[..., None] & (cube.values > 0)
    both = np.stack([np.where(known, cube.values, 0), known]).astype(np.float32)
    samples = (time.times_ms - cube.time.start_ms) / cube.time.dt_ms
    for axis, position in enumerate((index[0] - rows.start, index[1] - columns.start, samples), 1):
        both = interpolate_axis(both, position, axis)
    inside = [(i > -1) & (i < n) for i, n in zip(index, source.grid.shape, strict=True)]
    covered = (both[1] > 0) & np.outer(*inside)[..., None]
    if not covered[grid.live].all():
        row, column, sample = np.argwhere(~covered & grid.live[..., None])[0]
        raise InputError(
            f"The background's {LABELS[name]} cube has no positive value at inline "
            f"{grid.inlines[row]}, crossline {grid.crosslines[column]}, {time.times_ms[sample]:g} "
            "ms. It must cover the survey and the window: fill it, or narrow the window."
        )
    return np.where(covered, both[0] / np.maximum(both[1], 1e-30), np.float32(2))


def background_from_cubes(
    ai: CubeSource,
    vpvs: CubeSource,
    density: CubeSource,
    tie: Tie,
    grid: Grid,
    horizons: Horizons = (),
    *,
    high_cut_hz: tuple[float, float] | None = None,
    well_weights: GivenWeights | None = None,
) -> Background:
    """Take three smooth cubes as the background, as they are.

    Parameters
    ----------
    ai, vpvs, density : Cube
        In (m/s)(g/cm3), as a ratio, and in g/cm3, on the survey's line numbers at any spacing and
        sampling. They are held constant above and below their own times.
    tie : Tie
        Its wells show the cubes' error, and catch a wrong unit.
    grid : Grid
        The survey's bins.
    horizons : sequence of Horizon, or Framework
        The structure that lateral coupling follows.
    high_cut_hz : (float, float), optional
        The pass and stop frequencies of the band that the cubes hold; by default it ends where
        the wavelets' band begins.
    well_weights : mapping, optional
        As for `build_background`. Here they count only in the cubes' error and in the prior.

    Returns
    -------
    Background
        The model to give to `invert`.
    """
    framework = Framework.build(horizons, grid)
    high_cut_hz = resolve_high_cut(high_cut_hz, tie)
    time = tie.time
    weighed = prepare_wells(tie, framework, high_cut_hz, well_weights)
    model = _FromCubes(
        time=time,
        framework=framework,
        high_cut_hz=high_cut_hz,
        error_covariance=np.zeros((3, 3)),
        well_weights=weighed.by_name(weighed.trust.weights),
        prior_weights=weighed.by_name(weighed.trust.prior_weights),
        _cubes=(ai, vpvs, density),
    )
    errors, swings = [], []
    for well in (well for well in tie.wells if not well.blind):
        logs = well.sample(time)
        path = WellPath.through(well, grid, time)
        used = logs.logged & path.inside
        smooth = low_pass(logs.log_elastic, time.dt_ms, *high_cut_hz)[:, used]
        errors.append(path.extract(lambda region: model.read(region).log_elastic)[:, used] - smooth)
        line = np.polynomial.polynomial.polyfit(time.times_ms[used], smooth.T, 1)
        swings.append(smooth - line[0][:, None] - line[1][:, None] * time.times_ms[used])
    scale = np.repeat(weighed.trust.weights, [error.shape[1] for error in errors], 0).T
    scale /= np.linalg.norm(scale, axis=1, keepdims=True)
    error, swing = (scale * np.concatenate(parts, 1) for parts in (errors, swings))
    for name, bias in zip(PROPERTIES, np.sum(scale * error, 1), strict=True):
        message = f"The background's {LABELS[name]} is {np.exp(bias):.3g} times the wells'."
        if abs(bias) > _WRONG_UNIT:
            raise InputError(f"{message} Give it as {UNITS[name]}.")
        if abs(bias) > _NOTABLE_BIAS:
            logger.warning(message)
    covariance = error @ error.T + _UNSEEN_SHARE * swing @ swing.T
    return replace(model, error_covariance=covariance)
