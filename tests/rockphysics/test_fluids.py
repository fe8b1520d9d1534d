import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from avokit import rockphysics as rp
from avokit.core.errors import InputError

QUARTZ, GAS_MIX = rp.MINERALS["quartz"], rp.mix_fluids([rp.BRINE, rp.GAS], [0.2, 0.8])

# Bilalova (2017), at 4 C and 35,000 ppm: depth, pressure, Coppens, Batzle-Wang.
SEABED = np.array(
    [
        (115, 1.17, 1468.39, 1465.86),
        (113, 1.15, 1468.36, 1465.83),
        (109.5, 1.12, 1468.31, 1465.79),
        (113, 1.16, 1468.36, 1465.85),
        (109, 1.11, 1468.29, 1465.77),
        (117, 1.18, 1468.42, 1465.88),
        (117, 1.19, 1468.42, 1465.89),
        (116.5, 1.18, 1468.42, 1465.88),
        (116, 1.18, 1468.41, 1465.88),
        (104, 1.06, 1468.21, 1465.70),
        (100.5, 1.02, 1468.15, 1465.64),
        (108, 1.09, 1468.28, 1465.74),
    ]
)


def test_the_seabed_table_printed_by_bilalova():
    depth, pressure, coppens, batzle_wang = SEABED.T
    assert_allclose(rp.sea_water_velocity(4, depth), coppens, atol=0.01)
    assert_allclose(rp.brine(4, pressure, 0.035).velocity, batzle_wang, atol=0.01)


def test_hot_brine_is_free_of_the_misprinted_coefficient():
    assert rp.brine(80, 30, 0.035).velocity == pytest.approx(1642.2, abs=0.05)


def test_the_fluids_printed_by_fanka():
    brine, gas = rp.brine(70, 20, 0.09), rp.gas(70, 20, 0.6)
    computed = [value for f in (brine, gas) for value in (f.density, f.velocity, f.bulk_gpa)]
    computed += [rp.brine_viscosity_cp(70, 0.09), rp.maximum_gas_oil_ratio(70, 20, 19, 0.6)]
    printed = [1.049786, 1664.9816, 2.9101787, 0.1354222, 548.5348, 0.04074724]
    assert_allclose(computed, [*printed, 0.57321954, 63.30638], rtol=1e-6)


def test_salinity_in_ppm_is_refused():
    with pytest.raises(InputError, match=r"0\.035 for 35,000 ppm"):
        rp.brine(70, 20, 35000)


def test_oil_that_cannot_hold_its_gas_says_so(caplog):
    oil = rp.oil(70, 20, 19, [0, 50, 100])
    assert (np.diff(oil.bulk_gpa) < 0).all()
    assert "1 of 3 samples are doubtful (more gas" in caplog.text


def test_fluids_that_do_not_exist_are_nan():
    for fluid in (rp.gas(20, 5, 1.7), rp.gas(70, 0, 0.6), rp.brine(70, -1, 0), rp.oil(70, 20, -5)):
        assert np.isnan([fluid.bulk_gpa, fluid.density]).all()


@given(st.floats(0, 1), st.floats(1, 40))
def test_brie_lies_between_wood_and_voigt(saturation, exponent):
    mix = [2.7, 0.04], [saturation, 1 - saturation]
    assert rp.wood(*mix) - 1e-9 <= rp.brie(2.7, 0.04, saturation, exponent) <= rp.voigt(*mix) + 1e-9


@given(st.floats(0.01, 0.39), st.floats(1, 60), st.sampled_from([rp.OIL, GAS_MIX, rp.Fluid(0, 0)]))
def test_substitution_goes_there_and_back(porosity, pressure, fluid):
    wet, other = (
        rp.saturate(rp.Friable(), QUARTZ, f, porosity, pressure) for f in (rp.BRINE, fluid)
    )
    there = rp.substitute_fluid(wet, porosity, QUARTZ, rp.BRINE, fluid)
    assert_allclose(there, other, rtol=1e-9)
    assert_allclose(rp.substitute_fluid(there, porosity, QUARTZ, fluid, rp.BRINE), wet, rtol=1e-9)


def test_substitution_masks_and_counts_what_no_frame_explains(caplog):
    # Good, slower than a suspension, faster than quartz, missing, and without pores.
    logs = rp.Elastic(np.array([3000, 1700, 6500, np.nan, 4000]), 1200, 2.3)
    result = rp.substitute_fluid(logs, [0.2, 0.2, 0.2, 0.2, 0], QUARTZ, rp.BRINE, rp.GAS)
    assert result.vp[0] < 3000
    assert np.isnan(np.array(result)[:, 1:4]).all()
    assert_allclose(np.array(result)[:, 4], (4000, 1200, 2.3))
    assert len(caplog.records) == 1
    assert "substitute_fluid: 2 of 5 samples are set to NaN" in caplog.text


def test_samples_whose_fluid_stays_are_not_touched():
    final = rp.mix_fluids([rp.BRINE, rp.GAS], [np.array([1, 0.5]), np.array([0, 0.5])])
    result = rp.substitute_fluid(rp.Elastic(1700, 1200, 2.3), 0.2, QUARTZ, rp.BRINE, final)
    assert_allclose(result.vp, [1700, np.nan])


@given(st.floats(2300, 5000), st.sampled_from([rp.BRINE, rp.OIL, GAS_MIX]))
def test_shear_prediction_sees_through_hydrocarbons(vp, fluid):
    porosity, rock = 0.38 - (vp - 2300) / 8000, {"sand": 0.8, "shale": 0.2}
    wet = rp.Elastic(vp, rp.greenberg_castagna(vp, rock), 2.65 - 1.63 * porosity)
    logs = rp.substitute_fluid(wet, porosity, QUARTZ, rp.BRINE, fluid)
    vs = rp.greenberg_castagna_in_situ(logs.vp, logs.density, porosity, rock, QUARTZ, fluid)
    assert vs == pytest.approx(logs.vs, abs=1e-3)


def test_shear_prediction_warns_once_for_all_its_iterations(caplog):
    vs = rp.greenberg_castagna_in_situ([2500, 9000, np.nan], 2.1, 0.25, {"sand": 1}, QUARTZ, rp.GAS)
    assert np.isnan(vs).tolist() == [False, True, True]
    assert len(caplog.records) == 1
    assert "1 of 3 samples" in caplog.text
