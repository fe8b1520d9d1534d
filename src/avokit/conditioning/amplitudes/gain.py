"""Whether the stacks have a lateral gain, its map, and its removal."""

import logging
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.conditioning.amplitudes.measuring import (
    Amplitudes,
    cell_bins,
    sample_amplitudes,
    survey_amplitudes,
)
from avokit.conditioning.amplitudes.voting import PARTS, Vote, level_and_slope
from avokit.conditioning.amplitudes.windows import WINDOW_MS, Windows
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.printing import short_repr
from avokit.core.seismic import AngleStacks, StackSource
from avokit.core.signal import interpolate_axis
from avokit.core.time import TimeAxis

logger = logging.getLogger(__name__)

_SHORTEST_MS = 4 * PARTS * WINDOW_MS  # four windows to a part, so that one can be outvoted
_FEWEST_BINS = 25  # a smaller survey lies within one smoothing length
_GEOLOGY = 0.03  # the RMS log amplitude that all windows share in synthetic surveys without gain
# These switch the correction on. They were found to keep it off in such surveys.
_LEAST_GAIN = 0.07
_LEAST_STRIPES = 0.025
_LEAST_LOCAL = 0.2
_LEAST_AGREEMENT = 2.0  # the shared variance over that of the error
_LARGEST_FACTOR = 4.0  # either way; dimmer data are mostly noise


class Evidence(NamedTuple):
    """The RMS log amplitude that the parts of the section share, and its error."""

    shared: float
    error: float


@dataclass(frozen=True, eq=False)
class Gain:
    """A survey's lateral gain, as `estimate_gain` returns it.

    The natural logarithm of the gain is ``level + slope * (angle - centre_deg)``.

    Attributes
    ----------
    applied : bool
        If False, the gain is one everywhere and `correct` changes nothing.
    reason : str
        Why it is applied or not.
    level, slope : arrays (inline, crossline)
        `slope` is per degree. Both include the stripes.
    centre_deg : float
        The middle of the stacks' angles.
    error : float
        The relative error that remains in a corrected stack.
    evidence : dict
        For "level", "angle", "inline_stripes" and "crossline_stripes": the RMS log amplitude that
        the upper, middle and lower section share, and its error. Empty if nothing was measured.
    window_ms : (float, float)
        The times that were measured.
    grid : Grid
        The bins.
    """

    applied: bool
    reason: str
    level: Array
    slope: Array
    centre_deg: float
    error: float
    evidence: dict[str, Evidence]
    window_ms: tuple[float, float]
    grid: Grid

    __repr__ = short_repr

    def at(self, angle_deg: float) -> Array:
        """Return the map of the gain at one angle.

        Parameters
        ----------
        angle_deg
            The angle of incidence; for a stack, the middle of its range.

        Returns
        -------
        array (inline, crossline)
            The factor by which the seismic is too strong, from 1/4 to 4.
        """
        factor = np.exp(self.level + self.slope * np.float32(angle_deg - self.centre_deg))
        return factor.clip(1 / _LARGEST_FACTOR, _LARGEST_FACTOR)

    def read(self, region: Region) -> "Gain":
        """Return the gain within `region`."""
        level = self.level[region]
        return replace(self, level=level, slope=self.slope[region], grid=self.grid[region])

    def correct(self, stacks: AngleStacks) -> AngleStacks:
        """Return stacks divided by the gain.

        Parameters
        ----------
        stacks
            Of the whole survey or a part of it.

        Returns
        -------
        AngleStacks
            With `gain_error`. Dividing scales the noise too, so the fold is multiplied by the
            square of the gain: it becomes the fold that has the same noise.
        """
        if not self.applied:
            return stacks
        part = self.read(self.grid.region_of(stacks.grid))
        factor = np.stack([part.at(sum(pair) / 2) for pair in stacks.ranges_deg], 2)[..., None]
        return replace(
            stacks,
            amplitude=stacks.amplitude / factor,
            fold=stacks.fold * factor**2,
            gain_error=self.error,
        )


