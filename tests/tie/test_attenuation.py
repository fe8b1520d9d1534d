"""Wavelets that change with time and place, against traces made frequency by frequency."""

from dataclasses import replace

import numpy as np
import pylops
import pytest
from synthetics import Layers, ricker

import avokit
from avokit import AngleStacks, Grid, InputError, TimeAxis, Wavelet
from avokit.modelling import avo_operator

TIME = TimeAxis(600, 4.0, 350)
ANGLES = np.array([8.0, 20.0, 32.0])
RICKER = Wavelet(ricker(4.0 * np.arange(-25, 26)), 4.0)
FREQUENCY = np.fft.rfftfreq(512, 0.004)


def pulses(times_ms, loss_ms, stretch=1.0):
    """Return (event, time): 30 Hz Ricker pulses, attenuated about their mean frequency."""
    unstretched = stretch * FREQUENCY / 30
    spectrum = stretch * 2 / np.sqrt(np.pi) / 30 * unstretched**2 * np.exp(-(unstretched**2))
    loss = np.exp(-1e-3 * np.pi * np.outer(loss_ms, FREQUENCY - 31.9))
    delay = np.exp(-2e-3j * np.pi * np.outer(times_ms - TIME.start_ms, FREQUENCY))
    return np.fft.irfft(250 * spectrum * loss * delay)[:, : TIME.count]


def traces_of(layers, inverse_q, extra_ms=0.0):
    """Return (angle, time), by PyLops's Zoeppritz solution."""
    rocks = np.stack([layers.vp, layers.vs, layers.density], 1)
    exact = [
        pylops.avo.avo.zoeppritz_pp(*rocks[k], *rocks[k + 1], ANGLES) for k in range(len(rocks) - 1)
    ]
    loss_ms = inverse_q * (layers.tops_ms - 1300) + extra_ms
    return np.array(
        [
            row @ pulses(layers.tops_ms, loss_ms / np.cos(np.radians(angle)))
            for row, angle in zip(np.real(exact).T, ANGLES, strict=True)
        ]
    )


def stacks_of(traces, noise=0.3):
    traces = traces.reshape(1, -1, *traces.shape[-2:])
    noisy = traces + noise * traces.std() * np.random.default_rng(0).normal(size=traces.shape)
    grid = Grid.regular(*traces.shape[:2], bin_m=25)
    return AngleStacks.from_array(noisy, [(2, 14), (14, 26), (26, 38)], TIME, grid)


@pytest.mark.parametrize(("loss_ms", "angle"), [(8, 0), (-8, 0), (12, 0), (0, 36), (5, 25)])
def test_the_operator_gives_the_attenuated_and_stretched_pulse(loss_ms, angle):
    model = np.zeros((3, TIME.count))
    model[0, 150:] = 0.1
    vpvs = np.full(TIME.count, 2.0)
    measured_at = 30 if angle else 0
    operator = avo_operator(
        [RICKER], [angle], vpvs, loss_ms=loss_ms, wavelet_angle_deg=[measured_at]
    )
    cosine = np.cos(np.radians(angle))
    coefficient = 0.1 * (0.5 / cosine**2 - (1 - cosine**2))
    stretch = np.cos(np.radians(measured_at)) / cosine
    expected = coefficient * pulses(np.array([1198.0]), [loss_ms / cosine], stretch)[0]
    steady = (avo_operator([RICKER], [angle], vpvs) @ model)[0]
    error = np.linalg.norm((operator @ model)[0] - expected)
    assert error < 0.06 * np.linalg.norm(expected)  # 0.036 is that of the sampled step
    assert error < 0.4 * np.linalg.norm(steady - expected)
    assert pylops.utils.dottest(operator, rtol=1e-5)


@pytest.mark.parametrize("q", [40, 100, -80])
def test_q_is_found_from_the_tie_and_improves_it(q):
    layers = Layers(1)
    stacks = stacks_of(traces_of(layers, 1 / q))
    tie = avokit.tie_wells([layers.well()], stacks)
    steady = avokit.tie_wells([layers.well()], stacks, attenuation=False)
    assert tie.variation.inverse_q == pytest.approx(1 / q, rel=0.2)
    assert not steady.variation.active
    assert np.all(tie.ties[0].held_out_correlation > steady.ties[0].held_out_correlation)


@pytest.mark.parametrize("seed", range(4))
def test_data_without_attenuation_get_none_even_if_they_fade(seed):
    layers = Layers(seed)
    fading = np.linspace(1.3, 0.7, TIME.count)
    tie = avokit.tie_wells([layers.well()], stacks_of(traces_of(layers, 0) * fading, noise=0.7))
    assert not tie.variation.active
    assert abs(tie.variation.measured_inverse_q) < 3 * tie.variation.inverse_q_error


def test_the_users_q_is_used_and_lowers_the_inversions_error():
    layers = Layers(1)
    stacks = stacks_of(traces_of(layers, 1 / 40), noise=0.1)
    scores = []
    for options in ({"attenuation": False}, {"q": 40}):
        tie = avokit.tie_wells([layers.well()], stacks, **options)
        background = avokit.build_background(tie, stacks.grid)
        result = avokit.invert(stacks, tie, background, window_ms=(850, 1750))
        truth = tie.wells[0].sample(result.time).log_elastic[0]
        scores.append(np.std(result.log_elastic[0, 0, 0] - truth))
    assert tie.variation.inverse_q == 1 / 40
    assert scores[1] < 0.9 * scores[0]
    with pytest.raises(InputError, match="switched off"):
        avokit.tie_wells([layers.well()], stacks, q=40, attenuation=False)


def test_a_patch_of_loss_is_mapped_and_a_change_at_one_level_is_not():
    layers = Layers(1)
    clear = traces_of(layers, 0)
    dull = traces_of(layers, 0, extra_ms=7)
    in_patch = (np.abs(np.arange(45) - 30) < 8)[:, None, None]
    at_one_level = in_patch & (np.abs(TIME.times_ms - 1300) < 90)
    well = layers.well(crossline=5)
    found = [
        avokit.tie_wells([well], stacks_of(np.where(where, dull, clear)), window_ms=(800, 1800))
        for where in (in_patch, at_one_level)
    ]
    patch = found[0].variation
    # The map errs low: noise and the floor under the spectra both flatten their ratio.
    assert patch.loss_ms(1, [5, 31], patch.reference_ms) == pytest.approx([0, 7], rel=0.35, abs=0.7)
    assert not found[1].variation.lateral_loss_ms.any()


def test_nmo_stretch_is_followed_only_where_a_stacks_angle_changes():
    layers = Layers(1)
    stacks = stacks_of(traces_of(layers, 0))
    assert avokit.tie_wells([layers.well()], stacks).variation.wavelet_angle_deg is None
    angle_deg = stacks.angle_deg * np.linspace(1.5, 0.5, TIME.count, dtype=np.float32)
    tie = avokit.tie_wells([layers.well()], replace(stacks, angle_deg=angle_deg))
    assert tie.variation.wavelet_angle_deg == pytest.approx(ANGLES, abs=1.5)
