"""Vp/Vs and density are marked as inferred when, and only when, the seismic does not give them."""

import numpy as np
import pytest
from synthetics import Layers

import avokit
from avokit import AngleStacks, Grid, TimeAxis
from avokit.core.signal import band_pass
from avokit.inversion.resolution import Resolution

LAYERS = Layers()
TIME = TimeAxis(600, 4, 350)


def invert(angles, noise=0.05, **options):
    traces = LAYERS.traces(TIME, angles)
    traces += noise * traces.std() * np.random.default_rng(2).normal(size=traces.shape)
    ranges = [(angle, angle) for angle in angles]
    stacks = AngleStacks.from_array(traces, ranges, TIME, Grid.regular(1, 1))
    tie = avokit.tie_wells([LAYERS.well()], stacks, max_shift_ms=0)
    background = avokit.build_background(tie, stacks.grid)
    return avokit.invert(stacks, tie, background, window_ms=(850, 1750), **options), tie


def own_part_recovered(result, tie):
    """The squared correlation with the log's Vp/Vs, once AI is regressed out of both."""
    parts = []
    for logs in (result.log_elastic[0, 0], tie.wells[0].sample(result.time).log_elastic):
        ai, vpvs, _ = band_pass(logs, TIME.dt_ms, *tie.band_hz)
        parts.append(vpvs - ai * (ai @ vpvs) / (ai @ ai))
    return np.corrcoef(parts)[0, 1] ** 2


def test_one_stack_at_zero_angle_is_an_ai_inversion(caplog, tmp_path):
    result, tie = invert([0])
    scores = avokit.score_wells(result, tie)["W"]
    assert scores["scores"]["ai"]["in_band_r"] > 0.9
    assert result.inferred == ("vpvs", "density") == tuple(scores["inferred"])
    assert "this is an AI inversion" in caplog.text
    assert "elastic impedance" not in caplog.text
    assert result.ai.note == result.std("ai").note == ""
    for cube in (result.vpvs, result.std("vpvs"), result.density, result.cube("poisson")):
        assert cube.note.startswith("Inferred from AI: ")
    avokit.write_cube(tmp_path / "vpvs.sgy", result.vpvs)
    saved = avokit.read_cube(tmp_path / "vpvs.sgy")
    assert (saved.name, saved.unit, saved.note) == ("Vp/Vs", "ratio", result.vpvs.note)


def test_one_far_stack_is_elastic_impedance(caplog):
    result, _ = invert([35])
    assert result.resolved["vpvs"] > 0.3  # which alone would pass for a measurement
    assert "vpvs" in result.inferred
    assert "elastic impedance" in result.ai.note
    assert "measures elastic impedance" in caplog.text


@pytest.mark.parametrize(
    ("angles", "noise", "inferred"),
    [([4, 18, 32], 0.05, False), ([4, 18, 32], 3.0, True), ([3, 6, 9], 0.2, True)],
)
def test_the_data_decide_whether_vpvs_is_measured(angles, noise, inferred, caplog):
    result, tie = invert(angles, noise)
    assert ("vpvs" in result.inferred) == inferred == bool(result.vpvs.note)
    assert ("too narrow, or the stacks too noisy" in caplog.text) == inferred
    assert result.resolved["vpvs_alone"] == pytest.approx(own_part_recovered(result, tie), abs=0.15)


def test_density_is_marked_by_the_same_rule():
    result, _ = invert([4, 18, 32])
    assert result.inferred == ("density",)
    assert result.density.note.startswith("Inferred from AI and Vp/Vs")
    assert result.cube("vp").note == result.density.note
    assert result.cube("si").note == ""
    free, _ = invert([4, 18, 32], constrain_density=False)
    assert free.density.note.startswith("Not resolved")


def test_nothing_is_marked_if_everything_is_resolved():
    prior = np.array([[4, 1, 1], [1, 2, 0.5], [1, 0.5, 1]]) * 1e-3
    resolution = Resolution.of(prior, 0.6 * prior)
    assert list(resolution.shares.values()) == pytest.approx([0.6] * 5, abs=1e-4)
    assert [resolution.note(name) for name in ("ai", "vpvs", "density", "facies")] == [""] * 4