def estimate_gain(
    stacks: StackSource,
    surfaces: Array | None = None,
    *,
    window_ms: tuple[float, float] | None = None,
    enabled: bool | None = None,
    by_angle: bool = True,
    stripes: bool = True,
) -> Gain:
    """Estimate the gain that varies across the map: drift, dimming under gas, and stripes.

    Each 32 ms window along the structure gives a map of the signal's log amplitude. A gain is what
    most windows share, so a bright spot is outvoted. It is kept only as far as the upper, middle
    and lower thirds of the section confirm each other. Its median is about one: the absolute scale
    stays with the wavelets.

    Parameters
    ----------
    stacks
        Two or more angle stacks; three or more for a gain that changes with angle.
    surfaces : array (inline, crossline, horizon), optional
        The times in ms of horizons for the windows to follow, such as
        ``Framework.build(horizons, stacks.grid).surfaces``. Without them the windows are flat.
    window_ms
        The first and last time to measure, at least 384 ms apart; by default all of the stacks.
        The gain is applied at all times, so the window must lie below whatever causes it.
    enabled
        By default a sample of the survey decides. True skips that test, and False measures nothing.
    by_angle
        Let the gain change with angle.
    stripes
        Give each inline and crossline a gain of its own as well.

    Returns
    -------
    Gain
        Its `correct` removes the gain from the stacks.

    Examples
    --------
    >>> import numpy as np
    >>> import avokit
    >>> trace = np.random.default_rng(0).normal(size=250)
    >>> drift = np.geomspace(0.7, 1.4, 41)[:, None, None]
    >>> time = avokit.TimeAxis(1000, 4, 250)
    >>> stacks = avokit.AngleStacks.from_array(drift * [trace, trace], [(5, 15), (15, 25)], time)
    >>> gain = avokit.estimate_gain(stacks)
    >>> [round(float(factor), 2) for factor in gain.at(10)[0, 10:31:10]]
    [0.84, 1.0, 1.19]
    >>> corrected = gain.correct(stacks)
    """
    grid = stacks.grid
    first, last = checked_window(stacks.time, window_ms)
    surfaces = _checked_surfaces(grid, surfaces)
    angles = np.mean(stacks.ranges_deg, 1)
    zero = np.broadcast_to(np.float32(0), grid.shape)
    unity = Gain(
        applied=False,
        reason="it is switched off",
        level=zero,
        slope=zero,
        centre_deg=float(angles.mean()),
        error=0.0,
        evidence={},
        window_ms=(first, last),
        grid=grid,
    )
    if enabled is False:
        return unity
    if obstacle := _obstacle(stacks, last - first):
        if enabled:
            logger.warning("Lateral gain is not corrected: %s.", obstacle)
        return replace(unity, reason=obstacle)

    windows = Windows.along(surfaces, grid.live, first, last)
    # Angles in units of their own spread, so that a slope compares with a level.
    spread_deg = float(angles.std()) or 1.0
    position = ((angles[:-1] + angles[1:]) / 2 - unity.centre_deg) / spread_deg
    if enabled is None:
        terms = _terms(sample_amplitudes(stacks, windows), position, by_angle, stripes)
        if not _is_needed(terms):
            reason = "the upper, middle and lower section share too little change of amplitude"
            return replace(unity, reason=reason, evidence=_evidence(terms))

    step = cell_bins(stacks)
    terms = _terms(survey_amplitudes(stacks, windows, step), position, by_angle, stripes)
    level, slope = (
        _on_bins(smooth, grid, step)
        + np.nan_to_num(inlines.confirmed())[:, None]
        + np.nan_to_num(crosslines.confirmed())
        for smooth, inlines, crosslines in zip(*terms, strict=True)
    )
    return replace(
        unity,
        applied=True,
        reason="it is switched on" if enabled else "the upper, middle and lower section share it",
        level=level.astype(np.float32),
        slope=(slope / spread_deg).astype(np.float32),
        error=math.sqrt(sum(vote.remaining_variance for votes in terms for vote in votes)),
        evidence=_evidence(terms),
    )


