"""The tables that Thorsen (2001) prints, in m/s, and the inversion of such tables for clay."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from avokit import rockphysics as rp
from avokit.core.errors import InputError

CLAY, POROSITY = np.linspace(0, 1, 6), np.linspace(0, 0.28, 8)
ZONE_1_VP = [
    [4953, 3942, 3331, 2904, 2593, 2365, 2198, 2071],
    [3467, 2985, 2660, 2423, 2247, 2113, 2010, 1927],
    [2917, 2582, 2359, 2199, 2078, 1984, 1909, 1848],
    [2595, 2336, 2170, 2052, 1964, 1894, 1837, 1790],
    [2380, 2167, 2036, 1946, 1879, 1826, 1782, 1745],
    [2224, 2044, 1936, 1865, 1813, 1772, 1738, 1709],
]
ZONE_1_VS = [
    [2794, 1677, 1032, 636, 388, 231, 134, 75],
    [1535, 960, 604, 376, 230, 137, 80, 44],
    [1195, 754, 476, 297, 181, 108, 62, 34],
    [1023, 647, 409, 255, 155, 92, 53, 29],
    [916, 581, 367, 229, 139, 82, 47, 25],
    [843, 535, 338, 210, 127, 74, 42, 22],
]
ZONE_5_VP = [
    [5405, 4575, 3971, 3504, 3125, 2814, 2559, 2354],
    [4455, 3824, 3367, 3017, 2735, 2505, 2318, 2168],
    [3892, 3304, 2913, 2629, 2411, 2240, 2106, 1999],
    [3509, 3000, 2666, 2429, 2250, 2112, 2003, 1918],
    [3228, 2761, 2465, 2261, 2113, 2000, 1913, 1845],
    [3011, 2587, 2322, 2144, 2016, 1921, 1849, 1792],
]
ZONE_5_VS = [
    [3352, 2490, 1868, 1407, 1059, 793, 589, 432],
    [2710, 2024, 1526, 1154, 871, 654, 486, 357],
    [2343, 1670, 1206, 875, 632, 453, 321, 223],
    [2100, 1500, 1085, 788, 570, 409, 289, 201],
    [1923, 1359, 974, 700, 502, 356, 249, 170],
    [1789, 1266, 907, 653, 468, 332, 232, 159],
]
SAND, SOFT_CLAY = rp.Mineral(38, 30, 2.67), rp.Mineral(9, 1.6, 2.25)
TABLE = rp.ClayTable(CLAY, POROSITY, ZONE_5_VP, ZONE_5_VS)
PEAKED = rp.ClayTable([0, 0.1, 0.2], [0.2, 0.3], *[[[2600] * 2, [2800] * 2, [2400] * 2]] * 2)
PLANE = rp.ClayTable.from_model(
    lambda clay, pores: rp.Elastic(5000 - 2000 * clay - 6000 * pores, 2000 + 0 * clay, 2.3),
    CLAY,
    [0, 0.4],
)


def solid(sand, clay, share):
    shares = [1 - share, share]
    return rp.Mineral(
        rp.reuss([sand.bulk_gpa, clay.bulk_gpa], shares),
        rp.reuss([sand.shear_gpa, clay.shear_gpa], shares),
        rp.voigt([sand.density, clay.density], shares),
    )


def shale(sand, clay, share, spectrum):
    frame = rp.DifferentialMedium((1, 0.1, 0.01, 0.001), spectrum)
    return frame.isolated(solid(sand, clay, share[:, None]), rp.Fluid(2.75, 1.025), POROSITY)


def test_zone_1():
    rock = shale(rp.Mineral(38, 21, 2.69), SOFT_CLAY, CLAY, (0.6, 0.15, 0.15, 0.1))
    assert_allclose(rock.vp, ZONE_1_VP, atol=7)
    assert_allclose(rock.vs, ZONE_1_VS, atol=7)


@pytest.mark.parametrize(
    ("rows", "spectrum"),
    [
        (slice(0, 2), (0.72, 0.15, 0.08, 0.05)),
        (slice(2, 4), (0.70, 0.14, 0.10, 0.06)),
        (slice(4, 6), (0.68, 0.13, 0.13, 0.06)),
    ],
)
def test_zone_5(rows, spectrum):
    rock = shale(SAND, rp.Mineral(12, 8, 2.5), CLAY[rows], spectrum)
    assert_allclose(rock.vp, ZONE_5_VP[rows], atol=7)
    assert_allclose(rock.vs, ZONE_5_VS[rows], atol=7)


@pytest.mark.parametrize(
    ("structural_clay", "vp", "vs"),
    [
        (0, [2700.1, 2658.5, 2613.2, 2563.5], [1785.5, 1758.0, 1726.9, 1691.8]),
        (0.01, [2575.4, 2533.2, 2487.3, 2437.0], [1690.5, 1662.4, 1630.8, 1594.9]),
        (0.02, [2477.3, 2434.6, 2388.3, 2337.7], [1616.5, 1587.9, 1555.8, 1519.4]),
        (0.03, [2391.8, 2348.8, 2302.4, 2251.8], [1553.1, 1524.1, 1491.7, 1454.9]),
    ],
    ids=["C 0.03", "C 0.05", "C 0.06", "C 0.07"],
)
def test_zone_10(structural_clay, vp, vs):
    frame = rp.FilledCement(
        critical_porosity=0.39,
        cement_share=0.01,
        coordination=8,
        cement_bulk_gpa=9,
        cement_shear_gpa=1.6,
        cement_density=2.25,
    )
    grain = solid(SAND, SOFT_CLAY, structural_clay)
    rock = frame.isolated(grain, rp.Fluid(1.42, 0.85), [0.24, 0.27, 0.30, 0.33])
    assert_allclose(rock.vp, vp, atol=2)
    assert_allclose(rock.vs, vs, atol=2)


def test_filling_starts_from_the_cemented_pack():
    frame = rp.FilledCement(cement_share=0.1, coordination=9)
    bulk, shear = frame(rp.Mineral(38, 44, 2.65), [0.36, 0.2, 0, 0.37], 20)
    assert_allclose(bulk, [9.3354, 14.7798, 21.6230, np.nan], atol=1e-4)
    assert_allclose(shear, [11.7085, 18.2588, 24.6443, np.nan], atol=1e-4)


def test_interpolation_in_zone_11():
    vp = [[2540, 2381], [2301, 2181]]
    table = rp.ClayTable([0.4, 0.6], [0.08, 0.12], vp, vp)
    assert table.invert(2350, 0.1).clay == pytest.approx(0.5007, abs=1e-4)
    assert table.predict(0.5, 0.1)[0] == pytest.approx(2350.75)


@given(st.floats(0, 1), st.floats(0, 0.28))
def test_inversion_undoes_prediction(clay, porosity):
    estimate = TABLE.invert(TABLE.predict(clay, porosity)[0], porosity)
    assert_allclose(estimate, (clay, 0, 0, 0), atol=1e-7)


def test_off_the_table(caplog):
    vp, porosity = [6000, 1000, 1999, np.nan], [0.1, 0.1, 0.35, 0.1]
    dropped = TABLE.invert(vp, porosity)
    assert np.isnan(dropped.clay).all()
    assert_array_equal(dropped.off_table, [1, 1, 1, np.nan])
    assert "3 of 4 samples are set to NaN" in caplog.text
    assert_allclose(TABLE.invert(vp, porosity, off_table="nearest").clay, [0, 1, 0.4, np.nan])
    assert "3 of 4 samples are doubtful" in caplog.text


@pytest.mark.parametrize(("policy", "clay"), [("nan", np.nan), ("least", 0.05), ("most", 0.125)])
def test_an_inverse_that_is_not_unique(policy, clay):
    estimate = PEAKED.invert([2700, 2500, 2800], 0.25, ambiguous=policy)
    assert_allclose(estimate.clay, [clay, 0.175, 0.1])
    assert_array_equal(estimate.ambiguous, [1, 0, 0])


def test_nothing_is_interpolated_into_a_missing_cell():
    vp = [[3000, 2800, 0], [2600, 2400, 2200]]
    table = rp.ClayTable([0, 0.5], [0.2, 0.3, 0.4], vp, vp)
    assert_allclose(table.predict(0.25, [0.3, 0.31])[0], [2600, np.nan])
    assert_allclose(table.invert(2600, [0.3, 0.31]).clay, [0.25, np.nan])


def test_monte_carlo_matches_the_exact_errors_of_a_plane():
    estimate = PLANE.invert(2800, 0.2, [50, 0, 50], [0, 0.02, 0.02])
    assert_allclose(estimate.clay, 0.5)
    assert_allclose(estimate.std, [0.025, 0.06, 0.065], rtol=0.03)


def test_draws_off_the_table_are_counted():
    estimate = PLANE.invert([3750, 3900], 0.2, 50)  # one sigma inside and two outside
    assert_allclose(estimate.off_table, [0.159, 0.977], atol=0.03)
    assert_array_equal(np.isnan(estimate.clay), [False, True])


def test_a_cube_is_seeded_and_the_same_in_tiles():
    vp = np.linspace(2500, 3300, 24).reshape(2, 3, 4)
    whole = TABLE.invert(vp, 0.1, 50, 0.02, seed=3)
    assert_array_equal(whole.std[1], TABLE.invert(vp[1], 0.1, 50, 0.02, seed=3).std)
    assert (whole.std != TABLE.invert(vp, 0.1, 50, 0.02, seed=4).std).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rp.ClayTable(CLAY, 100 * POROSITY, ZONE_5_VP, ZONE_5_VS), "rising fractions"),
        (lambda: rp.ClayTable(POROSITY, CLAY, ZONE_5_VP, ZONE_5_VS), "must be .clay, porosity"),
        (lambda: rp.ClayTable(CLAY, POROSITY, TABLE.vp / 1000, TABLE.vs / 1000), "in m/s"),
        (lambda: TABLE.invert(3000, 0.1, off_table="clip"), "'nearest'"),
        (lambda: TABLE.invert(3000, 0.1, -50), "no negative error"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
