import numpy as np
import pytest

from avokit import invert_wedge
from avokit.modelling import WedgeDefinition, make_wedge


@pytest.fixture(scope="module")
def wedge():
    return make_wedge(WedgeDefinition(fluid="gas", angles_deg=(5, 15, 25, 35, 45)))


@pytest.fixture(scope="module")
def default(wedge):
    return invert_wedge(wedge)


def errors(result):
    """RMS error of ln AI, ln Vp/Vs and ln density over the beds thicker than tuning."""
    measures = result.measures
    thick = measures.thickness_ms > measures.tuning_thickness_ms
    error = np.log(measures.properties[thick]) - result.wedge.log_elastic[:, 1]
    return np.sqrt(np.mean(error**2, 0))


def test_zoeppritz_beats_aki_richards_on_gas_at_far_angles(wedge, default):
    exact = invert_wedge(wedge, physics="zoeppritz")
    np.testing.assert_array_less(errors(exact), 0.7 * errors(default))


def test_blocky_beats_the_default_on_a_sharp_bed(wedge, default):
    blocky = invert_wedge(wedge, blocky=True)
    np.testing.assert_array_less(errors(blocky), 0.7 * errors(default))
    assert blocky.measures.thinnest_bed_ms <= default.measures.thinnest_bed_ms
