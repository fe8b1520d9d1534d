"""Lateral gain, on dipping beds whose strength changes along them, with a known gain and noise."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import avokit
from avokit.conditioning.amplitudes import measuring

SHAPE = 20, 24
TIME = avokit.TimeAxis(800, 4, 240)
RANGES = [(4, 14), (14, 24), (24, 34)]
ANGLES = np.mean(RANGES, 1)
ROW, COLUMN = np.indices(SHAPE)
RELIEF = COLUMN + ROW // 2  # samples: the beds dip by 4 ms a bin
SURFACES = 1200.0 + 4 * RELIEF[..., None]
DISC = np.hypot(ROW - 7, COLUMN - 15) < 7


def recorded(seed=0, gain=1.0, geology=lambda beds: beds, noise=0.5):
    """Stacks of beds that `geology` may change (inline, crossline, bed), times a gain."""
    rng = np.random.default_rng(seed)
    count = TIME.count + RELIEF.max()
    change = ndimage.gaussian_filter(rng.normal(size=(*SHAPE, count)), (3, 3, 0), mode="wrap")
    beds = geology(rng.laplace(size=count) + 0.4 * change / change.std())
    beds = beds[:, :, None] + np.outer(ANGLES / 60, rng.laplace(size=count))
    samples = np.arange(TIME.count) + (RELIEF.max() - RELIEF)[..., None, None]
    squared = (np.pi * 0.022 * np.arange(-60, 61, 4)) ** 2

    def filtered(values):
        values = ndimage.convolve1d(values, (1 - 2 * squared) * np.exp(-squared))
        return values / np.median(np.abs(values)) / 1.5

    traces = filtered(np.take_along_axis(beds, samples, -1)) * np.atleast_3d(gain)[..., None]
    traces += noise * filtered(rng.normal(size=traces.shape))
    return avokit.AngleStacks.from_array(traces, RANGES, TIME)


def log_gain(gain):
    return np.log(np.dstack([gain.at(angle) for angle in ANGLES]))


def miss(gain, true):
    """The RMS error of the log gain, each stack's absolute scale aside."""
    return (log_gain(gain) - np.log(np.atleast_3d(true))).std((0, 1)).max()


def bright_spot(beds):
    beds[DISC, 120:170] *= 3  # 200 ms thick, under a third of the map
    return beds


def fading_zone(beds):
    beds[..., 180:] *= np.geomspace(0.5, 2, SHAPE[0])[:, None, None]  # the lowest third
    return beds


DRIFT = np.exp(0.025 * (ROW - COLUMN)[..., None] + 0.002 * (ROW - 10)[..., None] * (ANGLES - 19))


def test_a_drift_that_changes_with_angle_is_found_within_its_stated_error():
    gain = avokit.estimate_gain(recorded(gain=DRIFT), SURFACES)
    assert gain.applied
    assert miss(gain, DRIFT) < 0.075  # of 0.33; the rest is geology that all windows share
    assert 0.4 < gain.error / miss(gain, DRIFT) < 2.5
    assert np.median(gain.at(19)) == pytest.approx(1, abs=0.02)


def test_noise_does_not_hide_dimming():
    shadow = np.where(DISC, 0.4, 1)
    gain = avokit.estimate_gain(recorded(gain=shadow, noise=0.7), SURFACES)
    found = gain.at(19)[5:10, 13:18].mean() / np.median(gain.at(19)[~DISC])
    assert found == pytest.approx(0.4, abs=0.06)  # the traces' own RMS falls only to about 0.65


@pytest.mark.parametrize("line", [ROW, COLUMN])
def test_stripes_alone_switch_it_on_and_stay_sharp(line):
    stripes = np.where(line % 3, 1, 1.15)
    stacks = recorded(gain=stripes)
    for options, expected in ({}, 1.15), ({"enabled": True, "stripes": False}, 1):
        found = avokit.estimate_gain(stacks, SURFACES, **options).at(19)
        contrast = found[line % 3 == 0].mean() / found[line % 3 > 0].mean()
        assert contrast == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("geology", [bright_spot, fading_zone])
def test_geology_is_not_taken_for_gain(geology, seed):
    stacks = recorded(seed, geology=geology)
    gain = avokit.estimate_gain(stacks, SURFACES)
    assert not gain.applied
    assert gain.correct(stacks) is stacks
    forced = log_gain(avokit.estimate_gain(stacks, SURFACES, enabled=True))
    assert abs(forced[DISC].mean() - forced[~DISC].mean()) < 0.05
    assert forced.std() < 0.05


def test_a_bright_spot_keeps_its_amplitude_when_a_gain_is_removed():
    wet, bright = recorded(gain=DRIFT), recorded(gain=DRIFT, geology=bright_spot)
    error = np.subtract(*(log_gain(avokit.estimate_gain(one, SURFACES)) for one in (bright, wet)))
    assert abs(error[DISC].mean() - error[~DISC].mean()) < 0.05


