from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from avokit import Checkshots, Grid, Logs, TimeAxis, Well, time_wells
from avokit.petrophysics import repair_logs
from avokit.templates.logs import completed_logs

MD = np.arange(2000, 2800, 0.25)
ROLES = ("vp", "vs", "density", "gamma_ray", "resistivity")
SHALE = (3000, 1450, 2.45, 110, 2)
SAND = (3300, 1900, 2.28, 30, 1)
BEDS = {
    "coal": (2250, 1100, 1.4, 35, 200),
    "gas": (2700, 1950, 2.05, 30, 40),
    "salt": (4550, 2600, 2.05, 10, 2000),
    "organic shale": (2500, 1250, 2.15, 160, 4),
    "limestone": (5200, 2800, 2.66, 20, 50),
}


def between(top, base):
    return (top <= MD) & (base > MD)


BED = between(2410, 2425)
CAVE = np.exp(-0.5 * ((MD - 2417) / 4) ** 2)


def rock(seed=0, bed=None, where=BED):
    """Shale with a 20 m sand every 80 m, which compact, vary from bed to bed, and have noise."""
    random = np.random.default_rng(seed)
    values = np.where((MD % 80 >= 60)[:, None], SAND, SHALE).astype(float)
    values[:, :3] *= 1 + np.outer(MD - 2400, [1e-4, 1.5e-4, 3e-5])
    if bed:
        values[where] = BEDS[bed]
    beds = 6.5 * ndimage.gaussian_filter1d(random.normal(size=values.shape), 12, axis=0)
    values *= 1 + (beds + random.normal(0, 0.3, values.shape)) * [0.02, 0.03, 0.008, 0.05, 0.05]
    return dict(zip(ROLES, values.T.copy(), strict=True)) | {
        "caliper": random.normal(8.6, 0.05, len(MD))
    }


def repaired(curves, without=()):
    return repair_logs(Logs(MD, {r: v for r, v in curves.items() if r not in without}))


def washed_out():
    curves = rock()
    curves["caliper"] += 6 * CAVE
    curves["density"] -= 0.5 * CAVE
    return curves


@pytest.mark.parametrize("without", [(), ["caliper"], ["caliper", "gamma_ray", "resistivity"]])
def test_clean_logs_are_left_as_they_are(without):
    for seed in range(3):
        curves = rock(seed)
        repair = repaired(curves, without)
        assert repair.intervals == []
        assert all(np.array_equal(repair.curves[role], curves[role]) for role in repair.curves)


@pytest.mark.parametrize(
    ("without", "cause"),
    [((), "washout"), (["caliper"], "disagreement"), (["caliper"], "density correction")],
)
def test_a_washout_is_repaired_out_to_its_flanks(without, cause):
    curves = washed_out()
    if cause == "density correction":
        curves["density_correction"] = 0.05 + 0.4 * CAVE
    repair = repaired(curves, without)
    ((curve, top_m, base_m, found),) = repair.intervals
    assert (curve, found) == ("density", cause)
    assert 2404 < top_m < 2411 and 2423 < base_m < 2430
    # The error was 0.5 g/cm3, and the shale itself varies by 0.022.
    assert np.abs(repair.curves["density"] - rock()["density"]).max() < 0.11
    assert curves["density"].min() < 2


def test_a_wide_hole_with_good_logs_is_kept():
    curves = rock()
    curves["caliper"] += 6 * CAVE + 3 * between(2570, 2600)
    curves["density_correction"] = 0.3 * CAVE
    assert repaired(curves).intervals == []


@pytest.mark.parametrize("without", [(), ["caliper", "resistivity", "vs"]])
@pytest.mark.parametrize("thickness_m", [0.5, 15])
@pytest.mark.parametrize("bed", BEDS)
def test_real_beds_survive(bed, thickness_m, without):
    assert repaired(rock(1, bed, between(2410, 2410 + thickness_m)), without).intervals == []


@pytest.mark.parametrize("without", [(), ["resistivity"], ["resistivity", "gamma_ray"]])
@pytest.mark.parametrize("bed", ["coal", "gas", "salt"])
def test_light_beds_survive_in_a_washout(bed, without):
    curves = rock(2, bed)
    curves["caliper"] += 5 * BED
    assert repaired(curves, without).intervals == []


def test_a_sonic_that_reads_the_mud_is_replaced():
    curves = washed_out()
    curves["vp"][CAVE > 0.7] = 1600
    repair = repaired(curves)
    np.testing.assert_allclose(repair.curves["vp"], rock()["vp"], rtol=0.08)
    np.testing.assert_allclose(repair.curves["density"], rock()["density"], atol=0.11)


def test_a_sonic_that_slows_with_the_hole_is_corrected_and_keeps_its_beds():
    curves = rock()
    caves = sum(np.exp(-0.5 * ((MD - centre) / 5) ** 2) for centre in (2110, 2270, 2430, 2590))
    curves["caliper"] += 6 * caves
    curves["vp"] *= 1 - 0.1 * caves
    error = np.log(repaired(curves).curves["vp"] / rock()["vp"])
    assert np.abs(error).max() < 0.02  # less than the beds vary


def test_a_hard_streak_that_only_the_sonic_resolves_is_kept():
    curves = rock()
    curves["vp"][between(2330, 2330.5)] *= 1.3
    assert repaired(curves).intervals == []


def test_cycle_skips_spikes_and_stuck_ends_are_told_apart():
    curves = rock()
    curves["vp"][between(2330, 2334)] *= 0.65
    curves["density"][between(2500, 2500.25)] = 1.9
    curves["vs"][MD > 2790] = 1500
    repair = repaired(curves)
    found = [(curve, round(top_m), cause) for curve, top_m, _, cause in repair.intervals]
    expected = [
        ("vp", 2330, "disagreement"),
        ("vs", 2790, "stuck tool"),
        ("density", 2500, "spike"),
    ]
    assert found == expected
    np.testing.assert_allclose(repair.curves["vp"], rock()["vp"], rtol=0.08)


def test_without_good_hole_to_judge_by_the_caliper_decides():
    curves = rock() | {"bit_size": np.full(len(MD), 6.0)}
    repair = repaired(curves)
    assert np.isnan(repair.curves["density"]).all()
    assert repair.share("vp") == 0


def test_repairs_are_used_in_a_timed_well_but_do_not_count_as_measured(caplog):
    curves = rock() | {"porosity": np.full(len(MD), 0.1)}
    cave = between(2402, 2438)
    for role, value in (("caliper", 15), ("density", 1.8), ("vp", 1600)):
        curves[role][cave] = value
    shots = Checkshots(MD[:1], np.array([2000.0]))
    well = Well("W", Logs(MD, curves), shots, x=50, y=50)
    grid = Grid.regular(5, 5, bin_m=25)
    (timed,) = time_wells([well], grid)
    assert "Well W: 36 m of its density log" in caplog.text
    time = TimeAxis(2000, 4, 120)
    inside = np.interp(time.times_ms, timed.twt_ms, cave) == 1
    samples = timed.sample(time)
    assert samples.logged[inside].all() and not samples.measured[:, inside].any()
    np.testing.assert_allclose(np.exp(samples.log_elastic[0, inside]), 3000 * 2.45, rtol=0.05)
    for logs in completed_logs([timed, well]):
        assert np.array_equal(logs.measured["density"], ~cave)
        assert np.array_equal(np.isnan(logs.curve("porosity")), cave)
    (raw,) = time_wells([replace(well, repair_logs=False)], grid)
    assert raw.measured["density"].all() and raw.repair.intervals == []
    assert np.array_equal(raw.curves["density"], curves["density"])
