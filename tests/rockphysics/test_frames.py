import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from avokit import rockphysics as rp
from avokit.core.errors import InputError

# The minerals and the brine of Fanka (2012).
QUARTZ, CLAY = rp.Mineral(38, 44, 2.65), rp.Mineral(20.9, 6.67, 2.70)
BRINE = rp.Fluid(2.910, 1.050)


def test_packs_match_those_printed_by_fanka():
    assert_allclose(rp.hertz_mindlin(QUARTZ, 0.4, 20), (1.908, 2.789), atol=1e-3)
    # The thesis prints these two the wrong way round.
    assert_allclose(rp.hertz_mindlin(CLAY, 0.6, 20), (0.346, 0.452), atol=1e-3)


@pytest.mark.parametrize(("factor", "dry"), [(1, (4.6113, 5.4027)), (0.5, (3.8462, 2.9133))])
def test_friable_sand(factor, dry):
    assert_allclose(rp.Friable(shear_factor=factor)(QUARTZ, 0.25, 20), dry, atol=1e-4)


def test_saturated_friable_shale():
    shale = rp.saturate(rp.Friable(0.6), CLAY, BRINE, 0.2, 18)
    assert_allclose(shale, (2262.2, 827.0, 2.37), rtol=1e-4)


def test_the_friable_line_runs_from_the_mineral_to_the_pack():
    dry = rp.Friable(coordination=7)(QUARTZ, [0, 0.4], 20)
    assert_allclose(np.transpose(dry), [(38, 44), rp.hertz_mindlin(QUARTZ, 0.4, 20, 7)])
    assert_allclose(rp.saturate(rp.Friable(), QUARTZ, BRINE, 0, 20), rp.velocities(38, 44, 2.65))


def test_sand_under_no_pressure_is_a_suspension():
    sand = rp.saturate(rp.Friable(), QUARTZ, BRINE, 0.3, 0)
    assert_allclose(rp.moduli(*sand), (rp.wood([38, 2.91], [0.7, 0.3]), 0))


@given(st.floats(0.01, 0.4), st.floats(0.05, 0.95), st.floats(0.02, 4))
def test_gassmann_satisfies_its_symmetric_form(porosity, stiffness, fluid):
    dry = stiffness * (1 - porosity) * 38
    wet = rp.gassmann(dry, 38, fluid, porosity)
    assert wet / (38 - wet) == pytest.approx(dry / (38 - dry) + fluid / (porosity * (38 - fluid)))


def test_empty_pores_leave_the_frame_as_it_is():
    assert rp.gassmann(7, 38, 0, 0.25) == 7


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("porosity", "pressure"), [(0.45, 20), (-0.1, 20), (25, 20), (0.2, -1)])
def test_samples_out_of_range_are_nan(porosity, pressure):
    assert np.isnan(rp.saturate(rp.Friable(), QUARTZ, BRINE, porosity, pressure)).all()


def test_critical_porosity_in_per_cent_is_refused():
    with pytest.raises(InputError, match="critical_porosity is 40"):
        rp.Friable(40)


def test_minerals_fluids_and_porosity_broadcast():
    clay, gas = np.array([0, 0.3])[:, None, None], np.array([0, 0.5, 1])[:, None]
    mineral = rp.mix_minerals([QUARTZ, CLAY], [1 - clay, clay])
    fluid = rp.mix_fluids([BRINE, rp.GAS], [1 - gas, gas])
    rock = np.array(rp.saturate(rp.Friable(), mineral, fluid, [0.1, 0.2, 0.3, 0.4], 20))
    assert rock.shape == (3, 2, 3, 4)
    assert_allclose(rock[:, 0, 2, 1], rp.saturate(rp.Friable(), QUARTZ, rp.GAS, 0.2, 20))


def test_a_plain_function_is_a_frame():
    def cemented(mineral, porosity, pressure_mpa):
        return 7.4905, 8.8253

    rock = rp.saturate(cemented, QUARTZ, BRINE, 0.25, 20)
    assert_allclose([rock.vp, rock.vs], [3378.0, 1980.5], atol=0.1)


def test_stiff_and_cemented_sands():
    cement = {"cement_bulk_gpa": 38, "cement_shear_gpa": 44}
    assert_allclose(rp.Stiff()(QUARTZ, 0.25, 20), (11.7706, 12.4695), atol=1e-4)
    assert_allclose(rp.ContactCement(**cement)(QUARTZ, 0.38, 0), (3.7378, 5.1582), atol=1e-4)
    at_contacts = rp.ContactCement(scheme=1, **cement)
    assert_allclose(at_contacts(QUARTZ, 0.38, 0), (9.0985, 12.3831), atol=1e-4)
    sand = rp.saturate(rp.ConstantCement(cement_fraction=0.02, **cement), QUARTZ, BRINE, 0.25, 0)
    assert_allclose(sand[:2], (3378.0, 1980.5), atol=0.06)


def test_cement_counts_in_the_density():
    rock = rp.saturate(rp.ContactCement(cement_density=3.96), QUARTZ, BRINE, 0.35, 20)
    assert rock.density == pytest.approx(0.6 * 2.65 + 0.05 * 3.96 + 0.35 * 1.05)


def test_silty_shale():
    shale = rp.velocities(10, 2, 0.8 * 2.7 + 0.2 * 1.05)
    rock = rp.silty_shale(shale, QUARTZ, 0.75)
    assert_allclose((*rp.moduli(*rock), rock.density), (12.6337, 3.3186, 2.44), atol=1e-4)


def test_murphy_on_both_branches():
    bulk, shear = rp.Murphy()(QUARTZ, [0.2, 0.35, 0.38], 20)
    assert_allclose([bulk, shear], [[15.27, 2.0, 0.2988], [16.7, 2.144, 0.3355]], rtol=3e-4)


def test_the_full_carbonate_line_is_a_rock_of_spherical_pores():
    calcite, porosity = rp.Mineral(95, 34, 2.77), np.linspace(0, 0.3, 4)
    spheres = np.array(rp.KusterToksoz(shape="sphere")(calcite, porosity, 0))
    assert_allclose(rp.CarbonateLine(1)(calcite, porosity, 0), spheres)
    assert_allclose(rp.CarbonateLine(0.5)(calcite, porosity, 0), spheres / 2)
