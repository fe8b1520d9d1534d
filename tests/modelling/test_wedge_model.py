import numpy as np
import pytest
from scipy import ndimage, special

from avokit.core.elastic import ElasticCubes
from avokit.core.errors import InputError
from avokit.core.time import TimeAxis
from avokit.modelling.wedge import Rock, WedgeDefinition, make_wedge
from avokit.modelling.wedge_measures import measure_wedge
from avokit.wells.timed import time_wells


def ricker(time_ms, frequency_hz):
    squared = (np.pi * frequency_hz * time_ms / 1000) ** 2
    return (1 - 2 * squared) * np.exp(-squared)


def blurred_truth(wedge, blur_ms=0.1, delay_ms=0, strength=1):
    """What a perfect inversion would give, with a Gaussian blur and any other flaw."""
    time = TimeAxis(wedge.top_ms - 30, 0.1, 1000)
    below_top = time.times_ms - wedge.top_ms - delay_ms
    sand = special.ndtr(below_top / blur_ms) - special.ndtr(
        (below_top - wedge.thickness_ms[:, None]) / blur_ms
    )
    values = wedge.log_elastic[:, :1] + np.diff(wedge.log_elastic) * (strength * sand)[:, None]
    return ElasticCubes(values[None], wedge.stacks.grid, time)


@pytest.fixture(scope="module")
def wedge():
    return make_wedge()


@pytest.mark.parametrize("fluid", ["brine", "gas"])
def test_traces_are_two_rickers_with_the_coefficients_of_one_ray_parameter(fluid):
    from pylops.avo.avo import zoeppritz_element

    angles = (0, 20, 45, 55)
    wedge = make_wedge(WedgeDefinition(fluid, angles_deg=angles, noise=0, dt_ms=4))
    shale, sand = wedge.definition.rocks
    # The base is the top seen from below, which is another element of its scattering matrix.
    top, base = (
        np.real(zoeppritz_element(*shale, *sand, np.array(angles, float), element))[:, None]
        for element in ("PdPu", "PuPd")
    )
    lag = wedge.stacks.time.times_ms - wedge.top_ms
    expected = top * ricker(lag, 30) + base * ricker(lag - wedge.thickness_ms[1:, None, None], 30)
    assert wedge.thickness_ms[1] == 0.5  # an eighth of a sample
    np.testing.assert_allclose(wedge.stacks.amplitude[0, 1:], expected, atol=2e-6)


def test_no_bed_is_silent_but_not_muted():
    stacks = make_wedge(WedgeDefinition(noise=0)).stacks
    assert not stacks.amplitude[0, 0].any()
    assert stacks.fold.all()


@pytest.mark.parametrize("phase_deg", [0, 60, -90, 180])
def test_the_stated_wavelet_is_the_one_in_the_traces(phase_deg):
    wedge = make_wedge(WedgeDefinition(phase_deg=phase_deg, angles_deg=(0, 30), noise=0))
    shale, sand = np.exp(wedge.log_elastic[0])
    lag = wedge.stacks.time.times_ms - wedge.top_ms
    spikes = (sand - shale) / (sand + shale) * (1.0 * (lag == 0) - (lag == 40))
    expected = ndimage.convolve1d(spikes, wedge.wavelet.amplitude)
    np.testing.assert_allclose(wedge.stacks.amplitude[0, -1, 0], expected, atol=2e-4)


def test_hydrocarbons_soften_and_lighten_the_sand_but_keep_its_shear_modulus():
    vp, vs, density = np.array([WedgeDefinition(f).rocks[1] for f in ("brine", "oil", "gas")]).T
    assert (np.diff([vp * density, vp / vs, density]) < 0).all()
    np.testing.assert_allclose(density * vs**2, density[0] * vs[0] ** 2)
    assert density[0] == pytest.approx(0.75 * 2.65 + 0.25 * 1.02)


def test_noise_has_its_stated_level_and_follows_the_seed():
    clean, first, again, other = (
        make_wedge(WedgeDefinition(noise=noise, seed=seed, max_thickness_ms=100))
        for noise, seed in ((0, 1), (0.2, 1), (0.2, 1), (0.2, 2))
    )
    top = clean.stacks.amplitude[0, -1, :, clean.stacks.time.times_ms == clean.top_ms]
    noise = first.stacks.amplitude - clean.stacks.amplitude
    assert noise.std() == pytest.approx(0.2 * np.sqrt(np.mean(top**2)), rel=1e-3)
    assert np.array_equal(first.stacks.amplitude, again.stacks.amplitude)
    assert not np.array_equal(first.stacks.amplitude, other.stacks.amplitude)


