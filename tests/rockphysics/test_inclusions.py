import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from avokit import rockphysics as rp
from avokit.core.errors import InputError

QUARTZ, CLAY = rp.MINERALS["quartz"], rp.MINERALS["clay"]
EMPTY, WATER = rp.Mineral(0, 0, 0), rp.Mineral(2.3, 0, 1)
RATIO = st.floats(-3.5, 1.5).map(lambda power: 10**power)
SOLID = st.builds(rp.Mineral, st.floats(9, 100), st.floats(2, 45), st.just(2.6))


@pytest.mark.parametrize(
    ("shape", "ratio", "inclusion", "fraction", "tolerance"),
    [
        ("sphere", 1, WATER, 0.2, 1e-12),
        ("sphere", 1.0004, EMPTY, 0.2, 1e-7),
        ("sphere", 0.999, EMPTY, 0.2, 1e-6),
        ("needle", 1e5, CLAY, 0.2, 1e-7),
        ("disk", 1e-8, CLAY, 0.05, 1e-7),
        ("penny", 1e-4, WATER, 5e-5, 1e-4),
        ("penny", 1e-4, EMPTY, 5e-5, 1e-4),
    ],
)
def test_the_named_shapes_are_limits_of_the_spheroid(shape, ratio, inclusion, fraction, tolerance):
    named = rp.kuster_toksoz(QUARTZ, inclusion, fraction, ratio, shape)
    assert np.isfinite(named).all()
    assert_allclose(named, rp.kuster_toksoz(QUARTZ, inclusion, fraction, ratio), rtol=tolerance)


def test_spherical_pores_have_closed_forms_at_a_poisson_ratio_of_one_fifth():
    solid, porosity = rp.Mineral(40, 30, 2.6), np.array([0, 0.1, 0.3, 0.49, 0.499, 0.6])
    differential = rp.DifferentialMedium((1,))(solid, porosity, 0)
    assert_allclose(differential, np.outer([40, 30], (1 - porosity) ** 2), rtol=1e-9)
    left = np.where(porosity < 0.5, 1 - 2 * porosity, np.nan)
    assert_allclose(rp.SelfConsistent(1)(solid, porosity, 0), np.outer([40, 30], left), rtol=1e-7)


@given(SOLID, st.sampled_from([EMPTY, WATER, CLAY, QUARTZ]), RATIO)
def test_effective_media_keep_within_the_bounds(host, inclusion, ratio):
    share = np.linspace(0, 0.95, 20)
    phases = [host.bulk_gpa, inclusion.bulk_gpa], [host.shear_gpa, inclusion.shear_gpa]
    lower, upper = (
        np.array(rp.hashin_shtrikman(*phases, [1 - share, share], bound))
        for bound in ("lower", "upper")
    )
    for moduli in (
        rp.self_consistent([host, inclusion], [1 - share, share], [1, ratio]),
        rp.differential_medium(host, inclusion, share, [ratio]),
    ):
        assert (moduli >= lower * (1 - 1e-4) - 1e-9).all()
        assert (moduli <= upper * (1 + 1e-4) + 1e-9).all()


@given(RATIO)
def test_the_three_theories_agree_when_pores_are_few(ratio):
    frames = rp.KusterToksoz(ratio), rp.SelfConsistent(ratio), rp.DifferentialMedium((ratio,))
    drops = [np.subtract((37, 44), frame(QUARTZ, 1e-4 * min(ratio, 1), 0)) for frame in frames]
    assert_allclose(drops[1:], [drops[0]] * 2, rtol=1e-3)


def test_wet_cracks_end_in_a_suspension():
    rock = rp.DifferentialMedium((1e-4,)).isolated(QUARTZ, rp.BRINE, 0.3)
    assert rock.vs == 0
    assert rp.moduli(*rock)[0] == pytest.approx(rp.wood([37, 2.7], [0.7, 0.3]), rel=1e-3)


def test_xu_white_splits_the_pores_sample_by_sample():
    bulk, _ = rp.XuWhite(np.array([0, 0.3, 1, np.nan]))(QUARTZ, 0.15, 0)
    frames = (rp.DifferentialMedium((0.12, 0.035), (1 - clay, clay)) for clay in (0, 0.3, 1))
    assert_allclose(bulk, [*(frame(QUARTZ, 0.15, 0)[0] for frame in frames), np.nan])


def test_too_many_cracks_for_kuster_toksoz(caplog):
    bulk, shear = rp.KusterToksoz(0.02)(QUARTZ, [0.01, 0.03, 0.2], 0)
    assert np.isnan(bulk).tolist() == np.isnan(shear).tolist() == [False, False, True]
    assert "1 of 3 samples are set to NaN" in caplog.text
    assert "1 of 3 samples are doubtful" in caplog.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rp.DifferentialMedium((1, 0.1), (78, 22)), "add up to 1"),
        (lambda: rp.DifferentialMedium((1, 0.1), (1,)), "one for each"),
        (lambda: rp.SelfConsistent(0), "above 0"),
        (lambda: rp.KusterToksoz(shape="cube"), "'penny'"),
        (lambda: rp.kuster_toksoz(QUARTZ, WATER, 0.1, shape="disk"), "no rigidity"),
        (lambda: rp.XuWhite(30), "per cent"),
        (lambda: rp.ConstantCement(cement_fraction=2), "0.02 for 2"),
        (lambda: rp.ContactCement(scheme=3), "must be 1"),
    ],
)
def test_bad_parameters_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
