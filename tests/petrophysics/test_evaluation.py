from dataclasses import replace

import numpy as np
import pytest

from avokit import InputError, Logs, read_logs
from avokit.petrophysics import Flag, LogSettings, evaluate_logs
from avokit.templates.logs import depth_logs, evaluated

EVALUATED = ("clay", "porosity", "water_saturation")
MD = np.arange(1000, 2200, 0.25)


def between(top, base):
    return (top <= MD) & (base > MD)


def make_logs(*sands, **changes):
    """Shale with sands (top, base, Sw, Rw) of porosity 0.25, whose hydrocarbon is oil."""
    sand, water, brine = np.zeros(len(MD), bool), np.ones(len(MD)), np.ones(len(MD))
    for top, base, saturation, resistivity in sands:
        inside = between(top, base)
        sand[inside], water[inside], brine[inside] = True, saturation, resistivity
    random = np.random.default_rng(0)
    curves = {
        "gamma_ray": np.where(sand, 20, 120),
        "density": np.where(sand, 0.75 * 2.65 + 0.25 * (0.8 + 0.23 * water), 2.35),
        "neutron": np.where(sand, 0.24, 0.36),
        "resistivity": np.where(sand, brine / (0.25 * water) ** 2, 2.5),
        "vp": np.where(sand, 3000, 2700),
    }
    curves = {r: v * random.normal(1, 0.005, len(MD)) for r, v in curves.items()} | changes
    return Logs(MD, {role: values for role, values in curves.items() if values is not None})


def raw(logs):
    return replace(logs, curves={r: v for r, v in logs.curves.items() if r not in EVALUATED})


PAY, WET = (2000, 2030, 0.2, 0.05), (2030, 2070, 1, 0.05)


def test_withheld_truth_is_recovered(survey):
    for well in survey.wells:
        truth, found = evaluate_logs(well.logs), evaluate_logs(raw(well.logs))
        assert not truth.flags
        assert found.parameters["water_resistivity"].value == pytest.approx(0.08, rel=0.05)
        assert found.net_pay()[-1].pay_m == pytest.approx(truth.net_pay()[-1].pay_m, abs=1)
        sand = truth.curve("reservoir") == 1
        # Density alone would read 0.16 too high in the gas.
        for role, limit in zip(EVALUATED, (0.05, 0.03, 0.02), strict=True):
            assert np.mean((found.curve(role) - truth.curve(role))[sand] ** 2) < limit**2
        assert (found.curve("water_saturation")[truth.curve("clay") > 0.5] == 1).all()


def test_oil_over_water():
    zone = evaluate_logs(make_logs(PAY, WET)).net_pay()[-1]
    found = zone.net_m, zone.pay_m, zone.pay_porosity, zone.pay_saturation
    assert found == pytest.approx((70, 30, 0.25, 0.2), rel=0.02)


@pytest.mark.parametrize(
    "sands",
    [
        [PAY],
        [PAY, (2030, 2032, 1, 0.05)],
        [(2000 + k, 2001 + k, 0.08 * 1.04**k, 0.05) for k in range(60)],
    ],
    ids=["all pay", "thin leg", "transition"],
)
def test_without_a_water_leg_pay_is_unknown_not_zero(sands, caplog):
    well = evaluate_logs(make_logs(*sands))
    assert "no clear water leg" in caplog.text
    assert "water_saturation" not in well.curves
    assert np.isnan(well.net_pay()[-1].pay_m)


def test_water_may_be_given():
    logs = make_logs(PAY, (2030, 2032, 1, 0.05))
    for given in ({"water_resistivity": 0.05}, {"water_leg_m": (2030, 2040)}):
        assert evaluate_logs(logs, LogSettings(**given)).net_pay()[-1].pay_m == pytest.approx(30)


def test_distant_fresh_water_is_not_pay(caplog):
    zone = evaluate_logs(make_logs((1100, 1150, 1, 1.0), WET)).net_pay()[-1]
    assert (zone.pay_m, zone.undecided_m) == pytest.approx((0, 50))
    assert "fresher water" in caplog.text


@pytest.mark.parametrize("rock", [(1.5, 0.55, 2300), (2.05, 0.0, 4550)], ids=["coal", "salt"])
def test_coal_and_salt_are_not_pay(rock):
    logs = make_logs(PAY, WET)
    for role, value in zip(("density", "neutron", "vp"), rock, strict=True):
        logs.curves[role][between(*PAY[:2])] = value
    assert evaluate_logs(logs).net_pay()[-1].pay_m == 0


