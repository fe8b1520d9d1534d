import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from avokit.core.errors import InputError
from avokit.modelling import (
    aki_richards,
    avo_class,
    fatti,
    fit_intercept_gradient,
    intercept_gradient,
    shuey,
    zoeppritz,
)

SHALE, SAND = np.array([2400, 1000, 2.25]), np.array([2700, 1400, 2.15])


def test_the_gradient_is_free_of_fankas_misprint():
    assert_allclose(intercept_gradient(SHALE, SAND), (0.03610, -0.21632), atol=1e-5)
    assert_allclose(intercept_gradient(SAND, SAND), 0)


@pytest.mark.parametrize("linear", [aki_richards, fatti])
@given(st.tuples(*[st.floats(-1e-4, 1e-4)] * 3), st.floats(0, 50))
def test_small_contrasts_approach_zoeppritz(linear, contrast, angle):
    lower = SHALE * np.exp(contrast)
    assert linear(SHALE, lower, angle) == pytest.approx(zoeppritz(SHALE, lower, angle), abs=1e-7)


def test_they_agree_with_the_coefficients_of_pylops():
    from pylops.avo import avo

    angles, vsvp = np.arange(0.0, 50, 5), 2400 / 5100
    impedances = [np.array([vp * rho, vs * rho, rho]) for vp, vs, rho in (SHALE, SAND)]
    for ours, theirs, (above, below) in (
        (aki_richards, avo.akirichards, (SHALE, SAND)),
        (fatti, avo.fatti, impedances),
    ):
        expected = 2 * (below - above) / (below + above) @ np.array(theirs(angles, vsvp))
        assert_allclose(ours(SHALE, SAND, angles), expected, atol=1e-12)


def test_range_is_reported_once(caplog):
    result = shuey(SHALE, SAND, [10, 40, 70])
    assert np.isnan(result).tolist() == [False, False, True]
    assert len(caplog.records) == 1
    assert "1 of 3 samples are set to NaN (past the critical" in caplog.text
    assert "1 of 3 samples are doubtful" in caplog.text


def test_two_fluids_have_no_shear_term():
    upper, lower = (1500, 0, 1.0), (1510, 0, 1.01)
    assert fatti(upper, lower, 20) == pytest.approx(zoeppritz(upper, lower, 20), abs=1e-5)


def test_fitting_recovers_intercept_and_gradient_through_a_mute():
    angles = np.array([5, 15, 22, 30])
    gather = np.tile(shuey(SHALE, SAND, angles)[:, None], (2, 1, 4))
    gather[:, 2:, 1] = gather[:, 1:, 2] = gather[:, :, 3] = np.nan
    for fitted, true in zip(
        fit_intercept_gradient(gather, angles), intercept_gradient(SHALE, SAND), strict=True
    ):
        assert_allclose(fitted, [[true, true, np.nan, np.nan]] * 2)
    with pytest.raises(InputError, match="angle, time"):
        fit_intercept_gradient(gather, angles[:3])


def test_classes():
    intercept = [0.1, 0.01, -0.01, -0.1, -0.1, 0.1, np.nan, 0]
    gradient = [-0.2, -0.2, -0.2, -0.2, 0.1, 0.1, -0.2, 0]
    assert avo_class(intercept, gradient).tolist() == ["I", "IIp", "II", "III", "IV", "", "", ""]
    assert avo_class(-0.04, -0.2, small=0.05) == "II"
