import numpy as np
import pytest
from numpy.testing import assert_allclose

from avokit import rockphysics as rp
from avokit.core.errors import InputError


def test_greenberg_castagna_for_sand_shale_and_their_mix():
    clay = np.array([0, 1, 0.5])
    vs = rp.greenberg_castagna(3000, {"sand": 1 - clay, "shale": clay})
    assert_allclose(vs, [1556.6, 1441.7, 1498.1], atol=0.1)


@pytest.mark.parametrize(("rock", "vpvs"), [("limestone", 1.9), ("dolomite", 1.8)])
def test_carbonates_have_the_velocity_ratios_of_pickett(rock, vpvs):
    assert 5000 / rp.greenberg_castagna(5000, {rock: 1}) == pytest.approx(vpvs, abs=0.05)


def test_an_unknown_lithology_is_refused():
    with pytest.raises(InputError, match=r"'coal'.*sand, shale"):
        rp.greenberg_castagna(3000, {"coal": 1})


def test_mudrock_and_gardner():
    assert rp.mudrock(3000) == pytest.approx(0.8621 * 3000 - 1172.4, abs=0.2)
    # Gardner's own form is 0.23 V^0.25 in ft/s.
    assert rp.gardner(3048) == pytest.approx(0.23 * 10_000**0.25, rel=2e-3)


def test_no_negative_shear_velocity_is_predicted():
    assert np.isnan([rp.mudrock(1300), rp.greenberg_castagna(1000, {"shale": 1})]).all()
    assert rp.greenberg_castagna(1100, {"sand": 1, "shale": 0}) > 0


def test_han():
    assert_allclose(rp.han(0.2, 0.1), (3986, 2349))
    assert_allclose(rp.han(0.2, 0.1, "shaly_20mpa"), (3885, 2263))
    assert_allclose(rp.han(0.2, fit="clean_40mpa"), (4468, 2804))


def test_wyllie_and_raymer_run_from_the_mineral_to_the_fluid():
    rock = rp.Mineral(45, 33.75, 2.5), rp.Fluid(2.25, 1.0)  # 6000 and 1500 m/s
    assert_allclose(rp.wyllie([0, 0.2, 1], *rock), [6000, 3750, 1500])
    assert_allclose(rp.raymer([0, 0.2, 1], *rock), [6000, 4140, 1500])
    ends_and_middle = 1 / rp.raymer([0.37, 0.47, 0.42], *rock)
    assert ends_and_middle[2] == pytest.approx(ends_and_middle[:2].mean())
