"""Faults and cycle skips, on earths whose layers are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from synthetics import Layers

import avokit
from avokit import FaultPolygon, Framework, Grid, Horizon, InputError, Logs, TimeAxis
from avokit.conditioning.lateral.dips import horizon_dips

GRID = Grid.regular(50, 60, bin_m=20)
ROW, COLUMN = np.indices(GRID.shape)
FOLD = 1500 + 0.9 * ROW - 1.3 * COLUMN + 9 * np.sin(ROW / 9 + COLUMN / 14)


def picked(times, kept=True, name="H", noise_ms=0.7):
    kept = kept & np.isfinite(times)
    noise = np.random.default_rng(len(name)).normal(0, noise_ms, times.shape)
    inline, crossline = np.argwhere(kept).T + 1
    return Horizon(name, (times + noise)[kept], inline, crossline)


def faults(framework):
    return framework.faulted.faults if framework.faulted else ()


def disc(row, column, radius):
    return np.hypot(ROW - row, COLUMN - column) < radius


def error(framework, true, level=0):
    return np.abs(framework.surfaces[..., level] - true)


@pytest.mark.parametrize("degrees", [0, 30, 45, 110, 200])
def test_a_curved_fault_stays_sharp_through_its_gap_and_a_hole(degrees):
    turn = np.exp(1j * np.radians(degrees)) * (ROW - 24.3 + 1j * (COLUMN - 30.3))
    across = turn.real - 0.004 * turn.imag**2
    true = FOLD + (30 + 0.3 * turn.imag) * (across > 0)
    framework = Framework.build([picked(true, (abs(across) > 1) & ~disc(24, 30, 6))], GRID)
    assert len(faults(framework)) == 1
    assert not framework.skips
    assert error(framework, true)[abs(across) > 1].max() < 4
    # No bin is left halfway down the fault.
    assert np.all((error(framework, true) < 4) | (error(framework, true) > 15))


def test_faults_that_die_out_face_each_other_and_cross():
    dying = 40 * np.clip(1 - ((ROW - 15) / 20) ** 2, 0, 1) * (COLUMN > 14)
    true = FOLD + dying - 25 * (COLUMN > 24) + 33 * (ROW + 0.2 * COLUMN > 44.1)
    framework = Framework.build([picked(true, ~disc(12, 20, 3))], GRID)
    assert len(faults(framework)) == 3
    assert np.percentile(error(framework, true), 99) < 4


@pytest.mark.parametrize(
    "kept",
    [
        abs(COLUMN - 30) > 4,
        abs(COLUMN - ROW) > 12,
        (ROW % 8 == 0) | (COLUMN % 8 == 0),
        (ROW % 4 == 0) & (COLUMN % 4 == 0),
        np.random.default_rng(0).random(GRID.shape) < 0.4,
    ],
)
@pytest.mark.parametrize("noise_ms", [0, 3])
def test_unpicked_gaps_steep_dips_and_noise_are_neither_faults_nor_skips(kept, noise_ms):
    framework = Framework.build([picked(FOLD + 7 * COLUMN, kept, noise_ms=noise_ms)], GRID)
    assert not faults(framework)
    assert not framework.skips


def test_a_fault_is_found_on_every_fifth_line():
    true = FOLD + 35 * (COLUMN > 27 + 0.1 * ROW)
    framework = Framework.build([picked(true, ROW % 5 == 0)], GRID)
    assert len(faults(framework)) == 1
    assert np.percentile(error(framework, true), 95) < 4


def test_skips_are_left_out_also_beside_a_fault_a_hole_and_the_edge():
    true = FOLD + 45 * (COLUMN > 30)
    skipped = 31 * (disc(10, 10, 4) | disc(30, 33, 3)) - 17 * (disc(40, 12, 2) | disc(0, 50, 3))
    horizon = picked(true + skipped, ~disc(10, 15, 3))
    framework = Framework.build([horizon], GRID)
    offsets = sorted(patch.offset_ms for patch in framework.skips["H"])
    assert offsets == pytest.approx([-17, -17, 31, 31], abs=2.5)
    assert error(framework, true).max() < 4
    assert error(Framework.build([horizon], GRID, drop_cycle_skips=False), true)[10, 9] > 25


@pytest.mark.parametrize(
    "relief",
    [
        -30 * np.exp(-((ROW - 20) ** 2 + (COLUMN - 20) ** 2) / 12),
        22 * ((abs(ROW - 25 - 4 * np.sin(COLUMN / 8)) < 2) & (abs(COLUMN - 30) < 24)),
        28 * (ROW + COLUMN < 12),
    ],
    ids=["closure", "channel", "corner"],
)
def test_real_features_are_no_skips(relief):
    framework = Framework.build([picked(FOLD + relief)], GRID)
    assert not framework.skips
    assert np.median(error(framework, FOLD + relief)[abs(relief) > 15]) < 3


def test_a_small_block_is_kept_if_the_next_horizon_has_it_too():
    top = picked(FOLD + 26 * disc(20, 20, 6), name="top")
    base = picked(FOLD + 150 + 26 * disc(21, 20, 4), name="base")
    framework = Framework.build([top, base], GRID)
    assert not framework.skips
    assert framework.surfaces[20, 20] - FOLD[20, 20] == pytest.approx([26, 176], abs=3)
    assert list(Framework.build([top, picked(FOLD + 150)], GRID).skips) == ["top"]


def test_polygons_make_a_fault_of_a_ramp_that_was_interpolated_across_it():
    ramp = picked(FOLD + 24 * np.clip((COLUMN - 26.5) / 6, 0, 1))
    assert not faults(Framework.build([ramp], GRID))
    x, y = GRID.map_position([-2, 52, 52, -2], [26.5, 26.5, 32.5, 32.5])
    polygon = FaultPolygon(x=x, y=y, source="faults.txt")
    framework = Framework.build([ramp], GRID, faults=[polygon], find_faults=False)
    assert error(framework, FOLD + 24 * (COLUMN > 29.5)).max() < 4
    with pytest.raises(InputError, match=r"faults\.txt: no fault polygon is near"):
        Framework.build([ramp], GRID, faults=[replace(polygon, x=x + 1e5)])
    with pytest.raises(InputError, match="none named Top"):
        Framework.build([ramp], GRID, faults=[replace(polygon, horizon="Top")])


def test_a_line_where_the_horizon_does_not_step_is_reported(caplog):
    line = FaultPolygon(np.array([1.0, 50]), np.array([20.5, 25.5]))
    framework = Framework.build([picked(FOLD, noise_ms=0)], GRID, faults=[line])
    assert error(framework, FOLD).max() < 1
    assert "does not step at its fault polygons" in caplog.text


# A line with flat layers, and a fault that dips towards its end and throws them down by 48 ms.
LAYERS = Layers()
STACKS = LAYERS.stacks(shape=(1, 61))
TRACE = np.arange(61)
THROW_MS = 48


def fault_ms(trace):
    return 1000 + 20 * (trace - 15.3)


def line_horizon(name, age_ms, cut=True):
    times = np.where(fault_ms(TRACE) > age_ms + THROW_MS, age_ms + THROW_MS, np.nan)
    times[fault_ms(TRACE) < age_ms] = age_ms
    return picked((times if cut else np.full(61, age_ms))[None], name=name, noise_ms=0)


def marker_ms(well, horizons, **options):
    """The time in each trace of a dense bed that the well has at 1270-1330 ms."""
    twt_ms = np.interp(well.logs.md_m, well.checkshots.depth_m, well.checkshots.twt_ms)
    density = np.where(abs(twt_ms - 1300) < 30, 2.7, 2.3)
    well = replace(well, logs=Logs(well.logs.md_m, dict(well.logs.curves, density=density)))
    tie = avokit.tie_wells([well], STACKS, max_shift_ms=0)
    model = avokit.build_background(tie, STACKS.grid, horizons, high_cut_hz=(15, 25), **options)
    whole = model.read().log_elastic
    np.testing.assert_allclose(
        model.piece((slice(0, 1), slice(25, 40))).read().log_elastic, whole[:, 25:40], atol=1e-5
    )
    excess = np.maximum(whole[0, :, 2] - np.log(2.5), 0)
    return excess @ STACKS.time.times_ms / (excess.sum(1) + 1e-12)


@pytest.mark.parametrize("crossline", [1, 23])  # the second passes through the fault at 1134 ms
def test_layers_step_where_a_dipping_fault_passes_between_two_horizons(crossline):
    horizons = [line_horizon("top", 1000), line_horizon("base", 1600)]
    times = marker_ms(LAYERS.well(crossline=crossline), horizons)
    np.testing.assert_allclose(times[:28], 1300, atol=3)
    np.testing.assert_allclose(times[36:], 1300 + THROW_MS, atol=3)


@pytest.mark.parametrize(("style", "share"), [("proportional", 0.5), ("base", 1)])
def test_the_throw_under_an_uncut_horizon_follows_the_layering(style, share):
    horizons = [line_horizon("top", 1000, cut=False), line_horizon("base", 1600)]
    times = marker_ms(LAYERS.well(), horizons, layering={"top": style})
    np.testing.assert_allclose(times[:24], 1300, atol=3)
    np.testing.assert_allclose(times[40:], 1300 + share * THROW_MS, atol=3)


def test_dips_hold_the_throw_only_where_the_fault_passes():
    horizons = [line_horizon("top", 1000), line_horizon("base", 1600)]
    structure = Framework.build(horizons, STACKS.grid).structure
    time = TimeAxis(900, 4, 200)
    dips = horizon_dips(structure, time)[1, 0] * time.dt_ms
    np.testing.assert_allclose(dips.sum(0), THROW_MS, atol=0.5)
    np.testing.assert_allclose(dips.max(0), THROW_MS, atol=0.5)
    np.testing.assert_allclose(fault_ms(dips.argmax(0) + 0.5), time.times_ms, atol=25)
    piece = horizon_dips(structure[slice(0, 1), slice(20, 41)], time)[1, 0] * time.dt_ms
    np.testing.assert_allclose(piece[:-1], dips[20:40], atol=1e-4)


def test_a_well_in_the_same_block_counts_for_more_but_not_above_the_fault():
    far = LAYERS.well("far", crossline=61)
    denser = dict(far.logs.curves, density=1.1 * far.logs.curves["density"])
    wells = [LAYERS.well("near", crossline=25), replace(far, logs=Logs(far.logs.md_m, denser))]
    tie = avokit.tie_wells(wells, STACKS, max_shift_ms=0)
    base = picked(1400.0 + 30 * (TRACE[None] > 30), name="base", noise_ms=0)
    horizons = [line_horizon("top", 1200, cut=False), base]
    density = avokit.build_background(tie, STACKS.grid, horizons).read().log_elastic[0, :, 2]
    step = (density[31] - density[30]) / np.log(1.1)
    assert step[STACKS.time.samples_within(1450, 1700)].mean() > 0.3
    assert abs(step[STACKS.time.samples_within(900, 1100)].mean()) < 0.06
