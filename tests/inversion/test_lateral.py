"""Lateral coupling lowers the noise, and keeps pinch-outs, faults and fluid contacts sharp."""

import numpy as np
import pytest
from synthetics import Layers, ricker

import avokit
from avokit import AngleStacks, Grid, Horizon, TimeAxis
from avokit.conditioning.lateral.pooling import Pooled, Pooling
from avokit.inversion.plan import Options, plan_inversion
from avokit.inversion.region import invert_region

TIME, COLUMNS = TimeAxis(1000, 4, 150), np.arange(40)
DIP_MS = 2.0 * COLUMNS
BEDS = np.arange(1010, 1520, 23.0)
STRENGTHS = np.random.default_rng(0).normal(size=len(BEDS)) * 0.4


def reflector(times_ms, strength=1.0):
    times, strength = np.broadcast_arrays(times_ms, strength, COLUMNS)[:2]
    return strength[:, None] * ricker(TIME.times_ms - times[:, None])


def layers(late_ms):
    return sum(
        reflector(time + late_ms, strength) for time, strength in zip(BEDS, STRENGTHS, strict=True)
    )


def pooled(section, follow_ms=None):
    """Return the section after pooling and before, with noise, as the mean over rows and stacks."""
    clean = np.broadcast_to(section[None, :, None], (9, 40, 3, TIME.count))
    noisy = clean + 0.2 * np.random.default_rng(1).normal(size=clean.shape)
    stacks = AngleStacks.from_array(noisy, [(0, 10), (10, 20), (20, 30)], TIME)
    surfaces = None if follow_ms is None else np.broadcast_to(1200 + follow_ms[:, None], (9, 40, 1))
    result = Pooled(stacks, Pooling.estimate(stacks, surfaces), surfaces).read(stacks.grid.whole)
    return result.amplitude[..., 10:-10], clean[..., 10:-10]


def smear(result, clean):
    """Return the largest error that all rows and stacks share."""
    return np.abs((result - clean).mean((0, 2))).max()


@pytest.fixture(params=["horizons", "seismic dips"])
def guide(request):
    return lambda late_ms: late_ms if request.param == "horizons" else None


def test_noise_falls_along_dipping_layers(guide):
    result, clean = pooled(layers(DIP_MS), guide(DIP_MS))
    assert np.std(result - clean) < 0.25 * 0.2


def test_a_pinch_out_stays_sharp(guide):
    sand = reflector(1250 + DIP_MS, COLUMNS < 20) - reflector(1265 + DIP_MS, COLUMNS < 20)
    assert smear(*pooled(layers(DIP_MS) + sand, guide(DIP_MS))) < 0.15  # plain smoothing gives 0.6


def test_a_fault_that_the_horizons_miss_stays_sharp(guide):
    assert smear(*pooled(2 * layers(DIP_MS + 14 * (COLUMNS >= 20)), guide(DIP_MS))) < 0.2


def test_a_flat_contact_across_dipping_layers_keeps_its_time_and_strength(guide):
    contact = reflector(1300.0, 1.5)
    result, clean = pooled(layers(DIP_MS) + contact, guide(DIP_MS))
    found = (result - clean).mean((0, 1, 2)) + contact[0, 10:-10]
    assert TIME.times_ms[10 + found.argmax()] == 1300
    assert found.max() > 0.93 * 1.5


def test_the_range_follows_the_data():
    generator = np.random.default_rng(0)
    along_columns = np.broadcast_to(generator.normal(size=(20, 1, 3, 150)), (20, 20, 3, 150))
    from scipy.ndimage import gaussian_filter1d

    geology = gaussian_filter1d(along_columns, 1.5, axis=0) * 4
    stacks = AngleStacks.from_array(
        geology + 0.3 * generator.normal(size=geology.shape), [(0, 1), (1, 2), (2, 3)], TIME
    )
    across, along = Pooling.estimate(stacks, np.full((20, 20, 1), 1200.0)).range_bins
    assert across < 1
    assert along == 4


@pytest.mark.parametrize("with_horizon", [True, False])
def test_any_region_alone_gives_the_result_of_the_whole(with_horizon):
    rocks = Layers()
    stacks = rocks.stacks(noise=1.0, shape=(24, 24))
    rows, columns = np.indices((24, 24)).reshape(2, -1) + 1.0
    horizons = [Horizon("H", 1200 + 0.1 * rows, rows, columns)] if with_horizon else []
    tie = avokit.tie_wells([rocks.well(inline=12, crossline=12)], stacks)
    background = avokit.build_background(tie, Grid.regular(24, 24, 25), horizons)
    whole = avokit.invert(stacks, tie, background, window_ms=(1100, 1400))
    alone = avokit.invert(stacks, tie, background, window_ms=(1100, 1400), lateral=False)
    assert whole.log_elastic.std((0, 1)).mean() < 0.6 * alone.log_elastic.std((0, 1)).mean()
    region = slice(10, 13), slice(2, 9)
    plan = plan_inversion(stacks, tie, background, whole.time, Options())
    part = invert_region(plan, stacks, background, region)
    np.testing.assert_allclose(part.log_elastic, whole.log_elastic[region], atol=2e-5)
    np.testing.assert_allclose(
        part.realisation(3).log_elastic, whole.realisation(3).log_elastic[region], atol=2e-5
    )
