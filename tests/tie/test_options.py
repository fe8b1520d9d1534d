from dataclasses import replace

import numpy as np
import pytest
from synthetics import Layers, constant_velocity, ricker

import avokit
from avokit import InputError, Logs, Wavelet
from avokit.modelling import rotate
from avokit.wells.anchors import anchor_to_surface

LAYERS = Layers()
TRUE = Wavelet(ricker(4 * np.arange(-25, 26)), 4.0)


def likeness(wavelet, phase_deg=0):
    pad = (len(TRUE.amplitude) - len(wavelet.amplitude)) // 2
    return np.corrcoef(np.pad(wavelet.amplitude, pad), rotate(TRUE, phase_deg).amplitude)[0, 1]


def timing_error_ms(tied, well):
    true = avokit.time_wells([well], avokit.Grid.regular(1, 1))[0]
    return np.abs(tied.well.twt_ms - true.twt_ms)[300:-300].max()


@pytest.mark.parametrize("method", ["white", "statistical"])
def test_other_methods_find_the_wavelet(method):
    tie = avokit.tie_wells([LAYERS.well(late_ms=6)], LAYERS.stacks(phase_deg=70), wavelet=method)
    assert min(likeness(wavelet, 70) for wavelet in tie.wavelets) > 0.95
    assert tie.predictability.min() > 0.85


def test_whites_phase_error_grows_with_noise_and_matches_the_scatter():
    errors, misses = [], []
    for seed in range(8):
        layers = Layers(seed)
        well = replace(layers.well(), shift_ms=0)
        tie = avokit.tie_wells([well], layers.stacks(noise=2.0), wavelet="white")
        errors += list(tie.phase_error_deg)
        misses += [wavelet.phase_deg for wavelet in tie.wavelets]
    clean = avokit.tie_wells([LAYERS.well()], LAYERS.stacks(), wavelet="white")
    assert clean.phase_error_deg.max() < 0.3 * np.mean(errors)
    # The formula assumes noise within the band alone; this noise is white, so it overstates.
    assert 0.15 < np.std(misses) / np.mean(errors) < 1.2


def test_a_short_log_still_gives_a_stable_wavelet():
    scores = []
    for seed in range(5):
        layers = Layers(seed)
        well = replace(layers.well(span_ms=(1200, 1450)), shift_ms=0)
        scores += [
            likeness(w, 30)
            for w in avokit.tie_wells([well], layers.stacks(4, 30, noise=0.7)).wavelets
        ]
    assert min(scores) > 0.85
    assert np.median(scores) > 0.94


def test_a_given_wavelet_gets_the_scale_and_polarity_of_the_seismic():
    tie = avokit.tie_wells([LAYERS.well(late_ms=5)], LAYERS.stacks(2.0, scale=-300), wavelet=TRUE)
    assert [w.amplitude.min() for w in tie.wavelets] == pytest.approx([-300] * 3, rel=0.05)
    assert tie.ties[0].shift_ms == pytest.approx(-5, abs=0.5)


def test_a_given_wavelet_of_the_wrong_phase_is_pointed_out(caplog):
    avokit.tie_wells([LAYERS.well()], LAYERS.stacks(phase_deg=80), wavelet=TRUE)
    assert "would tie better with the wavelets rotated" in caplog.text


def test_the_users_shift_and_tie_points_are_kept():
    stacks, well = LAYERS.stacks(), LAYERS.well()
    assert avokit.tie_wells([replace(well, shift_ms=3.0)], stacks).ties[
        0
    ].shift_ms == pytest.approx(3)
    points = ((1300.0, 935.0), (2200.0, 1580.0))
    tied = avokit.tie_wells([replace(well, tie_points=points)], stacks, stretch=0.1).wells[0]
    assert np.interp([1300, 2200], tied.md_m, tied.twt_ms) == pytest.approx([935, 1580], abs=0.01)
    with pytest.raises(InputError, match="Both must increase"):
        avokit.tie_wells([replace(well, tie_points=((1300, 1000), (1400, 900)))], stacks)


def test_search_finds_the_trace_that_the_well_belongs_to():
    stacks = Layers(4).stacks(shape=(5, 5))
    stacks.amplitude[3, 1] = LAYERS.stacks().amplitude[0, 0]
    tied = avokit.tie_wells([LAYERS.well(inline=3, crossline=3)], stacks, search_bins=2).ties[0]
    assert tied.moved_bins == (1, -1)
    assert not tied.poor


def test_shift_and_phase_are_said_to_be_inseparable_only_when_they_are(caplog):
    avokit.tie_wells([LAYERS.well()], LAYERS.stacks())
    assert "cannot tell a shift" not in caplog.text
    avokit.tie_wells([LAYERS.well(span_ms=(1200, 1450))], LAYERS.stacks(noise=1.5))
    assert "cannot tell a shift" in caplog.text


def test_a_top_on_a_horizon_stands_in_for_checkshots():
    stacks, well = LAYERS.stacks(), LAYERS.well()
    md_m, twt_ms = well.checkshots.depth_m[12], well.checkshots.twt_ms[12]
    bare = replace(well, checkshots=None)
    anchored = anchor_to_surface(bare, md_m, np.full((1, 1), twt_ms + 7), stacks.grid)
    assert timing_error_ms(avokit.tie_wells([anchored], stacks).ties[0], well) < 1


def test_velocities_stand_in_for_checkshots_though_they_are_off():
    stacks, well = LAYERS.stacks(), LAYERS.well(kb_m=0)
    anchored = avokit.anchor_to_velocity(
        replace(well, checkshots=None), constant_velocity(2700), stacks.grid
    )
    tied = avokit.tie_wells([anchored], stacks).ties[0]
    assert abs(tied.shift_ms) > 35
    assert timing_error_ms(tied, well) < 1
    with pytest.raises(InputError, match="nothing that ties depth to time"):
        avokit.tie_wells([replace(well, checkshots=None)], stacks)


def test_shear_derived_from_vp_does_not_set_the_priors_correlation(caplog):
    stacks, well = LAYERS.stacks(), LAYERS.well()
    curves = dict(well.logs.curves, vs=0.8621 * well.logs.curves["vp"] - 1172.4)
    tie = avokit.tie_wells([replace(well, logs=Logs(well.logs.md_m, curves))], stacks)
    result = avokit.invert(stacks, tie, avokit.build_background(tie, stacks.grid))
    assert "computed from Vp" in caplog.text
    assert (
        abs(result.posterior.model.solver.prior.correlation[0, 1]) < 0.1
    )  # the logs' own is -0.98


def test_a_well_whose_trend_disagrees_is_named(caplog):
    stacks, wells = (
        LAYERS.stacks(shape=(1, 9)),
        [LAYERS.well(n, crossline=k) for n, k in zip("ABC", (1, 5, 9), strict=True)],
    )
    logs = wells[1].logs
    wells[1] = replace(
        wells[1], logs=Logs(logs.md_m, dict(logs.curves, density=1.09 * logs.curves["density"]))
    )
    avokit.build_background(avokit.tie_wells(wells, stacks), stacks.grid)
    assert "Well B's Density runs +9 %" in caplog.text
    assert "Well A" not in caplog.text
