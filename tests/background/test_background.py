from dataclasses import replace

import numpy as np
import pytest
from synthetics import Layers

import avokit
from avokit import Cube, Grid, Horizon, InputError, Logs
from avokit.background.surfaces import grid_horizon
from avokit.core.signal import low_pass

LAYERS = Layers()
STACKS = LAYERS.stacks(shape=(1, 21))
TIME, GRID = STACKS.time, STACKS.grid
CUT = (8, 12)


def horizon(name, times_ms):
    times = np.broadcast_to(times_ms, 21).astype(float)
    return Horizon(name, times, np.ones(21), np.arange(1.0, 22))


def scaled(well, factor, where=True):
    curves = dict(
        well.logs.curves, density=well.logs.curves["density"] * np.where(where, factor, 1)
    )
    return replace(well, logs=Logs(well.logs.md_m, curves))


def density(wells, horizons=(), **options):
    tie = avokit.tie_wells(wells, STACKS, max_shift_ms=0)
    model = avokit.build_background(tie, GRID, horizons, high_cut_hz=CUT, **options)
    return model.read().log_elastic[0, :, 2], tie


def with_marker(**keywords):
    """A well with a dense layer at 1250-1350 ms."""
    well = LAYERS.well(**keywords)
    twt_ms = np.interp(well.logs.md_m, well.checkshots.depth_m, well.checkshots.twt_ms)
    return scaled(well, 1.25, np.abs(twt_ms - 1300) < 50)


def marker_ms(trace):
    excess = np.maximum(trace - np.median(trace) - 0.1, 0)
    return excess @ TIME.times_ms / excess.sum()


def test_holes_in_a_dipping_horizon_are_bridged_and_spikes_removed():
    grid = Grid.regular(20, 30, bin_m=25)
    plane = 1000 + 0.05 * grid.x - 0.08 * grid.y
    picks, kept = plane.copy(), np.ones(grid.shape, bool)
    picks[3, 4] += 40
    kept[6:14, 8:20] = False
    surface = grid_horizon(Horizon("H", picks[kept], x=grid.x[kept], y=grid.y[kept]), grid)
    np.testing.assert_allclose(surface, plane, atol=1.3)
    with pytest.raises(InputError, match="no pick of horizon H is near"):
        grid_horizon(Horizon("H", picks[kept], x=grid.x[kept] + 1e5, y=grid.y[kept]), grid)


def test_one_well_and_no_horizons_give_its_low_passed_log_everywhere():
    model, tie = density([LAYERS.well()])
    expected = low_pass(tie.wells[0].sample(TIME).log_elastic[2], TIME.dt_ms, *CUT)
    inside = TIME.samples_within(950, 1650)
    np.testing.assert_allclose(model[:, inside], np.tile(expected[inside], (21, 1)), atol=0.002)


@pytest.mark.parametrize(
    ("style", "expected_ms"), [("proportional", 1400), ("top", 1300), ("base", 1500)]
)
def test_layers_follow_the_horizons(style, expected_ms):
    horizons = [horizon("base", np.linspace(1600, 1800, 21)), horizon("top", 1000)]
    model, _ = density([with_marker()], horizons, layering={"top": style})
    assert marker_ms(model[0]) == pytest.approx(1300, abs=6)
    assert marker_ms(model[-1]) == pytest.approx(expected_ms, abs=8)


def test_a_zone_pinches_out_where_its_horizons_touch_or_cross():
    horizons = [horizon("top", 1245), horizon("base", np.linspace(1355, 1200, 21))]
    model, _ = density([with_marker()], horizons)
    assert np.isfinite(model).all()
    assert np.ptp(model[0]) > 0.2
    assert np.ptp(model[-1]) < 0.1


@pytest.mark.parametrize("method", ["kriging", "inverse_distance"])
def test_wells_are_honoured_and_blended(method):
    wells = [LAYERS.well("A"), scaled(LAYERS.well("B", crossline=21), 1.1)]
    model, _ = density(wells, interpolation=method)
    rise = (model - model[0])[:, TIME.samples_within(900, 1700)].mean(1) / np.log(1.1)
    assert rise[[10, 20]] == pytest.approx([0.5, 1], abs=0.05)
    assert np.all(np.diff(rise) > -1e-3)


def test_short_logs_are_extended_by_a_gentle_trend_with_more_variance():
    tie = avokit.tie_wells([LAYERS.well(span_ms=(1200, 1450))], STACKS)
    cubes = avokit.build_background(tie, GRID).read()
    np.testing.assert_allclose(cubes.ai.values, 2800 * 2.3, rtol=0.2)
    assert (
        cubes.relative_variance[0, 0, 0]
        > 10 * cubes.relative_variance[0, 0, TIME.samples_within(1320, 1324)].max()
    )


def test_a_blind_well_leaves_no_trace():
    alone, _ = density([LAYERS.well()])
    beside, _ = density([LAYERS.well(), with_marker(name="B", crossline=9, blind=True)])
    np.testing.assert_array_equal(alone, beside)


def test_given_cubes_are_used_as_they_are_and_their_unit_is_checked():
    tie = avokit.tie_wells([LAYERS.well()], STACKS)
    coarse = Grid(np.array([1]), np.array([1, 21]), np.ones((1, 2), bool))

    def cube(first, last):
        return Cube(
            np.array([[[first] * 2, [last] * 2]], float), coarse, avokit.TimeAxis(0, 3000, 2)
        )

    model = avokit.background_from_cubes(cube(6400, 6800), cube(2, 2), cube(2.3, 2.3), tie, GRID)
    np.testing.assert_allclose(
        model.read().ai.values[0, :, 9], np.linspace(6400, 6800, 21), rtol=1e-5
    )
    with pytest.raises(InputError, match="g/cm3"):
        avokit.background_from_cubes(cube(6400, 6800), cube(2, 2), cube(2300, 2300), tie, GRID)
