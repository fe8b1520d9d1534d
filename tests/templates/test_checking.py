"""A template is checked against wells made from known rocks."""

import numpy as np
import pytest
from templates.known_rocks import changed, make_logs

from avokit import build_template, calibrate_template, check_template


@pytest.fixture(scope="module")
def logs():
    return make_logs(step=0.5)


@pytest.fixture(scope="module")
def template(logs):
    return calibrate_template(logs)


def test_a_template_suits_other_logs_of_its_rocks(template):
    other = make_logs(gas=(2000, 2100), step=0.4)
    (check,) = check_template(other, template)
    assert check.suits
    assert check.samples == check.confusion.sum() == len(other.md_m)
    assert check.ai_bias == pytest.approx(0, abs=0.005)
    assert np.trace(check.confusion) > 0.95 * check.samples


def test_a_template_of_other_rocks_does_not_suit(logs):
    tight = build_template(1700, porosity={"sand": 0.06, "shale": 0.04})
    (check,) = check_template(logs, tight)
    assert not check.suits
    assert check.ai_bias < -0.1


def test_a_known_bias_is_measured_within_the_interval(logs, template):
    deep = logs.md_m >= 2000
    faster = {role: logs.curves[role] * np.where(deep, np.exp(0.03), 1) for role in ("vp", "vs")}
    for interval_m, bias in (((1000, 1999), 0), ((2000, 2500), 0.03)):
        before, after = check_template([logs, changed(logs, **faster)], template, interval_m)
        assert after.ai_bias - before.ai_bias == pytest.approx(bias, abs=0.003)
    assert after.samples == after.confusion.sum() == deep.sum()


def test_what_cannot_be_checked_is_not_passed(logs, template):
    wells = changed(logs, density=None), changed(logs, density=None, vs=None)
    no_density, sonic_alone = check_template(wells, template)
    assert no_density.suits
    assert np.isnan(no_density.ai_bias)
    assert sonic_alone.samples == 0
    assert not sonic_alone.suits
