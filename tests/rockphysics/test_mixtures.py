import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from avokit import rockphysics as rp
from avokit.core.errors import InputError

MODULUS = st.floats(0.5, 100)


def test_quartz_has_its_known_velocities():
    quartz = rp.velocities(37, 44, 2.65)
    assert_allclose([quartz.vp, quartz.vs], [6008, 4075], atol=1)
    assert quartz.ai == pytest.approx(15922, abs=1)
    assert rp.velocities(38, 44, 2.65).vpvs == pytest.approx(1.4822, abs=1e-4)  # Fanka (2012)
    assert rp.poisson_ratio(38, 44) == pytest.approx(0.0823, abs=1e-4)


@given(MODULUS, MODULUS, st.floats(1, 5))
def test_moduli_undo_velocities(bulk, shear, density):
    assert_allclose(rp.moduli(*rp.velocities(bulk, shear, density)), (bulk, shear))


def test_averages_by_hand():
    mixture = [10, 40], [0.25, 0.75]
    assert rp.voigt(*mixture) == pytest.approx(32.5)
    assert rp.reuss(*mixture) == pytest.approx(160 / 7)
    assert rp.hill(*mixture) == pytest.approx((32.5 + 160 / 7) / 2)


def test_a_fluid_removes_rigidity_only_where_it_is_present():
    share = np.array([0, 0.1])
    assert_allclose(rp.reuss([44, 0], [1 - share, share]), [44, 0])


@given(st.floats(0, 1), MODULUS, MODULUS, st.floats(0, 1), st.floats(0, 1))
def test_hashin_shtrikman_lies_between_reuss_and_voigt(share, bulk, shear, first, second):
    soft, stiff = (bulk * round(first, 3), shear * round(second, 3)), (bulk, shear)
    lower = rp.modified_hashin_shtrikman(share, soft, stiff)
    upper = rp.modified_hashin_shtrikman(share, soft, stiff, "upper")
    mixture = [soft, stiff], [share, 1 - share]
    assert (np.diff([rp.reuss(*mixture), lower, upper, rp.voigt(*mixture)], axis=0) > -1e-9).all()


def test_upper_bound_matches_the_original_form_of_hashin_and_shtrikman():
    (k1, g1), (k2, g2), f2 = (37, 44), (2.2, 0), 0.3
    bulk = k1 + f2 / (1 / (k2 - k1) + (1 - f2) / (k1 + 4 / 3 * g1))
    shear = g1 + f2 / (1 / (g2 - g1) + 2 * (1 - f2) * (k1 + 2 * g1) / (5 * g1 * (k1 + 4 / 3 * g1)))
    assert_allclose(rp.modified_hashin_shtrikman(f2, (k2, g2), (k1, g1), "upper"), (bulk, shear))


def test_a_little_gas_softens_brine_but_barely_lightens_it():
    gas = np.array([0, 0.1, 1])
    mix = rp.mix_fluids([rp.Fluid(2.5, 1.0), rp.Fluid(0.05, 0.2)], [1 - gas, gas])
    assert_allclose(mix.bulk_gpa, [2.5, 1 / 2.36, 0.05])
    assert_allclose(mix.density, [1, 0.92, 0.2])


@pytest.mark.parametrize(
    ("fractions", "message"), [([30, 70], "add up to 100"), ([1], "as many fractions")]
)
def test_fractions_that_make_no_whole_are_refused(fractions, message):
    with pytest.raises(InputError, match=message):
        rp.voigt([1, 2], fractions)


def test_missing_and_negative_fractions_give_nan():
    share = np.array([np.nan, -0.2, 0.5])
    assert_allclose(rp.hill([2, 2], [share, 1 - share]), [np.nan, np.nan, 2])


def test_lame_attributes():
    rock = rp.velocities(20, 9, 2.5)
    assert_allclose((rock.lambda_rho, rock.mu_rho, rock.poisson_ratio), (35, 22.5, 7 / 23))


@given(st.lists(st.tuples(st.floats(1, 130), st.integers(0, 60), st.floats(0.01, 1)), min_size=1))
def test_bounds_of_any_number_of_phases_are_in_order(phases):
    bulks, shears, weights = np.array(phases).T
    shares = weights / weights.sum()
    lower, upper = (rp.hashin_shtrikman(bulks, shears, shares, b) for b in ("lower", "upper"))
    for values, low, high in zip((bulks, shears), lower, upper, strict=True):
        assert (
            np.diff([rp.reuss(values, shares), low, high, rp.voigt(values, shares)]) > -1e-9
        ).all()


def test_an_absent_phase_does_not_loosen_a_bound():
    with_water = rp.hashin_shtrikman([37, 21, 2.2], [44, 7, 0], [0.6, 0.4, 0], "lower")
    assert_allclose(with_water, rp.modified_hashin_shtrikman(0.4, (21, 7), (37, 44)))


def test_a_running_backus_average_is_that_of_its_layers():
    layers = rp.Elastic(2400, 1000, 2.3), rp.Elastic(4000, 2300, 2.5)
    logs = np.array([layers[0], layers[0], layers[1]] * 10).T
    logs[1, 20] = np.nan
    average = np.array(rp.backus_log(rp.Elastic(*logs), 1000 + 0.1 * np.arange(30), 0.2))
    assert_allclose(average[:, 1:19].T, [rp.backus(layers, [2 / 3, 1 / 3])] * 18)
    assert_allclose(average[1, 19:22], [1000, np.nan, 1000])
    assert_allclose(average[0, 20], average[0, 1])
