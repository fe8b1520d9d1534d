from dataclasses import replace

import numpy as np
import pytest
from synthetics import Layers, ricker

import avokit
from avokit import Deviation, InputError
from avokit.wells.extraction import WellPath
from avokit.wells.timed import time_wells

LAYERS = Layers()


def phase_error(wavelet, phase_deg):
    return abs((wavelet.phase_deg - phase_deg + 180) % 360 - 180)


@pytest.mark.parametrize("method", ["least_squares", "constant_phase"])
@pytest.mark.parametrize(("phase", "scale", "dt_ms"), [(0, 1, 4), (180, 1e6, 2), (-100, 1e-5, 4)])
def test_shift_phase_and_scale_are_found_without_being_told(method, phase, scale, dt_ms):
    stacks = LAYERS.stacks(dt_ms, phase, scale)
    tie = avokit.tie_wells([LAYERS.well(late_ms=13)], stacks, wavelet=method)
    assert tie.ties[0].shift_ms == pytest.approx(-13, abs=0.7)
    for wavelet in tie.wavelets:
        assert phase_error(wavelet, phase) < 8
        expected = scale * np.linalg.norm(ricker(wavelet.times_ms))
        assert np.linalg.norm(wavelet.amplitude) == pytest.approx(expected, rel=0.08)


def test_each_well_has_its_own_shift_and_a_blind_one_changes_nothing():
    stacks = LAYERS.stacks(phase_deg=40)
    wells = [LAYERS.well("A", 0), LAYERS.well("B", -9)]
    without = avokit.tie_wells(wells, stacks)
    tie = avokit.tie_wells([*wells, LAYERS.well("C", 17, blind=True)], stacks)
    assert [one.shift_ms for one in tie.ties] == pytest.approx([0, 9, -17], abs=0.7)
    np.testing.assert_array_equal(tie.wavelets[0].amplitude, without.wavelets[0].amplitude)


def test_the_demo_mistie_and_phase_are_found(tie):
    assert [one.shift_ms for one in tie.ties] == pytest.approx([-8, 0, 0], abs=2)


def test_volumes_are_read_along_a_deviated_path():
    slant = Deviation(np.array([0, 5000.0]), np.full(2, 20.0), np.full(2, 90.0))
    stacks = LAYERS.stacks(shape=(3, 60))
    well = replace(LAYERS.well(inline=2), deviation=slant)
    well = replace(
        well,
        checkshots=replace(well.checkshots, twt_ms=well.checkshots.twt_ms * np.cos(np.radians(20))),
    )
    timed = time_wells([well], stacks.grid)[0]
    eastings = np.broadcast_to(stacks.grid.x[..., None, None], stacks.amplitude.shape)
    along = WellPath.through(timed, stacks.grid, stacks.time).extract(
        lambda region: eastings[region]
    )
    md = np.interp(stacks.time.times_ms, timed.twt_ms, timed.md_m)
    np.testing.assert_allclose(along[0], md * np.sin(np.radians(20)), atol=0.01)


def test_a_well_outside_the_survey_is_refused():
    with pytest.raises(InputError, match="Well W is outside the survey"):
        avokit.tie_wells([LAYERS.well(inline=40)], LAYERS.stacks(shape=(3, 3)))
