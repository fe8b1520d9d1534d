from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from avokit.core.elastic import log_elastic
from avokit.core.errors import InputError
from avokit.modelling.convolution import convolve, linear_reflectivity
from avokit.modelling.survey import SurveyDefinition, make_survey
from avokit.modelling.survey.recording import incidence_angles

FLAWED = SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200, near_offset_m=0)
CLEAN = replace(FLAWED, noise=0, residual_moveout_ms=0, missing_traces=0, mistie_ms=0)


@pytest.fixture(scope="module")
def clean():
    return make_survey(CLEAN)


@pytest.fixture(scope="module")
def flawed():
    return make_survey(FLAWED)


def relative_error(values, expected):
    return np.linalg.norm(values - expected) / np.linalg.norm(expected)


def test_angles_are_close_to_those_of_traced_rays():
    times = np.arange(1.0, 1801)
    interval = 1700 + 0.55 * times
    rms = np.sqrt(np.cumsum(interval**2) / times)

    def offset(angle_deg):
        sine = np.sin(np.radians(angle_deg)) * interval / interval[-1]
        return np.sum(interval / 1000 * sine / np.sqrt(1 - sine**2))

    offsets = np.array([500.0, 1500, 2200])
    traced = [brentq(lambda angle, x=x: offset(angle) - x, 0, 80) for x in offsets]
    assert_allclose(incidence_angles(offsets, times, rms, interval)[:, -1], traced, atol=0.7)


def test_gathers_follow_from_the_true_cubes_wavelet_and_velocities(clean):
    velocity, times = clean.velocity.cube, clean.ai.time.times_ms
    coarse, rms = velocity.time.times_ms, velocity.values[1, 0]
    interval = np.sqrt(np.gradient(rms**2 * coarse, coarse))
    on_samples = (np.interp(times, coarse, values) for values in (rms, interval))
    angle = incidence_angles(CLEAN.offsets_m[[0, 8]], times, *on_samples)
    truth = np.log([cube.values[3, 0] for cube in (clean.ai, clean.vpvs, clean.density)])
    near, far = convolve(linear_reflectivity(truth, angle), [clean.wavelet] * 2)[:, 25:-25]
    recorded = clean.gathers.amplitude[3, 0, :, 25:-25]
    assert relative_error(recorded[0], near) < 0.02
    assert relative_error(recorded[8], far) < 0.15  # Aki-Richards is only first order
    assert relative_error(recorded[8], near) > 0.3


@pytest.mark.parametrize("number", range(3))
def test_logs_placed_by_checkshots_match_the_truth_along_the_path(clean, number):
    well, truth = clean.wells[number], clean.ai
    md, curves = well.logs.md_m, well.logs.curves
    x, y = np.full((2, len(md)), [[well.x], [well.y]])
    if path := well.deviation:
        step = np.sin(np.radians(path.inclination_deg))
        reach = np.interp(md, path.md_m, cumulative_trapezoid(step, path.md_m, initial=0))
        azimuth = np.radians(path.azimuth_deg[0])
        x, y = x + reach * np.sin(azimuth), y + reach * np.cos(azimuth)
    twt = np.interp(md, well.checkshots.depth_m, well.checkshots.twt_ms)
    row, column = np.rint(truth.grid.index_of_map(x, y)).astype(int)
    sample = np.rint((twt - truth.time.start_ms) / truth.time.dt_ms).astype(int)
    inside = (sample >= 0) & (sample < truth.time.count)
    logs = np.exp(log_elastic(curves["vp"], curves["vs"], curves["density"]))[:, inside]
    for cube, log in zip((clean.ai, clean.vpvs, clean.density), logs, strict=True):
        found = cube.values[row[inside], column[inside], sample[inside]]
        assert np.corrcoef(found, log)[0, 1] > 0.88  # the logs hold finer layers than the cubes
        assert found.mean() == pytest.approx(log.mean(), rel=0.005)


def test_the_wells_have_their_parts(clean, flawed):
    pairs = zip(flawed.wells, clean.wells, strict=True)
    late = [np.mean(a.checkshots.twt_ms - b.checkshots.twt_ms) for a, b in pairs]
    assert_allclose(late, [8, 0, 0], atol=0.01)
    assert [well.deviation is not None for well in flawed.wells] == [False, True, False]
    assert [well.blind for well in flawed.wells] == [False, False, True]


def test_two_wells_find_the_same_gas_contact(clean):
    contacts = [
        well.logs.md_m[well.logs.curves["water_saturation"] < 1].max() for well in clean.wells[::2]
    ]
    assert contacts[0] == contacts[1]


def test_the_reservoir_horizon_has_holes_and_lies_between_shale_and_sand(clean):
    horizon, facies = clean.horizons[2], clean.facies
    row, column = np.rint(facies.grid.index_of_map(horizon.x, horizon.y)).astype(int)
    assert_array_equal(facies.grid.inlines[row], horizon.inline)
    assert 0.7 < len(row) / facies.grid.live.size < 1
    sample = np.searchsorted(facies.time.times_ms, horizon.twt_ms)
    assert np.mean(facies.values[row, column, sample - 2] == clean.classes["shale"]) > 0.95
    assert set(facies.values[row, column, sample + 1]) == {2, 3}


def test_noise_has_the_level_asked_for_and_spares_the_mute(clean):
    signal = clean.gathers.amplitude
    noisy = make_survey(replace(CLEAN, noise=0.5)).gathers.amplitude
    assert relative_error(noisy, signal) == pytest.approx(0.5, abs=0.01)
    assert not noisy[:, :, -1, :50].any()
    assert noisy[:, :, 0].all()


def test_residual_moveout_is_bounded_and_spares_zero_offset(clean):
    flat = clean.gathers.amplitude
    moved = make_survey(replace(CLEAN, residual_moveout_ms=10)).gathers.amplitude
    assert_allclose(moved[:, :, 0], flat[:, :, 0])
    slope = np.gradient(flat[:, :, 8], CLEAN.dt_ms, axis=-1)
    delay = np.sum((flat - moved)[:, :, 8] * slope, -1) / np.sum(slope**2, -1)
    assert 1 < np.abs(delay).max() < 1.2 * 10 * (8 / 15) ** 2  # differences understate the slope


def test_missing_traces_leave_padding_at_the_end(flawed):
    offsets = flawed.gathers.offsets
    assert 0.01 < np.isnan(offsets).mean() < 0.06
    assert_array_equal(offsets, np.sort(offsets))
    assert not flawed.gathers.amplitude[np.isnan(offsets)].any()


def test_the_seed_decides_the_survey(flawed):
    assert_array_equal(make_survey(FLAWED).gathers.amplitude, flawed.gathers.amplitude)
    assert not np.allclose(make_survey(replace(FLAWED, seed=2)).ai.values, flawed.ai.values)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end_ms": 4000}, "end_ms is 4000"),
        ({"start_ms": 2200}, "less than end_ms"),
        ({"dt_ms": 8}, "62.5 Hz"),
    ],
)
def test_impossible_definitions_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        SurveyDefinition(**change)
