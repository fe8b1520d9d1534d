import numpy as np
import pylops
import pytest
from synthetics import ricker

from avokit import TimeAxis, Wavelet
from avokit.core.elastic import log_elastic
from avokit.modelling import avo_operator, zoeppritz

ANGLES = np.array([5.0, 20.0, 35.0])


def wavelet(dt_ms, frequency_hz=30):
    return Wavelet(ricker(dt_ms * np.arange(-80 // dt_ms, 80 // dt_ms + 1), frequency_hz), dt_ms)


def test_dot_test_with_angles_and_ratios_that_vary():
    generator = np.random.default_rng(0)
    wavelets = [Wavelet(generator.normal(size=taps), 4) for taps in (11, 21, 15)]
    angles = ANGLES[:, None] + generator.uniform(-3, 3, (2, 3, 50))
    operator = avo_operator(wavelets, angles, generator.uniform(1.6, 2.6, (2, 50)))
    assert isinstance(operator, pylops.LinearOperator)
    assert pylops.utils.dottest(operator, rtol=1e-9)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_agrees_with_pylops_where_its_centred_difference_is_accurate():
    from scipy.ndimage import gaussian_filter1d

    model = gaussian_filter1d(np.random.default_rng(0).normal(size=(3, 800)), 4) * 0.1
    pulse, ratio = wavelet(0.5), np.linspace(2.4, 1.8, 800)
    ours = avo_operator([pulse] * 3, ANGLES, ratio) @ model
    theirs = pylops.avo.prestack.PrestackLinearModelling(
        pulse.amplitude, ANGLES, vsvp=1 / ratio, nt0=800, linearization="fatti"
    ) @ np.stack([model[0], model[0] - model[1], model[2]], 1)
    inner = slice(170, -170)
    np.testing.assert_allclose(ours[:, inner], theirs.T[:, inner], atol=0.01 * np.abs(ours).max())


@pytest.mark.parametrize("dt_ms", [2.0, 4.0])
def test_small_contrast_gives_zoeppritz_at_the_right_time_and_bandwidth(dt_ms):
    from scipy.special import sici

    upper, lower, interface_ms = np.array([3000, 1500, 2.3]), np.array([3030, 1480, 2.31]), 801.0
    time = TimeAxis(0, dt_ms, round(1600 / dt_ms))
    step = 0.5 + sici(0.9 * np.pi * (time.times_ms - interface_ms) / dt_ms)[0] / np.pi
    above, below = log_elastic(*upper), log_elastic(*lower)
    model = above + (below - above) * step
    traces = avo_operator([wavelet(dt_ms)] * 3, ANGLES, np.exp(model[1])) @ model
    expected = np.outer(zoeppritz(upper, lower, ANGLES), ricker(time.times_ms - interface_ms))
    # Half a sample early would be off by 35 % at 4 ms, and a centred difference by 12 %.
    np.testing.assert_allclose(traces, expected, atol=0.02 * np.abs(expected).max())


def test_each_stack_has_its_own_wavelet():
    model = np.zeros((3, 101))
    model[0, 51:] = 0.1
    pulses = [wavelet(2.0, 20), Wavelet(-3 * wavelet(2.0, 20).amplitude, 2.0)]
    traces = avo_operator(pulses, [0.0, 0.0], np.full(101, 2.0)) @ model
    assert traces[0, 50] == pytest.approx(0.05, rel=0.02)
    np.testing.assert_allclose(traces[1], -3 * traces[0], atol=1e-12)
