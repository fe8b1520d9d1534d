"""Against Equinor's rock-physics-open, which works in Pa, kg/m3 and ppm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from avokit import rockphysics as rp

standard = pytest.importorskip("rock_physics_open.equinor_utilities.std_functions")
fluids = pytest.importorskip("rock_physics_open.fluid_models")
sands = pytest.importorskip("rock_physics_open.sandstone_models")
shales = pytest.importorskip("rock_physics_open.shale_models")

QUARTZ, CLAY, WATER = rp.MINERALS["quartz"], rp.MINERALS["clay"], rp.Mineral(2.7, 0, 1.02)
POROSITY = np.linspace(0.02, 0.35, 12)
ONE = np.ones(12)
CELSIUS, MPA = (grid.ravel() for grid in np.meshgrid([20.0, 60, 100, 140], [15.0, 35, 70]))


def si(phase):
    return 1e9 * phase.bulk_gpa * ONE, 1e9 * phase.shear_gpa * ONE, 1e3 * phase.density * ONE


def agree(ours_gpa, theirs_pa, tolerance=1e-9):
    assert np.isfinite(ours_gpa).all()
    assert_allclose(1e9 * np.array(ours_gpa), theirs_pa, rtol=tolerance)


@pytest.mark.parametrize("salinity", [0, 0.035, 0.2])
def test_brine(salinity):
    velocity, density, _ = fluids.brine_properties(CELSIUS, 1e6 * MPA, 1e6 * salinity * ONE)
    ours = rp.brine(CELSIUS, MPA, salinity)
    assert_allclose(1e3 * ours.density, density, rtol=1e-9)
    # It ends on -820 S^2. The values that Bilalova and Fanka print need -1820 S^2.
    assert_allclose(ours.velocity + 1000 * salinity**2, velocity, rtol=1e-9)


@pytest.mark.parametrize("gravity", [0.56, 0.7, 1.0])
def test_gas(gravity):
    _, density, bulk, *_ = fluids.gas_properties(CELSIUS, 1e6 * MPA, gravity * ONE)
    ours = rp.gas(CELSIUS, MPA, gravity)
    agree(ours.bulk_gpa, bulk)
    assert_allclose(1e3 * ours.density, density, rtol=1e-5)  # the gas constant's last digits


@pytest.mark.parametrize(("api", "ratio"), [(19, 0), (40, 0), (25, 40), (40, 90)])
def test_oil(api, ratio):
    surface = 141500 / (api + 131.5) * ONE
    velocity, density, *_ = fluids.oil_properties(
        CELSIUS, 1e6 * MPA, surface, ratio * ONE, 0.7 * ONE, "BW"
    )
    ours = rp.oil(CELSIUS, MPA, api, ratio, 0.7)
    assert_allclose([ours.velocity, 1e3 * ours.density], [velocity, density], rtol=1e-9)


def test_averages():
    shares = [POROSITY, 1 - POROSITY]
    pair = *si(CLAY)[:2], *si(QUARTZ)[:2], POROSITY
    agree([rp.hill(m, shares) for m in ([21, 37], [7, 44])], standard.voigt_reuss_hill(*pair))
    # Its liquid is the Reuss sum over saturations that it does not rescale to add up to one.
    liquid = 2.7e9 * (1 - POROSITY)
    theirs = standard.brie(POROSITY, 4e7 * ONE, 1 - POROSITY, liquid, 0 * ONE, 1e9 * ONE, 3)
    agree(rp.brie(2.7, 0.04, 1 - POROSITY), theirs)


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_hashin_shtrikman(bound):
    phases, shares = (QUARTZ, CLAY, rp.MINERALS["calcite"]), (0.6 * ONE, POROSITY, 0.4 - POROSITY)
    flat = [x for phase, f in zip(phases, shares, strict=True) for x in (*si(phase)[:2], f)]
    ours = rp.hashin_shtrikman([37, 21, 76.8], [44, 7, 32], shares, bound)
    agree(ours, standard.multi_hashin_shtrikman(*flat, mode=bound))


def test_backus():
    layers = rp.Elastic(2400, 1000, 2.3), rp.Elastic(4000, 2300, 2.5)
    vp, vs, *_, density = standard.backus_average(*np.outer(layers, ONE), POROSITY)
    assert_allclose(rp.backus(layers, [POROSITY, 1 - POROSITY]), (vp, vs, density), rtol=1e-9)


def test_friable_sand_and_its_substitution():
    wet = rp.saturate(rp.Friable(coordination=9), QUARTZ, rp.BRINE, POROSITY, 20)
    theirs = sands.friable_model(
        *si(QUARTZ), 2.7e9 * ONE, 1020 * ONE, POROSITY, 2e7 * ONE, 0.4, "ConstVal", 9, 1.0
    )
    assert_allclose((wet.vp, wet.vs, 1e3 * wet.density), theirs[:3], rtol=1e-9)
    gassy = rp.substitute_fluid(wet, POROSITY, QUARTZ, rp.BRINE, rp.GAS)
    bulk = 1e9 * rp.moduli(*wet)[0]
    agree(
        rp.moduli(*gassy)[0], standard.gassmann2(bulk, 2.7e9 * ONE, 4e7 * ONE, POROSITY, 37e9 * ONE)
    )


def test_slip_is_a_factor_on_shear_and_not_a_share_of_contacts():
    poisson = rp.poisson_ratio(37, 44)
    frictionless = (2 - poisson) / (5 - 4 * poisson)
    theirs = standard.hertz_mindlin(*si(QUARTZ)[:2], 0.4, 1e6 * MPA, 0.0, 9)
    agree(rp.hertz_mindlin(QUARTZ, 0.4, MPA, 9, frictionless), theirs)


def test_cement():
    frame = rp.ContactCement(coordination=9, cement_bulk_gpa=21, cement_shear_gpa=7)
    theirs = standard.dvorkin_contact_cement(POROSITY / 4, 0.4, 44e9, 37e9, 7e9, 21e9, 1, 9)
    agree(frame(QUARTZ, 0.4 - POROSITY / 4, 0), theirs)
    theirs = sands.constant_cement_model_dry(*si(QUARTZ)[:2] * 2, POROSITY, 0.03, 0.4, 9, 1.0)
    agree(rp.ConstantCement(cement_fraction=0.03, coordination=9)(QUARTZ, POROSITY, 0), theirs[:2])


@pytest.mark.parametrize("inclusion", [WATER, CLAY], ids=["water", "clay"])
@pytest.mark.parametrize("ratio", [0.05, 0.2, 0.9])
class TestInclusions:
    def test_kuster_toksoz(self, inclusion, ratio):
        share = POROSITY * ratio
        theirs = shales.kuster_toksoz_model(*si(QUARTZ), *si(inclusion), 1 - share, ratio * ONE)
        agree(rp.kuster_toksoz(QUARTZ, inclusion, share, ratio), theirs[:2])

    def test_self_consistent(self, inclusion, ratio):
        share = POROSITY / 2
        theirs = shales.self_consistent_approximation_model(
            *si(QUARTZ), *si(inclusion), 1 - share, 0.8 * ONE, ratio * ONE, 1e-12
        )
        ours = rp.self_consistent([QUARTZ, inclusion], [1 - share, share], [0.8, ratio])
        agree(ours, theirs[:2], 1e-8)

    def test_differential_medium(self, inclusion, ratio):
        theirs = shales.dem_model(*si(QUARTZ), *si(inclusion), POROSITY, ratio * ONE, 1e-10)
        agree(rp.differential_medium(QUARTZ, inclusion, POROSITY, [ratio]), theirs[:2], 1e-5)
