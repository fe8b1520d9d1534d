"""Frames, diagnoses, classes of one's own, and the classification of logs."""

import numpy as np
import pytest
from scipy import stats
from templates.known_rocks import DEPTHS, NAMES, changed, make_logs, means, rock, truth

import avokit
from avokit.core.elastic import log_elastic
from avokit.rockphysics import FRAMES, ConstantCement, DifferentialMedium, Fluid, Friable

CEMENTED = ConstantCement(cement_fraction=0.04, shear_factor=0.8)


@pytest.fixture(scope="module")
def logs():
    return make_logs(step=0.5)


@pytest.fixture(scope="module")
def template(logs):
    return avokit.calibrate_template(logs)


def test_cement_is_chosen_and_diagnosed_only_where_there_is_some(logs, template):
    hard = make_logs(sand=CEMENTED, step=0.5)
    fitted = avokit.calibrate_template(hard)
    assert fitted.rocks["sand"].frame.cement_fraction == pytest.approx(0.04, rel=0.05)
    (found,) = avokit.diagnose_rocks(hard, fitted)
    assert found.value == pytest.approx(0.04, rel=0.05)
    assert found.needs_cement
    assert 0 < found.span[0] < 0.03 < 0.045 < found.span[1]
    (loose,) = avokit.diagnose_rocks(logs, template)
    assert not loose.needs_cement
    assert loose.span[0] == 0


def test_a_carbonate_and_its_pore_shape():
    options = {"sand": DifferentialMedium((0.2,)), "grain": "calcite", "surface_porosity": 0.2}
    logs = make_logs(gas=(0, 0), spread=0, step=0.5, **options)
    fitted = avokit.calibrate_template(logs, ["shale", "carbonate", "gas_carbonate"])
    np.testing.assert_allclose(means(fitted)[1:], [truth(k, **options) for k in (1, 2)], atol=0.01)
    (found,) = avokit.diagnose_rocks(logs, fitted)
    assert (found.parameter, found.value) == ("aspect_ratio", pytest.approx(0.2, rel=0.03))
    both = avokit.build_template(1700, ["shale", "brine_sand", "carbonate"])
    assert np.mean(both.label(logs)[logs.curves["facies"] == 11] == 2) > 0.9


def test_a_carbonate_that_no_well_met_is_customary_and_says_so(logs, caplog):
    fitted = avokit.calibrate_template(logs, [*NAMES, "carbonate"])
    assert "carbonate" not in fitted.misfit
    assert "uncalibrated" in caplog.text


@pytest.mark.parametrize("porosity", [0.04, 0.07])
@pytest.mark.parametrize("frame", [DifferentialMedium((0.08,)), Friable(0.4, 9, 0.7)])
def test_gas_is_substituted_in_tight_sand(porosity, frame, caplog):
    options = {"sand": frame, "surface_porosity": porosity}
    logs = make_logs(gas=(0, 0), spread=0.003, step=0.5, **options)
    fitted = avokit.calibrate_template(changed(logs, porosity=None))
    np.testing.assert_allclose(means(fitted)[2], truth(2, **options), atol=0.02)
    assert "do not rely" in caplog.text


def test_sand_denser_than_quartz_gives_gas_almost_no_effect():
    dense = changed(make_logs(gas=(0, 0)), porosity=None, density=np.full(6000, 2.7))
    _, wet, gas = means(avokit.calibrate_template(dense))
    assert np.abs(gas - wet)[2].max() < 0.005


@pytest.mark.parametrize("model", FRAMES)
def test_every_frame_can_be_fitted(model):
    logs = make_logs(base=1300, step=1, spread=0, surface_porosity=0.25)
    fitted = avokit.calibrate_template(logs, frames={"sand": model})
    assert type(fitted.rocks["sand"].frame) is FRAMES[model]
    expected = truth(1, DEPTHS[:1], surface_porosity=0.25)
    np.testing.assert_allclose(means(fitted, DEPTHS[:1])[1], expected, atol=0.02)


