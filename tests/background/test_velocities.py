"""Seismic velocities between wells."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import ndimage
from synthetics import Layers

import avokit
from avokit import Cube, InputError, Logs

LAYERS = Layers()
STACKS = LAYERS.stacks(shape=(1, 21))
TIME, GRID = STACKS.time, STACKS.grid
INSIDE = TIME.samples_within(950, 1650)
AXIS = avokit.TimeAxis(0, 10, 260)
RAMP = np.linspace(0, 1, 21)[:, None]


def swell(times_ms):
    return 0.08 * np.sin(times_ms / 110)


@cache
def tied(*faster):
    """Wells spread over the line, each faster by so much, with its beds at the same times."""
    wells = []
    for number, change in enumerate(faster):
        well = LAYERS.well(f"W{number}", crossline=1 + 20 * number // max(len(faster) - 1, 1))
        twt_ms = np.interp(well.logs.md_m, well.checkshots.depth_m, well.checkshots.twt_ms)
        vp = well.logs.curves["vp"] * np.exp(swell(twt_ms) + change)
        slower = well.logs.curves["vp"] / vp
        md_m = well.logs.md_m[0] + np.cumsum(0.25 / slower)
        shots = avokit.Checkshots(md_m[[2000]], twt_ms[[2000]])
        logs = Logs(md_m, dict(well.logs.curves, vp=vp))
        wells.append(replace(well, logs=logs, checkshots=shots, shift_ms=0))
    return avokit.tie_wells(wells, STACKS)


def added(tie, lateral, sign=1, smoothing_ms=60, **options):
    """What velocities that are 10 % too fast, with a `lateral` change, add to ln AI."""
    beds = np.log(LAYERS.vp[np.searchsorted(LAYERS.tops_ms, np.arange(2600))]).reshape(-1, 10)
    true = np.roll(beds.ravel(), 5).reshape(-1, 10).mean(1) + sign * swell(AXIS.times_ms) + lateral
    speeds = 1.1 * np.exp(ndimage.gaussian_filter1d(true, smoothing_ms / AXIS.dt_ms))
    velocity = avokit.Velocity(Cube(speeds[None], GRID, AXIS), "interval")
    plain = avokit.build_background(tie, GRID)
    guided = avokit.build_background(tie, GRID, velocity=velocity, **options)
    return (guided.read().log_elastic - plain.read().log_elastic)[0, :, 0], guided


@pytest.mark.parametrize("smoothing_ms", [45, 70])
def test_a_slow_body_that_no_well_meets_is_added_and_the_bias_is_not(smoothing_ms):
    body = -0.05 * RAMP * np.exp(-0.5 * ((AXIS.times_ms - 1300) / 80) ** 2)
    change, model = added(tied(0), body, smoothing_ms=smoothing_ms)
    assert model.guide.resolution_ms == pytest.approx(smoothing_ms, rel=0.25)
    assert np.abs(change[0, INSIDE]).max() < 0.004
    assert change[-1, TIME.samples_within(1290, 1310)].mean() == pytest.approx(-0.05, abs=0.013)


def test_velocities_that_contradict_the_log_are_ignored():
    change, _ = added(tied(0), 0.02 * RAMP, sign=-1)
    assert np.abs(change).max() < 0.002


def test_a_large_change_of_the_whole_column_needs_the_wells_or_the_user():
    lateral = 0.06 * RAMP**2
    alone = added(tied(0), lateral)[0][-1, INSIDE].mean()
    assert 0 <= alone < 0.02
    forced = added(tied(0), lateral, velocity_weight=1)[0][-1, INSIDE].mean()
    assert forced == pytest.approx(0.06, abs=0.01)
    with pytest.raises(InputError, match="from 0 to 1"):
        added(tied(0), lateral, velocity_weight=2)


def test_changes_count_for_more_where_the_wells_confirm_them():
    lateral = 0.03 * np.sin(2.5 * np.pi * RAMP)
    confirmed = added(tied(*lateral[::10, 0]), lateral)[1].guide.shares[0]
    denied = added(tied(0, 0, 0), lateral)[1].guide.shares[0]
    assert confirmed > 0.7
    assert denied < 0.2
