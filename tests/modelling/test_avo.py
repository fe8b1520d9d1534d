import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from avokit.modelling.avo import zoeppritz

LAYER = st.tuples(st.floats(1500, 6000), st.floats(0.2, 0.68), st.floats(1.8, 2.9)).map(
    lambda layer: (layer[0], layer[0] * layer[1], layer[2])
)


def solve_boundary_conditions(upper, lower, angle_deg):
    """Continuity of both displacements and both tractions, as a 4 x 4 system."""
    (a1, b1, r1), (a2, b2, r2) = upper, lower
    p = np.sin(np.radians(angle_deg)) / a1
    i1, j1, i2, j2 = np.arcsin(p * np.array([a1, b1, a2, b2], complex))
    sin, cos = np.sin, np.cos
    shear1, shear2 = r1 * b1**2, r2 * b2**2
    matrix = np.array(
        [
            [-sin(i1), -cos(j1), sin(i2), cos(j2)],
            [cos(i1), -sin(j1), cos(i2), -sin(j2)],
            [
                shear1 / a1 * sin(2 * i1),
                r1 * b1 * cos(2 * j1),
                shear2 / a2 * sin(2 * i2),
                r2 * b2 * cos(2 * j2),
            ],
            [
                -r1 * a1 * cos(2 * j1),
                r1 * b1 * sin(2 * j1),
                r2 * a2 * cos(2 * j2),
                -r2 * b2 * sin(2 * j2),
            ],
        ]
    )
    return np.linalg.solve(matrix, matrix[:, 0] * [-1, 1, 1, -1])[0]


@given(LAYER, LAYER, st.floats(0, 85))
def test_it_solves_the_boundary_conditions(upper, lower, angle):
    expected = solve_boundary_conditions(upper, lower, angle)
    assert zoeppritz(upper, lower, angle) == pytest.approx(expected, abs=1e-6)


def test_it_agrees_with_pylops():
    from pylops.avo.avo import zoeppritz_pp

    upper, lower, angles = (2400, 1000, 2.25), (2700, 1400, 2.15), np.arange(0.0, 60, 5)
    result = zoeppritz(upper, lower, angles)
    assert np.isrealobj(result)
    assert_allclose(result, zoeppritz_pp(*upper, *lower, angles), atol=1e-12)


def test_fluids_reflect_totally_past_critical_with_a_decaying_wave_below():
    angles = np.radians([0, 20, 40, 70])
    above = 2.0 * 3000 * np.cos(angles)
    sine = 2 * np.sin(angles)
    cosine = np.where(sine < 1, 1, -1j) * np.sqrt(np.abs(1 - sine**2))
    expected = (above - 1500 * cosine) / (above + 1500 * cosine)
    result = zoeppritz((1500, 0, 1.0), (3000, 0, 2.0), np.degrees(angles))
    assert_allclose(result, expected, atol=1e-7)
    assert_allclose(np.abs(result[2:]), 1)


def test_layers_broadcast_with_angles():
    vp = np.array([2400, 2700, 3000])
    result = zoeppritz((2400, 1200, 2.2), (vp, vp / 2, 2.2), np.array([[0], [30]]))
    assert_allclose(result[0], (vp - 2400) / (vp + 2400), atol=1e-12)
    assert_allclose(result[:, 0], 0, atol=1e-12)
