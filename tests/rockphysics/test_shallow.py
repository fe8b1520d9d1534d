import numpy as np
import pytest
from numpy.testing import assert_allclose

from avokit import rockphysics as rp
from avokit.core.errors import InputError

NAMES = "sand_vp", "sand_vs", "shale_vp", "shale_vs"


def test_the_pooled_laws_take_mpa():
    by_pressure = [rp.PRESSURE_LAWS[name](5) for name in NAMES]
    by_both = [rp.RESISTIVITY_LAWS[name](5, 2) for name in NAMES]
    assert_allclose(by_pressure, [1999.3, 647.3, 1996.4, 752.8], atol=0.06)
    assert_allclose(by_both, [2102.7, 788.2, 2030.2, 794.4], atol=0.06)


def test_poisson_ratios_printed_for_the_seabed():
    sand_vp, sand_vs, shale_vp, shale_vs = (rp.PRESSURE_LAWS[name](0) for name in NAMES)
    seabed = rp.Elastic(np.array([sand_vp, shale_vp]), np.array([sand_vs, shale_vs]), 1.8)
    assert_allclose(seabed.poisson_ratio, [0.45, 0.48], atol=0.005)


@pytest.mark.parametrize("seabed", [None, 1470])
@pytest.mark.parametrize("laws", [rp.PRESSURE_LAWS, rp.RESISTIVITY_LAWS])
def test_refitting_recovers_a_law_from_noisy_logs(laws, seabed):
    random, truth = np.random.default_rng(0), laws["sand_vp"]
    pressure = np.linspace(0.05, 8, 4000)
    ohms = random.uniform(0.5, 3, 4000) if truth.resistivity_exponent else None
    log = truth(pressure, ohms) + random.normal(0, 60, 4000)
    log[::50] = np.nan
    law = rp.fit_shallow_law(log, pressure, ohms, seabed)
    assert np.std(law(pressure, ohms) - truth(pressure, ohms)) < 4
    assert law.pressure_exponent == pytest.approx(truth.pressure_exponent, abs=0.04)
    assert law.max_pressure_mpa == 8


@pytest.mark.parametrize("logs", [([], []), ([np.nan] * 9, 2), ([2000] * 9, range(1, 10), 1.0)])
def test_logs_that_fix_no_law_are_refused(logs):
    with pytest.raises(InputError, match="cannot be fitted"):
        rp.fit_shallow_law(*logs)


def test_a_law_says_when_it_is_too_deep_or_lacks_resistivity(caplog):
    rp.PRESSURE_LAWS["sand_vp"]([5, 20])
    assert "1 of 2 samples are doubtful (fitted up to 11.5 MPa)" in caplog.text
    with pytest.raises(InputError, match="deep resistivity"):
        rp.RESISTIVITY_LAWS["sand_vp"](5)


def test_laboratory_shale_matches_the_printed_kaolinite():
    vp, vs = rp.laboratory_shale([5.048, 10.04, 15.083, 19.875, 24.892, 30.312, 35.153], 0)
    assert_allclose(vp, [1563.1, 1688.8, 1780.1, 1858.8, 1923.8, 1983.1, 2042.1], rtol=0.02)
    assert_allclose(vs, [467.0, 554.7, 625.5, 689.7, 732.3, 771.4, 807.2], rtol=0.045)


def test_laboratory_shale_interpolates_velocities():
    vp, vs = rp.laboratory_shale(30, [0.75, 0.875, 1], "silt")
    assert vp[1] == pytest.approx(vp[[0, 2]].mean())
    assert vs[2] == pytest.approx(671, abs=1)


def test_the_summary_laws_are_reproduced_with_a_warning(caplog):
    smectite = rp.laboratory_shale(10, [0, 1], law="summary_power")
    assert_allclose(smectite, [[1959.5, 1621.2], [618.1, 425.5]], atol=0.06)
    assert_allclose(rp.laboratory_shale(10, 1, "silt", "summary_power"), (1568, 562.2), atol=0.06)
    assert "misfit their own data" in caplog.text
    vp, _ = rp.laboratory_shale([19.875, 70], 0, law="summary_quadratic")
    assert_allclose(vp, [1858.8, np.nan], rtol=0.01)


def test_faust_in_both_forms():
    depths = [100, 500, 1000]
    assert_allclose(304800 / rp.faust(1, depths), [195.9, 149.8, 133.4], atol=0.06)
    assert_allclose(304800 / rp.shallow_faust(1, depths), [202.1, 158.4, 116.7], atol=0.06)
    assert_allclose(rp.faust(3, [166, 419], clay=1), rp.shallow_faust(3, [166, 419]), rtol=1e-3)
    assert np.isnan(rp.faust([1, -1], [0, 500])).all()