def test_cased_hole_gives_neither_end_points_nor_sand():
    logs, cased = make_logs(PAY, WET), MD < 1500
    for role, values in logs.curves.items():
        values[cased] *= 0.05 if role == "gamma_ray" else np.nan
    well = evaluate_logs(logs)
    assert well.parameters["clean_gapi"].value == pytest.approx(20, abs=1)
    assert np.isnan(well.curve("clay")[cased]).all()


def test_one_shale_is_not_stretched_into_sand(caplog):
    well = evaluate_logs(make_logs(gamma_ray=np.random.default_rng(0).normal(110, 8, len(MD))))
    assert "clay" not in well.curves
    assert "varies too little" in caplog.text


def test_repairs_are_flagged_and_the_input_is_kept():
    cave, gap = between(1500, 1510), between(1700, 1720)
    logs = make_logs(PAY, WET, caliper=np.where(cave, 11.5, 8.5))
    logs.curves["density"][cave], logs.curves["vp"][gap] = 1.7, np.nan
    well = evaluate_logs(logs)
    for role, where, value in (("density", cave, 2.35), ("vp", gap, 2700)):
        assert np.array_equal(well.flags[role] == Flag.PREDICTED, where)
        assert well.curves[role][where] == pytest.approx(value, rel=0.01)
    assert (well.flags["neutron"][cave] == Flag.REMOVED).all()
    assert (logs.curves["density"][cave] == 1.7).all()


def test_faust_is_not_used_in_pay():
    logs = make_logs(PAY, WET)
    logs.curves["vp"][between(*PAY[:2])] = np.nan
    assert np.isnan(evaluate_logs(logs).curves["vp"][between(*PAY[:2])]).all()


def test_own_logs_are_kept_unless_asked():
    logs = make_logs(PAY, WET, clay=np.where(MD < 2000, 0.77, np.nan))
    kept = evaluate_logs(logs)
    assert (kept.curves["clay"][MD < 2000] == 0.77).all()
    assert np.array_equal(kept.flags["clay"] == Flag.COMPUTED, MD >= 2000)
    assert evaluate_logs(logs, LogSettings(recompute=True)).curves["clay"][0] > 0.9


def test_no_datum_is_guessed():
    logs = make_logs(WET)
    assert not {"temperature", "effective_pressure"} & set(evaluate_logs(logs).curves)
    with pytest.raises(InputError, match="Give kb_m"):
        evaluate_logs(logs, LogSettings(water_depth_m=100, gradient_c_per_km=30))
    with pytest.raises(InputError, match="below rock"):
        evaluate_logs(logs, LogSettings(kb_m=25, water_depth_m=1500))
    settings = LogSettings(kb_m=48, water_depth_m=113, gradient_c_per_km=40)
    well = evaluate_logs(logs, settings)
    assert well.curves["burial"][MD == 2000] == 1839  # Bilalova's well 16/2-4
    assert well.curves["temperature"][MD == 2000] == pytest.approx(4 + 40 * 1.839)


def test_a_template_gets_only_what_the_well_lacks(survey, caplog):
    complete = depth_logs(survey.wells[0])
    assert evaluated(complete) is complete
    assert not caplog.text
    derived = evaluated(depth_logs(raw(survey.wells[0].logs)))
    pay = [logs.curve("water_saturation") < 0.6 for logs in (derived, complete)]
    assert np.mean(pay[0] == pay[1]) > 0.999
    assert "gamma ray from" in caplog.text
    assert "Archie (Rw 0.08" in caplog.text


def test_glitne_against_its_published_curves(field_data):
    logs = read_logs(field_data / "data/glitne/qsiwell2_lfc.csv")
    well = evaluate_logs(logs, LogSettings(recompute=True))
    assert np.corrcoef(well.curves["clay"], logs.curves["clay"])[0, 1] > 0.99
    assert np.mean((well.curves["porosity"] - logs.curves["porosity"]) ** 2) < 0.03**2


def test_boreas_takes_its_water_from_the_sand_not_the_marl(field_data):
    well = evaluate_logs(read_logs(field_data / "data/poseidon/Boreas1Decim.las"))
    assert well.md_m[well.curve("water_leg") == 1].min() > 5000
    assert not (well.curve("pay")[well.md_m > 5025] == 1).any()
