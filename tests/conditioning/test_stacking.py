import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetics import constant_velocity

import avokit
from avokit import Cube, Gathers, Grid, InputError, TimeAxis, Velocity
from avokit.conditioning.velocity import VelocityField
from avokit.core.seismic import live_samples

TIME = TimeAxis(1000, 4, 251)
OFFSETS = np.arange(100, 2500, 100.0)


def ones():
    return np.ones((len(OFFSETS), TIME.count))


@pytest.mark.parametrize("kind", ["rms", "interval"])
def test_constant_velocity_gives_straight_rays(kind):
    gathers = Gathers.from_array(ones(), OFFSETS, TIME)
    angles = avokit.incidence_angles(gathers, constant_velocity(2500, kind))[0, 0]
    straight = np.degrees(np.arctan(OFFSETS[:, None] / (2.5 * TIME.times_ms)))
    np.testing.assert_allclose(angles, straight, atol=0.01)


@pytest.mark.parametrize("kind", ["rms", "interval"])
def test_velocity_gradient_gives_the_angles_of_circular_rays(kind):
    surface, gradient, axis = 1800.0, 0.6, TimeAxis(0, 20, 120)
    growth = gradient * np.maximum(axis.times_ms, 1e-6) / 1000
    speeds = {"interval": np.exp(growth / 2), "rms": np.sqrt(np.expm1(growth) / growth)}
    cube = Cube(surface * speeds[kind][None, None], Grid.regular(1, 1), axis)
    gathers = Gathers.from_array(ones(), OFFSETS, TIME)
    angles = avokit.incidence_angles(gathers, Velocity(cube, kind))[0, 0, :, 125]
    depth = surface / gradient * np.expm1(gradient * 1.5 / 2)
    above, half = surface / gradient, OFFSETS / 2
    centre = (half**2 + (depth + above) ** 2 - above**2) / (2 * half)
    exact = np.degrees(np.arcsin((depth + above) / np.hypot(centre, above)))
    np.testing.assert_allclose(angles[exact < 40], exact[exact < 40], atol=0.6)


def test_coarse_velocities_are_matched_by_line_number():
    coarse = Grid(np.array([10, 20]), np.array([100, 110]), np.ones((2, 2), bool))
    values = np.array([[2000.0, 2100], [2400, 2500]])[..., None] * np.ones(3)
    field = VelocityField.from_velocity(Velocity(Cube(values, coarse, TimeAxis(0, 1000, 3))))
    inside = Grid(np.array([15]), np.array([102]), np.ones((1, 1), bool))
    np.testing.assert_allclose(field.at(inside, TIME)[0], 2220, rtol=1e-5)
    with pytest.raises(InputError, match="inlines 10-20"):
        field.check_covers(Grid(np.array([500]), np.array([102]), np.ones((1, 1), bool)))


def test_stacks_are_means_of_live_traces_with_their_fold_and_angle():
    amplitude = ones() * np.arange(1, len(OFFSETS) + 1)[:, None]
    amplitude[1, :100] = 0
    amplitude[2:] = np.where(np.arange(TIME.count) < 50, 0, amplitude[2:])
    gathers = Gathers.from_array(amplitude, np.arange(len(OFFSETS)) * 5.0, TIME, "angle")
    stacks = avokit.stack_angles(gathers, None, [(0, 10), (10, 20)])
    np.testing.assert_array_equal(stacks.fold[0, 0][:, [0, 200]], [[1, 2], [0, 3]])
    np.testing.assert_allclose(stacks.amplitude[0, 0][:, [0, 200]], [[1, 1.5], [0, 4]])
    mean = np.degrees(np.arcsin(np.sqrt(np.mean(np.sin(np.radians([10, 15, 20])) ** 2))))
    assert stacks.angle_deg[0, 0, 1, 200] == pytest.approx(mean, abs=1e-3)


def test_offset_gathers_without_velocity_are_refused():
    with pytest.raises(InputError, match="need velocities"):
        avokit.stack_angles(Gathers.from_array(ones(), OFFSETS, TIME), None, [(0, 30)])


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 14)), min_size=1, max_size=8))
def test_a_mute_is_zeros_at_an_end_or_more_than_eight_in_a_row(runs):
    text = "".join("01"[on] * length for on, length in runs)
    muted = re.sub("^0+|0+$|0{9,}", lambda zeros: "m" * len(zeros[0]), text)
    live = live_samples(np.array([list(text)] * 2, float))
    assert live.tolist() == [[mark != "m" for mark in muted]] * 2


def test_angle_mute_removes_only_the_wide_angles():
    gathers = avokit.mute_angles(
        Gathers.from_array(ones(), OFFSETS, TIME), constant_velocity(2500), 30
    )
    limit = np.tan(np.radians(30)) * 2.5 * TIME.times_ms
    np.testing.assert_array_equal(gathers.amplitude[0, 0] > 0, OFFSETS[:, None] <= limit)


def test_intercept_and_gradient_use_the_true_angles_and_ignore_mutes():
    angles = np.arange(2, 40, 3.0)
    amplitude = (0.1 - 0.4 * np.sin(np.radians(angles[:, None])) ** 2) * np.ones(TIME.count)
    amplitude[7:, :50] = 0
    stacks = avokit.stack_angles(
        Gathers.from_array(amplitude, angles, TIME, "angle"), None, avokit.split_angles((0, 40), 3)
    )
    intercept, gradient = avokit.intercept_and_gradient(stacks)
    np.testing.assert_allclose(intercept.values, 0.1, atol=1e-5)
    np.testing.assert_allclose(gradient.values, -0.4, atol=1e-4)