def test_the_well_meets_the_thickest_bed_in_time_and_depth(wedge):
    (well,) = time_wells([wedge.well], wedge.stacks.grid)
    sand = wedge.definition.rocks[1]
    inside = well.curves["density"] == sand.density
    np.testing.assert_allclose(well.twt_ms[inside][[0, -1]], [2000, 2040], atol=0.06)
    assert np.ptp(well.md_m[inside]) == pytest.approx(40 * wedge.metres_per_ms, abs=0.15)
    np.testing.assert_allclose(well.curves["vp"][inside], sand.vp, rtol=1e-4)
    np.testing.assert_allclose(well.crossline, wedge.stacks.grid.crosslines[-1])


@pytest.mark.parametrize(
    ("fluid", "frequency_hz", "dt_ms"), [("gas", 30, 2), ("oil", 15, 8), ("brine", 55, 1)]
)
def test_tuning_is_where_kallweit_and_wood_put_it(fluid, frequency_hz, dt_ms):
    wedge = make_wedge(WedgeDefinition(fluid, frequency_hz=frequency_hz, dt_ms=dt_ms))
    tuning_ms = measure_wedge(wedge, blurred_truth(wedge)).tuning_thickness_ms
    # Their 2.6 is 2 pi / sqrt(6) = 2.565, rounded.
    assert tuning_ms == pytest.approx(1000 / (2.6 * frequency_hz), rel=0.02)
    assert tuning_ms == pytest.approx(1000 * np.sqrt(6) / (2 * np.pi * frequency_hz), rel=0.003)


def test_tuning_adds_the_side_lobe_to_the_peak():
    wedge = make_wedge(WedgeDefinition(angles_deg=(0, 30)))
    tuned, apart = wedge.tuning_curve(np.array([13.0, 100.0]))[:, 0]
    assert tuned / apart == pytest.approx(1 + 2 * np.exp(-1.5), rel=1e-3)


def test_the_truth_is_recovered_down_to_the_first_bed(wedge):
    measures = measure_wedge(wedge, blurred_truth(wedge))
    np.testing.assert_allclose(measures.apparent_thickness_ms, wedge.thickness_ms, atol=0.02)
    np.testing.assert_allclose(measures.properties[-1], np.exp(wedge.log_elastic[:, 1]), rtol=1e-3)
    assert measures.thinnest_bed_ms == wedge.thickness_ms[1]


def test_blur_sets_the_thinnest_bed(wedge):
    measures = measure_wedge(wedge, blurred_truth(wedge, blur_ms=2))
    # A Gaussian holds half of its area within 0.674 sigma: no thinner bed reaches half way.
    assert np.array_equal(measures.apparent_thickness_ms > 0, wedge.thickness_ms > 2 * 0.674 * 2)
    # Each edge leaks sigma / sqrt(2 pi) of sand out of the bed, and into one period of shale.
    leak_ms = 2 / np.sqrt(2 * np.pi)
    limit_ms = 2 * leak_ms / (0.25 - leak_ms * 30 / 1000)
    assert limit_ms <= measures.thinnest_bed_ms < limit_ms + 0.5


@pytest.mark.parametrize("flaw", [{"strength": 0.7}, {"strength": -1}, {"delay_ms": 20}])
def test_a_weak_reversed_or_misplaced_bed_is_not_recovered(wedge, flaw):
    measures = measure_wedge(wedge, blurred_truth(wedge, **flaw))
    assert measures.thinnest_bed_ms is None
    assert measures.recovered_range_ms is None


def test_one_failure_disqualifies_all_thinner_beds(wedge):
    strength = np.where(wedge.thickness_ms == 30, 0.5, 1)[:, None]
    measures = measure_wedge(wedge, blurred_truth(wedge, strength=strength))
    assert measures.thinnest_bed_ms == 30.5
    assert measures.recovered_range_ms == (0.5, 29.5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fluid": "water"}, "brine, oil, gas"),
        ({"porosity": 25}, "porosity is 25"),
        ({"noise": float("nan")}, "noise is nan"),
        ({"frequency_hz": 60, "dt_ms": 4}, "aliased"),
        ({"max_thickness_ms": 10}, "pass tuning"),
        ({"angles_deg": (10,)}, "two or more"),
        ({"angles_deg": (30, 10)}, "ascending"),
        ({"sand": Rock(2.4, 1.6, 2.1)}, "m/s"),
        ({"sand": Rock(2700, 1250, 2.35)}, "no bed"),
        ({"sand": Rock(5400, 3000, 2.6)}, "critical angle of 30.0"),
    ],
)
def test_a_bad_definition_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        WedgeDefinition(**settings)
