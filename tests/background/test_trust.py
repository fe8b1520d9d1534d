"""Wells that contradict the others lose weight, and wells in other geology do not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from synthetics import Layers

import avokit
from avokit import Cube, InputError

LAYERS = Layers()
STACKS = LAYERS.stacks(shape=(1, 81))
GRID = STACKS.grid
INSIDE = STACKS.time.samples_within(900, 1700)
WINDOW = (1350, 2050)


@pytest.fixture(scope="module")
def line():
    """Four wells with the same logs, 500 m apart."""
    wells = [LAYERS.well(name, crossline=1 + 20 * k) for k, name in enumerate("ABCD")]
    return avokit.tie_wells(wells, STACKS, max_shift_ms=0)


def changed(tie, name, **factors):
    """Return the tie with curves of one well scaled, by numbers or by functions of time."""

    def change(well):
        curves = dict(well.curves)
        for role, factor in factors.items() if well.name == name else ():
            curves[role] = curves[role] * (factor(well.twt_ms) if callable(factor) else factor)
        return replace(well, curves=curves, blind=False)

    return replace(tie, ties=tuple(replace(one, well=change(one.well)) for one in tie.ties))


def only(tie, names):
    return replace(tie, ties=tuple(one for one in tie.ties if one.well.name in names))


def wild(twt_ms):
    noise = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=len(twt_ms)), 20)
    return np.exp(0.3 * noise / noise.std())


def weights(model):
    return np.array([list(well.values()) for well in model.well_weights.values()])


def test_a_wrong_log_loses_weight_by_degrees_and_the_wells_other_logs_keep_theirs(line, caplog):
    found = [
        weights(avokit.build_background(changed(line, "B", vs=factor), GRID))
        for factor in (0.95, 0.92, 0.89, 0.8)
    ]
    # The limit is 0.07 in the logarithm, and the weight falls as the fourth power beyond it.
    assert [one[1, 1] for one in found] == pytest.approx([1, 0.50, 0.13, 0.01], abs=0.01)
    assert np.count_nonzero(found[-1] < 1) == 1
    assert "Well B's Vp/Vs runs +25 %" in caplog.text
    assert "background is 0.01" in caplog.text


@pytest.mark.parametrize("method", ["kriging", "inverse_distance"])
def test_a_wrong_density_stays_out_of_the_model_and_its_error(line, method):
    clean, spoilt = (
        avokit.build_background(tie, GRID, interpolation=method)
        for tie in (only(line, "ABD"), changed(line, "C", density=0.88))
    )
    np.testing.assert_allclose(spoilt.read().log_elastic, clean.read().log_elastic, atol=0.003)
    # The errors of AI and density are those of the other three wells alone.
    errors = [np.sqrt(np.diag(model.error_covariance))[[0, 2]] for model in (spoilt, clean)]
    np.testing.assert_allclose(*errors, rtol=0.05)


def test_where_a_wrong_log_is_the_only_one_the_trend_serves():
    wells = [
        LAYERS.well(name, span_ms=(800, 1300), crossline=k) for name, k in (("A", 1), ("C", 41))
    ]
    tie = avokit.tie_wells([*wells, LAYERS.well("B", crossline=21)], STACKS, max_shift_ms=0)
    model = avokit.build_background(changed(tie, "B", density=0.8), GRID).read()
    np.testing.assert_allclose(model.density.values[0, :, INSIDE], 2.3, rtol=0.03)


def test_a_lateral_trend_keeps_its_weight(line):
    for step, name in enumerate("ABCD"):
        line = changed(line, name, density=1.05**step, vs=1.12**step)
    for names in ("ABC", "ABCD"):
        assert weights(avokit.build_background(only(line, names), GRID)).min() == 1


@pytest.mark.parametrize("thickness_ms", [60, 600])
def test_gas_or_a_thick_body_in_one_well_keeps_its_weight(line, thickness_ms):
    def body(factor):
        return lambda twt_ms: np.where(np.abs(twt_ms - 1450) < thickness_ms / 2, factor, 1)

    model = avokit.build_background(changed(line, "B", vp=body(0.8), density=body(0.87)), GRID)
    assert weights(model).min() == 1
    assert min(model.prior_weights["B"].values()) == 1


def test_harder_rock_that_every_log_shows_keeps_its_weight(line, caplog):
    harder = changed(line, "B", vp=1.2, vs=1.32, density=1.2**0.25)
    assert weights(avokit.build_background(harder, GRID)).min() == 1
    assert "keeps its weight" in caplog.text


def test_two_wells_cannot_outvote_each_other(line, caplog):
    model = avokit.build_background(only(changed(line, "B", vs=0.8), "AB"), GRID)
    assert weights(model).min() == 1
    assert caplog.text.count("Two wells cannot show which is wrong") == 1


def test_predicted_logs_cannot_outvote_a_measured_one(line):
    def without_shear(well):
        return replace(
            well, measured={**well.measured, "vs": well.measured["vs"] & (well.name == "B")}
        )

    ties = [replace(one, well=without_shear(one.well)) for one in changed(line, "B", vs=0.8).ties]
    assert weights(avokit.build_background(replace(line, ties=ties), GRID)).min() == 1


def test_weights_can_be_given(line):
    spoilt = changed(line, "B", density=0.88)
    clean = avokit.build_background(line, GRID).read().density.values[0, 20, INSIDE]
    for given, factor in ((1, 0.88), ({"density": 1}, 0.88), (0, 1)):
        model = avokit.build_background(spoilt, GRID, well_weights={"B": given})
        found = model.read().density.values[0, 20, INSIDE]
        np.testing.assert_allclose(found / clean, factor, rtol=0.015)
    for given, words in (
        ({"E": 1}, "names E"),
        ({"B": 2}, "from 0 to 1"),
        ({"B": {"vs": 0}}, "ai, vpvs, density"),
        (dict.fromkeys("ABCD", 0), "no well with any weight"),
    ):
        with pytest.raises(InputError, match=words):
            avokit.build_background(line, GRID, well_weights=given)


def test_a_wrong_well_does_not_widen_the_error_of_given_cubes(line):
    axis = avokit.TimeAxis(0, 3000, 2)
    cubes = [Cube(np.full((1, 81, 2), value), GRID, axis) for value in (6440.0, 2.0, 2.3)]
    clean, spoilt = (
        avokit.background_from_cubes(*cubes, tie, GRID).error_covariance
        for tie in (line, changed(line, "B", density=0.85))
    )
    assert np.diag(spoilt) == pytest.approx(np.diag(clean), rel=0.05)


def test_the_wells_of_the_synthetic_survey_keep_all_their_weight(survey, stacks, tie):
    model = avokit.build_background(changed(tie, None), stacks.grid, survey.horizons)
    assert weights(model).tolist() == [[1, 1, 1]] * 3
    assert not model.disputed_variance(stacks.grid.whole).any()


def test_a_wrong_well_spoils_neither_the_cubes_nor_their_uncertainty(survey, stacks, tie):
    def invert(tie, **options):
        model = avokit.build_background(
            tie, stacks.grid, survey.horizons, velocity=survey.velocity, **options
        )
        result = avokit.invert(stacks, tie, model, window_ms=WINDOW)
        samples = survey.ai.time.samples_of(result.time)
        truth = [cube.values[..., samples] for cube in (survey.ai, survey.vpvs, survey.density)]
        error = (result.log_elastic - np.log(np.stack(truth, 2)))[result.grid.live]
        std = result.log_std[result.grid.live]
        coverage = np.mean(np.abs(error) < 1.96 * std, (0, 2))
        return result, np.sqrt(np.mean(error**2, (0, 2))), np.median(std, (0, 2)), coverage

    spoilt = changed(tie, "W1", density=0.9, vs=0.82)
    _, clean_error, clean_std, _ = invert(changed(tie, None))
    _, forced_error, forced_std, _ = invert(spoilt, well_weights={"W1": 1})
    result, error, std, coverage = invert(spoilt)
    assert np.all(forced_error > 1.7 * clean_error)
    assert np.all(forced_std > 1.7 * clean_std)
    assert np.all(error < 1.15 * clean_error)
    assert np.all(std < 1.25 * clean_std)
    assert np.all(coverage > 0.9)
    # If the well was right after all, the band around it still holds its logs.
    row, column = np.rint(tie.wells[0].position(stacks.grid, 1700)).astype(int)
    logs = spoilt.wells[0].sample(result.time).log_elastic
    inside = np.abs(result.log_elastic[row, column] - logs) < 1.96 * result.log_std[row, column]
    assert np.all(inside.mean(1) > 0.9)


def test_a_wild_log_does_not_set_the_prior(line, caplog):
    def spread(tie, **options):
        model = avokit.build_background(tie, GRID, **options)
        result = avokit.invert(STACKS, tie, model, window_ms=(1000, 1400), lateral=False)
        prior = result.posterior.model.solver.prior
        return np.sqrt(prior.spectrum(np.array([20.0]), 4.0)[0, 1, 1])

    spoilt = changed(line, "B", vs=wild)
    clean = spread(line)
    assert spread(spoilt, well_weights={"B": 1}) > 2 * clean
    assert spread(spoilt) == pytest.approx(clean, rel=0.1)
    assert "times as much as the other wells'" in caplog.text
