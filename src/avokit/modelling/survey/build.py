"""Assemble the synthetic survey, an inline at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.elastic import ElasticCubes, log_elastic
from avokit.core.grid import Grid
from avokit.core.horizon import Horizon
from avokit.core.printing import short_repr
from avokit.core.seismic import Cube, Gathers
from avokit.core.signal import resampling_matrix
from avokit.core.time import TimeAxis
from avokit.core.velocity import Velocity
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.modelling.survey.definition import SurveyDefinition
from avokit.modelling.survey.geology import CLASSES, DEPTHS_M, HORIZON_LEVELS_M, Earth
from avokit.modelling.survey.recording import (
    degrade,
    record_inline,
    residual_moveout,
    take_between,
)
from avokit.modelling.survey.wells import make_wells
from avokit.modelling.wavelets import ormsby

_FINE_MS = 1.0
_WAVELET_MS = 200.0
_MARGIN_MS = 130.0  # half a wavelet and the largest moveout, so that the record has no edges
_VELOCITY_TIME = TimeAxis(0.0, 20.0, 123)
_VELOCITY_SMOOTHING_MS = 60.0
_VELOCITY_STEP = 3  # bins between velocity functions
_FAULT_JUMP_M = 5.0  # levels rise by about 1 m from one depth to the next, except across the fault


@dataclass(frozen=True, eq=False)
class SyntheticSurvey:
    """What an interpreter would be given, and the truth behind it.

    Attributes
    ----------
    definition
        What it was made from.
    gathers, velocity
        Offset gathers, and smooth RMS velocities on a coarser grid.
    wells
        W1 is vertical, with checkshots late by `definition.mistie_ms`. W2 is deviated. W3 is blind.
    horizons
        Top down, with holes at the fault and where picking failed.
    ai, vpvs, density
        The truth on the seismic's samples, low-passed at their Nyquist frequency.
    facies, classes
        The true class at each sample, and the code of each class by name.
    wavelet
        The true wavelet at every angle, with the gain.
    """

    definition: SurveyDefinition
    gathers: Gathers
    velocity: Velocity
    wells: tuple[Well, ...]
    horizons: tuple[Horizon, ...]
    ai: Cube
    vpvs: Cube
    density: Cube
    facies: Cube
    classes: Mapping[str, int]
    wavelet: Wavelet

    __repr__ = short_repr


class _Section(NamedTuple):
    """Arrays that start with the crossline; or with inline and crossline, once stacked."""

    signal: Array
    live: Array
    rms_velocity: Array
    horizons_ms: Array
    log_elastic: Array
    facies: Array


def make_survey(definition: SurveyDefinition | None = None) -> SyntheticSurvey:
    """Model a survey in memory, by exact Zoeppritz coefficients on a 1 ms grid.

    The same definition always gives the same survey. Each part has its own random numbers, so
    that turning one flaw off leaves the geology and the other flaws as they were.

    Parameters
    ----------
    definition : SurveyDefinition, optional
        The acquisition and its flaws; by default the survey of `avokit demo`.

    Returns
    -------
    SyntheticSurvey
        Gathers, velocities, wells and horizons, with the true cubes and wavelet.

    Examples
    --------
    >>> from avokit.modelling import SurveyDefinition, make_survey
    >>> survey = make_survey(SurveyDefinition(inline_count=4, crossline_count=6, bin_m=200))
    >>> survey.gathers.amplitude.shape
    (4, 6, 16, 251)
    >>> [well.name for well in survey.wells if well.blind]
    ['W3']
    """
    definition = definition or SurveyDefinition()
    grid = definition.grid
    time = definition.time
    geology, moveout, noise, logging, picking = np.random.default_rng(definition.seed).spawn(5)
    earth = Earth.draw(geology)
    corners_hz = definition.wavelet_corners_hz
    pulse = ormsby(corners_hz, _FINE_MS, _WAVELET_MS, definition.wavelet_phase_deg)
    wavelet = Wavelet(definition.gain * pulse.amplitude, _FINE_MS)

    delays_ms = residual_moveout(definition, moveout)
    inlines = zip(np.linspace(0, 1, grid.shape[0]), delays_ms, strict=True)
    sections = [_model_inline(earth, *inline, wavelet, definition) for inline in inlines]
    volume = _Section(*map(np.array, zip(*sections, strict=True)))

    truth = ElasticCubes(volume.log_elastic, grid, time)
    rms = Cube(volume.rms_velocity, grid, _VELOCITY_TIME, "RMS velocity", "m/s")
    coarse = slice(None, None, _VELOCITY_STEP)
    return SyntheticSurvey(
        definition=definition,
        gathers=degrade(volume.signal, volume.live, definition, noise),
        velocity=Velocity(rms.read((coarse, coarse)), "rms"),
        wells=make_wells(earth, definition, logging),
        horizons=_pick_horizons(volume.horizons_ms, grid, picking),
        ai=truth.ai,
        vpvs=truth.vpvs,
        density=truth.density,
        facies=Cube(volume.facies, grid, time, "Facies"),
        classes=dict(CLASSES),
        wavelet=wavelet.resample(time.dt_ms),
    )


def _model_inline(
    earth: Earth, strike: float, delay_ms: Array, wavelet: Wavelet, definition: SurveyDefinition
) -> _Section:
    time = definition.time
    span_ms = time.end_ms - time.start_ms + 2 * _MARGIN_MS
    fine = TimeAxis(time.start_ms - _MARGIN_MS, _FINE_MS, int(span_ms / _FINE_MS) + 1)
    rock, twt_ms = earth.columns(np.array(strike), np.linspace(0, 1, definition.crossline_count))

    index = _index_of(twt_ms, fine.times_ms)
    elastic = take_between(np.array(rock.elastic, np.float32), index[None])
    velocities = _smooth_velocities(twt_ms)
    on_fine = take_between(velocities, fine.times_ms[None, None] / _VELOCITY_TIME.dt_ms)
    signal, live = record_inline(elastic, on_fine, fine, wavelet, delay_ms, definition)

    to_samples = resampling_matrix(fine.times_ms, time.times_ms, time.nyquist_hz)
    truth = (log_elastic(*elastic) @ to_samples).astype(np.float32)
    nearest = np.rint(_index_of(twt_ms, time.times_ms)).astype(np.intp)
    facies = np.take_along_axis(rock.facies, nearest, -1)
    horizons_ms = _horizon_times(rock.level_m, twt_ms)
    return _Section(signal, live, velocities[0], horizons_ms, log_elastic=truth, facies=facies)


def _smooth_velocities(twt_ms: Array) -> Array:
    """Return RMS and interval velocity, (2, crossline, time), as a velocity analysis sees them."""
    step = _VELOCITY_TIME.dt_ms
    depth = take_between(DEPTHS_M[None], _index_of(twt_ms, _VELOCITY_TIME.times_ms))
    interval = 2000 * np.gradient(depth, step, axis=-1)
    squared = ndimage.gaussian_filter1d(interval**2, _VELOCITY_SMOOTHING_MS / step, mode="nearest")
    means = np.cumsum(squared[:, 1:] + squared[:, :-1], -1) / (2 * np.arange(1, depth.shape[-1]))
    return np.sqrt([np.c_[squared[:, 0], means], squared]).astype(np.float32)


def _horizon_times(level_m: Array, twt_ms: Array) -> Array:
    """Return (crossline, horizon) in ms; NaN where the fault has cut the horizon out."""
    levels = np.array(list(HORIZON_LEVELS_M.values()))
    index = _index_of(level_m, levels)
    jump = np.take_along_axis(np.diff(level_m), index.astype(np.intp), -1)
    return np.where(jump < _FAULT_JUMP_M, take_between(twt_ms, index), np.nan)


def _pick_horizons(times_ms: Array, grid: Grid, random: np.random.Generator) -> tuple[Horizon, ...]:
    """Pick with a little jitter, and lose one patch and some lone bins of each horizon."""
    row, column = np.indices(grid.shape)
    horizons = []
    for name, surface in zip(HORIZON_LEVELS_M, np.moveaxis(times_ms, -1, 0), strict=True):
        strike, dip = random.uniform([0.1, 0.1], [0.9, 0.35])
        patch = np.hypot(row / grid.shape[0] - strike, column / grid.shape[1] - dip) < 0.11
        picked = np.isfinite(surface) & ~patch & (random.random(grid.shape) > 0.02)
        twt = (surface + random.normal(0, 0.3, grid.shape))[picked].round(2)
        rows, columns = row[picked], column[picked]
        lines = grid.inlines[rows], grid.crosslines[columns]
        horizons.append(Horizon(name, twt, *lines, *grid.map_position(rows, columns), source=name))
    return tuple(horizons)


def _index_of(rising: Array, wanted: Array) -> Array:
    """Return the fractional index at which each row of `rising` reaches each wanted value."""
    index = np.arange(rising.shape[-1])
    return np.array([np.interp(wanted, row, index) for row in rising])