class _Terms(NamedTuple):
    """The votes on the level and on the slope with angle, for each kind of place."""

    smooth: tuple[Vote, Vote]
    inlines: tuple[Vote, Vote]
    crosslines: tuple[Vote, Vote]


def _terms(amplitudes: Amplitudes, position: Array, by_angle: bool, stripes: bool) -> _Terms:
    def votes(values: Array, wanted: bool) -> tuple[Vote, Vote]:
        nothing = Vote.empty(len(values))
        level, slope = level_and_slope(values, position) if wanted else (nothing, nothing)
        return level, slope if by_angle else nothing

    return _Terms(
        smooth=votes(amplitudes.places, True),
        inlines=votes(amplitudes.inlines, stripes),
        crosslines=votes(amplitudes.crosslines, stripes),
    )


def _is_needed(terms: _Terms) -> bool:
    def is_clear(vote: Vote, least: float) -> bool:
        return vote.shared_variance > max(least**2, _LEAST_AGREEMENT * vote.error_variance)

    return (
        any(is_clear(vote, _LEAST_GAIN) for vote in terms.smooth)
        or any(vote.local_variance.max() > _LEAST_LOCAL**2 for vote in terms.smooth)
        or any(is_clear(vote, _LEAST_STRIPES) for vote in (*terms.inlines, *terms.crosslines))
    )


def _evidence(terms: _Terms) -> dict[str, Evidence]:
    named = {
        "level": terms.smooth[:1],
        "angle": terms.smooth[1:],
        "inline_stripes": terms.inlines,
        "crossline_stripes": terms.crosslines,
    }
    return {
        name: Evidence(
            shared=math.sqrt(sum(vote.shared_variance for vote in votes)),
            error=math.sqrt(sum(vote.error_variance for vote in votes)),
        )
        for name, votes in named.items()
    }


def _on_bins(vote: Vote, grid: Grid, step: int) -> Array:
    """Return the confirmed gain in every bin; a cell without signal takes the nearest one's."""
    cells = vote.confirmed(_GEOLOGY).reshape(grid.live[::step, ::step].shape)
    if np.isnan(cells).all():
        return np.zeros(grid.shape)
    _, nearest = ndimage.distance_transform_edt(np.isnan(cells), return_indices=True)
    cells = cells[tuple(nearest)]
    for axis, size in enumerate(grid.shape):
        cells = interpolate_axis(cells, np.arange(size) / step, axis)
    return cells


def _obstacle(stacks: StackSource, length_ms: float) -> str:
    """Return why no gain can be measured, or nothing."""
    if len(stacks.names) < 2:
        return "it takes two stacks to tell signal from noise"
    if stacks.grid.live.sum() < _FEWEST_BINS:
        return f"the survey has fewer than {_FEWEST_BINS} bins"
    if length_ms < _SHORTEST_MS:
        return f"it takes {_SHORTEST_MS:g} ms of seismic to tell gain from geology"
    return ""


def checked_window(time: TimeAxis, window_ms: tuple[float, float] | None) -> tuple[float, float]:
    """Return the first and last time to measure; refuse a given window that is too short."""
    if window_ms is None:
        return time.start_ms, time.end_ms
    first = max(window_ms[0], time.start_ms)
    last = min(window_ms[1], time.end_ms)
    if not last - first >= _SHORTEST_MS:
        raise InputError(
            f"The gain's window_ms = {list(window_ms)} holds less than {_SHORTEST_MS:g} ms of the "
            f"seismic ({time}), too little to tell gain from geology. Widen it."
        )
    return first, last


def _checked_surfaces(grid: Grid, surfaces: Array | None) -> Array:
    if surfaces is None:
        return np.zeros((*grid.shape, 0))
    if np.shape(surfaces)[:-1] != grid.shape or not np.isfinite(surfaces).all():
        raise InputError(
            f"The surfaces must be an array {(*grid.shape, 'horizon')} of times in ms, without "
            "gaps. Framework.build(horizons, stacks.grid).surfaces gives one."
        )
    return np.sort(surfaces)
