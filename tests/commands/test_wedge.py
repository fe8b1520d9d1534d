import json
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import tomli_w
import typer
from typer.testing import CliRunner

from avokit.cli.wedge import wedge as wedge_command
from avokit.commands.wedge import invert_wedge, read_wedge_definition
from avokit.core.errors import InputError
from avokit.modelling.wedge import Rock, WedgeDefinition, make_wedge

ROOT = Path(__file__).parents[2]
SAND = "[sand]\nvp = 3100\nvs = 1800\ndensity = 2.3\n"


def run(*arguments):
    app = typer.Typer()
    app.command()(wedge_command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def gas():
    return invert_wedge(make_wedge())


@pytest.mark.parametrize(
    "settings", [{}, {"fluid": "oil"}, {"fluid": "brine"}, {"phase_deg": 90}, {"noise": 0}]
)
def test_beds_around_tuning_get_their_thickness_and_properties(settings):
    result = invert_wedge(make_wedge(WedgeDefinition(**settings)))
    measures, (shale, sand) = result.measures, result.wedge.log_elastic.T
    # Thicker beds lose contrast along with the low frequencies, which the background lacks.
    beds = (measures.thickness_ms >= 13) & (measures.thickness_ms <= 26)
    thickness = measures.apparent_thickness_ms[beds] / measures.thickness_ms[beds]
    share = (np.log(measures.properties[beds]) - shale) / (sand - shale)
    # Noise moves single traces, so the level is judged on the mean of the beds.
    np.testing.assert_allclose(thickness.mean(), 1, atol=0.15)
    np.testing.assert_allclose(share.mean(0), 1, atol=0.25)
    assert measures.contrast_error[beds].max() < 0.15


def test_the_inversion_sees_below_tuning_but_not_without_limit(gas):
    assert 3 < gas.measures.thinnest_bed_ms < gas.measures.tuning_thickness_ms


def test_no_sand_is_found_where_there_is_none(gas):
    shale, sand = gas.wedge.log_elastic.T[..., None]
    assert np.abs((gas.inversion.log_elastic[0, 0] - shale) / (sand - shale)).max() < 0.25


def test_noise_costs_the_thin_beds(gas):
    noisy = invert_wedge(make_wedge(WedgeDefinition(noise=0.3)))
    thin = (gas.measures.thickness_ms > 0) & (gas.measures.thickness_ms < 13)
    assert noisy.measures.recovered[thin].sum() < gas.measures.recovered[thin].sum()


def test_options_reach_the_inversion(gas):
    result = invert_wedge(gas.wedge, window_ms=(1900, 2140))
    assert (result.inversion.time.start_ms, result.inversion.time.end_ms) == (1900, 2140)


def test_a_failure_is_reported_as_one():
    result = invert_wedge(make_wedge(WedgeDefinition(noise=10)))
    assert result.summary()["thinnest_bed"] is None
    assert "none: the thickest bed is not recovered" in str(result)


def test_the_committed_definition_is_the_default():
    assert read_wedge_definition(ROOT / "synthetic_data/wedge.toml") == WedgeDefinition()


def test_the_summary_holds_a_definition_that_reads_back(gas, tmp_path):
    settings = gas.summary()["definition"]
    assert set(settings) == {field.name for field in fields(WedgeDefinition)} - {"sand"}
    (tmp_path / "w.toml").write_text(tomli_w.dumps({"version": 1} | settings))
    assert read_wedge_definition(tmp_path / "w.toml") == WedgeDefinition(max_thickness_ms=40)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fluid = 'gas'", "version is missing"),
        ("version = 2", "version = 2"),
        ("version = 1\nfrequency = 20", "Did you mean frequency_hz"),
        ("version = 1\nporosity = 25", "porosity is 25"),
        ("version = 1\n[sand]\nvp = 3000", "sand.vs is missing"),
        (f"version = 1\nfluid = 'oil'\n{SAND}", "fluid would have no effect"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "w.toml").write_text(text)
    with pytest.raises(InputError, match=f"w.toml.*{message}"):
        read_wedge_definition(tmp_path / "w.toml")


def test_the_command_writes_and_prints_what_file_and_options_define(tmp_path):
    (tmp_path / "w.toml").write_text(f"version = 1\nfrequency_hz = 50\nseed = 7\n{SAND}")
    options = "--frequency-hz", 20, "--angles-deg", "0,25,45", "--dt-ms", 4
    printed = run(tmp_path / "w.toml", "--output", tmp_path / "out", *options).output
    summary = json.loads((tmp_path / "out/wedge.json").read_text())
    assert Rock(**summary["definition"]["sand"]) == (3100, 1800, 2.3)
    assert summary["definition"]["seed"] == 7
    assert list(summary["traces"]["amplitude"]) == ["0", "25", "45"]
    assert summary["tuning_thickness"] == pytest.approx({"ms": 19.49, "m": 30.21}, abs=0.05)
    assert "19.5 ms (30.2 m)" in printed
    assert (tmp_path / "out/wedge.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_refuses_bad_angles_and_a_file_for_a_folder(tmp_path):
    with pytest.raises(InputError, match="commas"):
        run("--angles-deg", "5-35")
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="Choose another folder"):
        run("--output", tmp_path / "taken")