def test_a_class_of_ones_own_comes_from_its_code(logs):
    coal = (logs.md_m > 2000) & (logs.md_m < 2030)
    values = {"vp": 2200, "vs": 1050, "density": 1.5, "facies": 7}
    curves = {role: np.where(coal, value, logs.curves[role]) for role, value in values.items()}
    codes = {10: "shale", 11: "brine_sand", 7: "coal"}
    fitted = avokit.calibrate_template(changed(logs, **curves), facies=codes)
    np.testing.assert_allclose(
        fitted.log_elastic("coal", [2015]), log_elastic(2200, 1050, 1.5), atol=0.02
    )


def test_the_trend_bends_at_a_formation_boundary(logs):
    step = np.where(logs.md_m > 1750, 1.15, 1)
    curves = {role: logs.curves[role] * step**power for role, power in (("vp", 1), ("vs", 2))}
    fitted = avokit.calibrate_template(changed(logs, **curves))
    depth = np.array([1600.0, 1900])
    np.testing.assert_allclose(
        means(fitted, depth)[0, 0], truth(0, depth)[0] + np.log([1, 1.15]), atol=0.025
    )


def test_one_odd_pay_bed_neither_fixes_the_mean_nor_tightens_the_scatter():
    logs = make_logs(gas=(0, 0))
    bed = (logs.md_m >= 1500) & (logs.md_m < 1510)
    odd = rock(np.full(len(bed), 2), logs.md_m, 0.024)
    curves = {role: np.where(bed, values, logs.curves[role]) for role, values in odd.items()}
    fitted, depth = avokit.calibrate_template(changed(logs, **curves)), np.array([1505.0])
    usual, seen = (truth(2, depth, extra_porosity=extra)[0, 0] for extra in (0, 0.024))
    assert 0.1 < (means(fitted, depth)[2, 0, 0] - usual) / (seen - usual) < 0.6
    assert np.sqrt(fitted["gas_sand"].covariance[0, 0]) > abs(seen - usual) / 2


def test_a_built_template_gives_fankas_sands():
    """Velocities worked out apart from this package, from the equations of Fanka (2012)."""
    built = avokit.build_template(
        2000,
        ["brine_sand", "gas_sand"],
        porosity={"sand": 0.25},
        clay={"sand": 0},
        water_saturation=0,
        fluids=avokit.Fluids(brine=Fluid(2.91, 1.05), gas=Fluid(0.0407, 0.135)),
        minerals={"sand": avokit.rockphysics.Mineral(38, 44, 2.65)},
        frames={"sand": {"model": "constant_cement", "cement_bulk_gpa": 38}},
    )
    expected = log_elastic([3378.0, 3095.1], [1980.5, 2089.6], [2.25, 2.02125])
    np.testing.assert_allclose(means(built, np.array([2000.0]))[..., 0].T, expected, atol=1e-4)


def test_logs_are_classified_by_bayes_rule(logs, template):
    found, labels = avokit.classify_logs(logs, template), template.label(logs)
    counts = found.confusion(labels)
    assert np.trace(counts) > 0.97 * counts.sum() == 0.97 * len(labels)
    # With no shear log the classes overlap, and Vp/Vs is integrated out.
    unsure = avokit.classify_logs(changed(logs, vs=None), template).probabilities
    sample = np.argmin(unsure.max(0))
    point = log_elastic(*(logs.curves[role][sample] for role in ("vp", "vs", "density")))[::2, 0]
    odds = [
        kind.proportion
        * stats.multivariate_normal.pdf(
            point,
            template.log_elastic(kind.name, logs.md_m[sample])[::2],
            kind.log_covariance[::2, ::2],
        )
        for kind in template.classes
    ]
    np.testing.assert_allclose(unsure[:, sample], odds / np.sum(odds), atol=0.005)


def test_strange_and_unmeasured_samples_are_unclassified(logs, template):
    fast = avokit.classify_logs(changed(logs, vp=2 * logs.curves["vp"]), template)
    assert (fast.index == -1).all()
    bare = avokit.classify_logs(changed(logs, vs=None, density=None), template)
    assert (bare.index == -1).all()
    assert not bare.confusion(template.label(logs)).any()