def test_only_the_given_window_is_measured():
    stacks = recorded()
    late = TIME.times_ms > 1300
    stacks = replace(stacks, amplitude=stacks.amplitude * np.where(late, DRIFT[..., None], 1))
    assert not avokit.estimate_gain(stacks, window_ms=(800, 1280)).applied
    assert miss(avokit.estimate_gain(stacks, window_ms=(1320, 1756)), DRIFT) < 0.15


def test_loud_noise_dead_bins_and_mutes_give_no_gain():
    stacks = recorded()
    traces = stacks.amplitude.copy()
    traces[2:9, 2:9] = 3 * np.random.default_rng(1).normal(size=traces[2:9, 2:9].shape)
    traces[:, :12, 2, :100] = 0
    live = ROW + COLUMN < 34
    traces[~live] = 1e3
    grid = replace(stacks.grid, live=live)
    stacks = avokit.AngleStacks.from_array(traces, RANGES, TIME, grid)
    assert not avokit.estimate_gain(stacks, SURFACES).applied
    forced = log_gain(avokit.estimate_gain(stacks, SURFACES, enabled=True))
    assert np.abs(forced).max() < 0.2  # levelling the RMS would give 1


def test_the_corrected_fold_tells_the_noise_and_any_part_is_corrected_alike():
    stacks = recorded(gain=DRIFT)
    gain = avokit.estimate_gain(stacks, SURFACES)
    corrected = gain.correct(stacks)
    noise = corrected.amplitude - gain.correct(recorded(gain=DRIFT, noise=0)).amplitude
    at_fold_one = np.mean(noise**2 * corrected.fold, (2, 3))
    assert at_fold_one[:5, -5:].mean() == pytest.approx(at_fold_one[-5:, :5].mean(), rel=0.1)
    region = np.s_[3:9, 5:7]
    part = gain.correct(stacks.read(region))
    np.testing.assert_array_equal(part.amplitude, corrected.read(region).amplitude)
    assert part.gain_error == corrected.read(region).gain_error == gain.error


def test_a_large_survey_is_measured_in_blocks_and_cells(monkeypatch):
    stacks = recorded(gain=DRIFT)
    whole = avokit.estimate_gain(stacks, SURFACES)
    monkeypatch.setattr(measuring, "_BLOCK_BINS", 9)
    np.testing.assert_allclose(avokit.estimate_gain(stacks, SURFACES).level, whole.level, atol=1e-5)
    monkeypatch.setattr(measuring, "_MOST_CELLS", 150)
    assert miss(avokit.estimate_gain(stacks, SURFACES), DRIFT) < 0.075


def test_a_line_of_two_stacks_without_horizons():
    line = np.concatenate([recorded().amplitude[0, :, :2], recorded().amplitude[0, ::-1, :2]])
    true = np.geomspace(0.6, 1.6, len(line))[None]
    gain = avokit.estimate_gain(
        avokit.AngleStacks.from_array(line * true.T[..., None], RANGES[:2], TIME)
    )
    assert miss(gain, true) < 0.13  # of 0.29; flat windows cut across the dip


@pytest.mark.parametrize(
    ("part", "reason"),
    [(np.s_[:, :, :1], "two stacks"), (np.s_[:1, :1], "25 bins"), (np.s_[..., :80], "384 ms")],
)
def test_it_says_why_it_cannot_measure(part, reason, caplog):
    traces = recorded(gain=DRIFT).amplitude[part]
    time = TIME[: traces.shape[3]]
    stacks = avokit.AngleStacks.from_array(traces, RANGES[: traces.shape[2]], time)
    gain = avokit.estimate_gain(stacks, enabled=True)
    assert not gain.applied
    assert reason in gain.reason
    assert reason in caplog.text


def test_bad_arguments_are_refused():
    stacks = recorded()
    with pytest.raises(avokit.InputError, match="less than 384 ms"):
        avokit.estimate_gain(stacks, window_ms=(1.0, 1.6))
    with pytest.raises(avokit.InputError, match="Framework"):
        avokit.estimate_gain(stacks, SURFACES[1:])


def test_the_remaining_error_scales_the_departure(stacks, tie, background):
    sure, unsure = (
        avokit.invert(replace(stacks, gain_error=error), tie, background, window_ms=(1600, 1800))
        for error in (0, 0.3)
    )
    np.testing.assert_array_equal(sure.log_elastic, unsure.log_elastic)
    live = stacks.grid.live
    added = (unsure.log_std**2 - sure.log_std**2)[live].mean()
    departure = (sure.log_elastic - sure.log_background)[live]
    assert added == pytest.approx(0.3**2 * np.mean(departure**2), rel=0.15)
