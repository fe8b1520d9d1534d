"""Drift, its test against chance, and the weight of each well."""

from dataclasses import replace

import numpy as np
import pytest
from synthetics import Layers

import avokit
from avokit import Checkshots, Grid, TimeAxis
from avokit.inversion.plan import Options, plan_inversion

LAYERS = Layers()
TRUE = avokit.time_wells([LAYERS.well()], Grid.regular(1, 1))[0]


def timing_error_ms(tied):
    return np.abs(tied.well.twt_ms - TRUE.twt_ms)[300:-300].max()


def with_curves(well, **curves):
    return replace(well, logs=replace(well.logs, curves=well.logs.curves | curves))


def sonic_only(well, error=0.0):
    """The well with one checkshot near the top of its logs, and velocities wrong by `error`."""
    first = np.searchsorted(well.checkshots.depth_m, well.logs.md_m[0])
    shot = Checkshots(well.checkshots.depth_m[[first]], well.checkshots.twt_ms[[first]])
    wrong = {role: well.logs.curves[role] * (1 + error) for role in ("vp", "vs")}
    return replace(with_curves(well, **wrong), checkshots=shot)


def bent(well, amplitude_ms):
    shots = well.checkshots
    times = shots.twt_ms + amplitude_ms * np.sin(shots.twt_ms / 170)
    return replace(well, checkshots=replace(shots, twt_ms=times))


@pytest.mark.parametrize("phase_deg", [0, 110, 180])
def test_a_drift_of_more_than_a_period_is_found_unaided(phase_deg):
    well = sonic_only(LAYERS.well(), 0.04 + 0.02 * np.sin(TRUE.md_m / 200))
    stacks = LAYERS.stacks(phase_deg=phase_deg, noise=0.5)
    rigid = avokit.tie_wells([well], stacks, stretch=0).ties[0]
    tie = avokit.tie_wells([well], stacks)
    tied = tie.ties[0]
    assert rigid.poor and timing_error_ms(rigid) > 15
    assert tied.drift_kept and not tied.poor
    assert timing_error_ms(tied) < 2
    assert tied.drift_ms == pytest.approx(np.ptp(TRUE.twt_ms - tied.start.twt_ms), abs=6)
    assert abs((tie.wavelets[0].phase_deg - phase_deg + 180) % 360 - 180) < 20


@pytest.mark.parametrize("noise", [0.1, 0.7, 1.5])
@pytest.mark.parametrize("prepare", [lambda well: well, sonic_only])
def test_a_well_that_needs_no_drift_gets_none(noise, prepare):
    for seed in range(3):
        layers = Layers(seed)
        tie = avokit.tie_wells([prepare(layers.well(late_ms=7))], layers.stacks(noise=noise))
        assert not tie.ties[0].drift_kept
        assert tie.ties[0].drift_ms < 1e-6


def test_nor_do_the_demos_wells_whose_ties_are_nearly_perfect(tie):
    assert [one.drift_kept for one in tie.ties] == [False] * 3
    assert not tie.variation.active


def test_dense_checkshots_leave_less_freedom_than_a_sonic_alone():
    stacks = LAYERS.stacks(noise=0.3)
    dense = bent(LAYERS.well(), 11)  # wrong by up to 6.5 % in velocity
    error = 0.065 * np.cos(TRUE.twt_ms / 170)
    sparse = avokit.tie_wells([sonic_only(LAYERS.well(), error)], stacks).ties[0]
    assert avokit.tie_wells([dense], stacks).ties[0].velocity_change < 0.045
    assert 0.055 < sparse.velocity_change <= 0.1


def test_stretch_forces_a_drift_within_its_bound():
    well = bent(LAYERS.well(), 5)
    rigid, loose, tight = (
        avokit.tie_wells([well], LAYERS.stacks(noise=0.3), stretch=s).ties[0]
        for s in (0, 0.08, 0.01)
    )
    assert timing_error_ms(rigid) > 4
    assert timing_error_ms(loose) < 1.5
    assert 0.008 < tight.velocity_change <= 0.01 + 1e-6


@pytest.mark.parametrize("stretch", [None, 0.1])
def test_the_drift_passes_through_a_tie_point(stretch):
    point = TRUE.md_m[2500], TRUE.twt_ms[2500]
    well = replace(sonic_only(LAYERS.well(), 0.03), tie_points=(point,))
    tied = avokit.tie_wells([well], LAYERS.stacks(noise=0.3), stretch=stretch).ties[0]
    assert tied.well.twt_ms[2500] == pytest.approx(point[1], abs=0.01)
    assert timing_error_ms(tied) < 2


def test_the_users_shift_allows_no_drift():
    well = replace(sonic_only(LAYERS.well(), 0.03), shift_ms=4.0)
    tied = avokit.tie_wells([well], LAYERS.stacks()).ties[0]
    np.testing.assert_allclose(tied.well.twt_ms - tied.start.twt_ms, 4)


@pytest.mark.parametrize("stretch", [None, 0.15])
@pytest.mark.parametrize("span_ms", [(800, 1800), (1100, 1500)])
def test_drift_makes_no_tie_for_unrelated_or_reversed_logs(stretch, span_ms, caplog):
    own = LAYERS.well(span_ms=span_ms)
    wells = [Layers(seed).well(span_ms=span_ms) for seed in range(1, 4)]
    wells.append(with_curves(own, **{role: log[::-1] for role, log in own.logs.curves.items()}))
    stacks = LAYERS.stacks()
    for well in wells:
        assert avokit.tie_wells([sonic_only(well)], stacks, stretch=stretch).ties[0].poor
    assert "Well W ties poorly" in caplog.text


def test_a_well_from_elsewhere_changes_neither_wavelets_nor_noise(caplog):
    stacks = LAYERS.stacks(noise=0.3)
    alone = avokit.tie_wells([LAYERS.well("Near")], stacks)
    both = avokit.tie_wells([LAYERS.well("Near"), Layers(3).well("Far")], stacks)
    assert [one.reliability for one in both.ties] == [1, 0]
    assert "Well Far ties poorly" in caplog.text and "Well Near" not in caplog.text
    assert np.corrcoef(alone.wavelets[0].amplitude, both.wavelets[0].amplitude)[0, 1] > 0.995
    background = avokit.build_background(alone, stacks.grid)
    noises = [
        plan_inversion(stacks, tie, background, TimeAxis(1000, 4, 120), Options()).model.noise
        for tie in (alone, both)
    ]
    np.testing.assert_allclose(noises[1].systematic, noises[0].systematic, rtol=0.1)


def test_a_mediocre_tie_counts_for_less_and_like_ties_in_full():
    own = LAYERS.well("Noisy")
    other = Layers(3)
    beds = np.searchsorted(other.tops_ms, TRUE.twt_ms)
    noisy = with_curves(own, density=own.logs.curves["density"] * other.vp[beds] / 2800)
    wells = [LAYERS.well("A"), LAYERS.well("B", late_ms=5), noisy]
    ties = avokit.tie_wells(wells, LAYERS.stacks(noise=0.3)).ties
    assert [one.reliability for one in ties[:2]] == [1, 1]
    assert not ties[2].poor
    assert 0 < ties[2].reliability < 0.6
