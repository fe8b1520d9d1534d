import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from avokit import InputError
from avokit import petrophysics as pp
from avokit.petrophysics.clay import CLAY_METHODS

MD = 1000 + 0.15 * np.arange(2000)


def noisy(level, share, seed):
    return level * (1 + share * np.random.default_rng(seed).standard_normal(len(MD)))


def test_printed_values():
    assert pp.clay_volume(58, 19, 165) == pytest.approx(0.27, abs=0.005)  # Kristensen
    assert pp.density_porosity(2.212, 2.71, 1.05) == pytest.approx(0.30)
    assert pp.archie([0.3125, 1.25, 0.1], 0.4, 0.05) == pytest.approx([1, 0.5, 1])
    assert pp.resistivity_at(0.1, 18.5, 58.5) == pytest.approx(0.05)
    assert pp.neutron_density_porosity([0.1, 0.3], [0.7, 0.2]) == pytest.approx([0.5, 0.25])


@pytest.mark.parametrize(
    ("method", "halfway"), list(zip(CLAY_METHODS, [0.5, 0.2162, 0.33, 0.25, 0.3072], strict=True))
)
def test_clay_laws_run_from_clean_to_shale(method, halfway):
    clay = pp.clay_volume([0, 20, 70, 120, 900, np.nan], 20, 120, method)
    assert clay == pytest.approx([0, 0, halfway, 1, 1, np.nan], abs=0.0101, nan_ok=True)
    assert clay[2] == pytest.approx(halfway, abs=1e-4)


@given(st.floats(0, 0.9), st.floats(0, 1), st.booleans())
def test_thomas_stieber_recovers_the_rock_it_is_given(laminae, share, in_pores):
    dispersed = in_pores * share * 0.3 * (1 - laminae)
    structural = (not in_pores) * share * 0.7 * (1 - laminae)
    pores = 0.3 * (1 - laminae) - dispersed + 0.12 * (dispersed + structural)
    found = pp.thomas_stieber(laminae + dispersed + structural, pores + 0.12 * laminae, 0.3, 0.12)
    assert found == pytest.approx((laminae, dispersed, structural, pores / (1 - laminae)), abs=1e-9)


def test_pickett_finds_water_and_exponent():
    porosity = np.linspace(0.08, 0.3, len(MD))
    fit = pp.fit_pickett(noisy(0.05 / porosity**1.8, 0.05, 0), noisy(porosity, 0.03, 1))
    assert fit[:2] == pytest.approx((0.05, 1.8), rel=0.02)
    with pytest.raises(InputError, match="cannot find m"):
        pp.fit_pickett(porosity, porosity)


def test_despiking_keeps_thin_beds():
    vp, density = noisy(3000, 0.01, 0), noisy(2.3, 0.005, 1)
    vp[300:302] = 1800  # a cycle skip
    vp[600:602], density[600:602] = 5000, 2.6  # a stringer that two tools see
    vp[900:906] = 5000  # wider than a spike
    mended, spikes = pp.despike(MD, vp, [density])
    assert np.flatnonzero(spikes).tolist() == [300, 301]
    assert mended[300] == pytest.approx(3000, rel=0.03)
    assert not pp.despike(MD * 10, vp)[1].any()


def test_a_change_of_bit_is_no_washout():
    caliper = np.where(MD < 1150, 12.25, 8.5) + noisy(0.1, 0.5, 0)
    caliper[1500:1560] += 4
    assert np.flatnonzero(pp.hole_enlargement(MD, caliper) > 2).tolist() == list(range(1500, 1560))


def test_gaps_follow_a_guide_and_ends_stay_open():
    truth = 2.3 + 0.1 * np.sin(MD)
    log = truth.copy()
    log[:5] = log[100:200] = log[500:1500] = np.nan
    filled = pp.bridge_gaps(MD, log, 20, guide=0.8 * truth)
    assert filled[100:200] == pytest.approx(truth[100:200])
    assert np.isnan(filled).sum() == 1005


def test_pressure_under_uniform_rock():
    depth = np.arange(-10.0, 1101)
    result = pp.pressures(depth, np.where(depth >= 0, 2.1, np.nan), 113)
    assert result.effective[[510, 1110]] == pytest.approx([5.25, 11.55], abs=0.005)  # Bilalova
    assert result.pore[10] == pytest.approx(1.15, abs=0.01)
    assert np.isnan(result.overburden[:10]).all()


def test_unlogged_overburden_matches_compacting_rock():
    depth = np.arange(0.0, 3000)
    density = 2.65 - 1.62 * 0.5 * np.exp(-depth / 2000)
    whole, part = (pp.pressures(depth[k:], density[k:], 0).effective[-1] for k in (0, 2000))
    assert part == pytest.approx(whole, rel=0.01)


def test_compaction_ignores_streaks():
    depth = np.arange(500.0, 2500)
    porosity = 0.45 * np.exp(-0.3 * depth / 1000)
    porosity[::15] = 0.02
    assert pp.fit_compaction(depth, porosity) == pytest.approx((0.45, 0.3), rel=0.01)


def test_net_pay_by_zone_is_vertical_and_skips_missing_rows():
    md = np.r_[0:100.5:0.5, 150:200.5:0.5]
    clay, water = np.where(md < 20, 0.9, 0.1), np.where(md < 60, 0.25, 1)
    tops = {"Sand": 19.75, "Deep": 900}
    above, sand, whole = pp.net_pay(md, clay, md * 0 + 0.2, water, tvd_m=md / 2, tops=tops)
    assert (above.name, above.net_m, above.pay_m) == ("Above Sand", 0, 0)
    assert (sand.pay_m, sand.hydrocarbon_column_m, sand.pay_saturation) == pytest.approx(
        (20, 3, 0.25)
    )
    assert (whole.gross_m, whole.undecided_m) == pytest.approx((100, 24.5))


def test_core_porosities_agree():
    # 10 cm3 of quartz rock with 2 cm3 of pores, weighed in water.
    assert pp.buoyancy_porosity(21.2, 23.2, 13.2) == pytest.approx(0.2)
    assert pp.pycnometer_porosity(2.12, 2.65) == pytest.approx(0.2)
    assert pp.plug_velocity(30, 12, 2) == pytest.approx(3000)


def test_onset_is_the_start_of_the_signal_not_its_end():
    lag = np.arange(2000) - np.array([[100], [700], [1800]])
    traces = np.where((lag >= 0) & (lag < 150), np.sin(lag / 3), 0)
    assert pp.aic_onset(traces + noisy(0.02, 1, 0)) == pytest.approx([100, 700, 1800], abs=2)
    assert pp.aic_onset(np.zeros(100)) == -1
