import numpy as np
import pytest
from numpy.testing import assert_allclose

from avokit import rockphysics as rp

# The sand of Bilalova (2017). Values are evaluated from her equations, not printed by her.
ROCK = (0.8471, 0.6032), rp.Mineral(37, 44, 2.65), rp.Fluid(2.36, 1.02), 0.38
FLOW = {"permeability_md": 10_000, "viscosity_cp": 1.074}


def biot(frequency_hz):
    return rp.biot(*ROCK, frequency_hz, pore_size_m=300e-6 / 6.5, **FLOW)


def test_the_high_frequency_limit():
    assert_allclose(rp.biot_limit(*ROCK), (1895.0, 573.0, 513.1, 0, 0), atol=0.06)


def test_dispersion():
    waves = biot([1, 1e4, 5e5])
    assert_allclose(waves.vp, [1862.1, 1876.9, 1891.6], atol=0.06)
    assert_allclose(waves.vs, [545.0, 558.5, 570.3], atol=0.06)


def test_biot_runs_from_gassmann_to_its_limit():
    gassmann = rp.saturate(lambda *_: ROCK[0], *ROCK[1:], 0)
    assert_allclose(biot(1e-6)[:2], gassmann[:2], rtol=1e-9)
    assert_allclose(biot(1e14)[:3], rp.biot_limit(*ROCK)[:3], rtol=1e-4)


def test_loss_peaks_near_biots_frequency():
    reference = rp.biot_frequency_hz(*ROCK[2:], **FLOW)
    assert reference == pytest.approx(6450, rel=1e-3)
    frequencies = np.geomspace(1, 1e7, 200)
    assert 0.3 < frequencies[biot(frequencies).p_attenuation.argmax()] / reference < 3


def test_geertsma_smit_joins_the_two_limits():
    assert_allclose(rp.geertsma_smit(1000, 2000, [0, 1e9], 50), [1000, 2000])
    assert rp.geertsma_smit(1000, 2000, 50, 50) == pytest.approx(1000 * np.sqrt(17 / 5))


def test_impossible_rocks_carry_no_waves():
    waves = rp.biot_limit(([40, 1, 1], 1), *ROCK[1:3], [0.3, 0, 0.3], [2, 2, 0.5])
    assert np.isnan(waves).all()


def test_squirt_stiffens_a_cracked_frame_but_not_with_gas():
    mineral, brine = ROCK[1:3]
    assert_allclose(rp.mavko_jizba((10, 10), 20, mineral, brine), (20, 150 / 13))
    assert_allclose(rp.mavko_jizba((20, 10), 20, mineral, brine), (20, 10))
    assert 19 < rp.mavko_jizba((10, 10), 20, mineral, brine, 0.003)[0] < 20
    assert np.isnan(rp.mavko_jizba((10, 10), 20, mineral, rp.GAS, 0.003)).all()
