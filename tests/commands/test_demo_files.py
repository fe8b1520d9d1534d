import tomllib
from dataclasses import fields, replace
from pathlib import Path

import lasio
import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from avokit.commands.demo import read_survey_definition, write_demo
from avokit.core.errors import InputError
from avokit.io.horizons.reader import read_horizon
from avokit.io.wells.well import read_well
from avokit.modelling.survey import SurveyDefinition, make_survey

SYNTHETIC_DATA = Path(__file__).parents[2] / "synthetic_data"
SMALL = SurveyDefinition(inline_count=4, crossline_count=7, bin_m=300, offset_count=5)


@pytest.fixture(scope="module")
def survey():
    return make_survey(SMALL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo") / "new", SMALL).parent


@pytest.fixture(scope="module")
def job(folder):
    return tomllib.loads((folder / "job.toml").read_text())


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_segyio_reads_back_the_gathers_and_velocities(folder, job, survey):
    present = np.isfinite(survey.gathers.offsets)
    with segyio.open(folder / job["seismic"]["gathers"], ignore_geometry=True) as file:
        assert_array_equal(file.trace.raw[:], survey.gathers.amplitude[present])
        assert_array_equal(file.attributes(37)[:], survey.gathers.offsets[present])
        assert_array_equal(file.samples, SMALL.time.times_ms)
    with segyio.open(folder / job["seismic"]["velocity"]) as file:
        assert_array_equal(segyio.tools.cube(file), survey.velocity.cube.values)
        assert file.xlines.tolist() == [201, 204, 207]


def test_the_job_names_every_well_and_its_files(folder, job, survey):
    for entry, well in zip(job["wells"], survey.wells, strict=True):
        assert (entry["x"], entry["y"], entry["kb_m"]) == (well.x, well.y, well.kb_m)
        assert entry.get("blind", False) == well.blind
        las = lasio.read(folder / entry["logs"])
        assert_allclose(las.index, well.logs.md_m)
        assert_allclose(304_800 / las["DTCO"], well.logs.curves["vp"], rtol=1e-4)
        assert_allclose(las["RHOB"], well.logs.curves["density"], rtol=1e-4)
        shots = well.checkshots
        assert_allclose(table(folder / entry["checkshots"]), [shots.depth_m, shots.twt_ms])
    path = survey.wells[1].deviation
    stations = [path.md_m, path.inclination_deg, path.azimuth_deg]
    assert_allclose(table(folder / job["wells"][1]["deviation"]), stations, atol=1e-3)


def test_the_job_names_every_horizon_and_class(folder, job, survey):
    for entry, h in zip(job["horizons"], survey.horizons, strict=True):
        expected = [h.inline, h.crossline, h.x, h.y, h.twt_ms]
        assert_allclose(table(folder / entry["file"]), expected, rtol=0, atol=1e-3)
    assert job["template"]["classes"] == list(survey.classes)


def test_our_readers_need_no_settings(folder, survey):
    well, horizon = survey.wells[1], survey.horizons[0]
    files = {kind: folder / f"W2_{kind}.csv" for kind in ("checkshots", "deviation")}
    read = read_well(folder / "W2.las", **files)
    for role, values in well.logs.curves.items():
        assert_allclose(read.logs.curves[role], values, rtol=1e-4, atol=1e-4)
    assert read.checkshots.depth == "md"
    assert_allclose(read.checkshots.twt_ms, well.checkshots.twt_ms)
    assert_allclose(read.deviation.inclination_deg, well.deviation.inclination_deg, atol=1e-3)
    assert_allclose(read_horizon(folder / f"{horizon.name}.csv").twt_ms, horizon.twt_ms)


def test_it_replaces_its_own_files_until_they_are_edited(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    write_demo(tmp_path, SMALL)
    first = contents(tmp_path)
    job = write_demo(tmp_path, replace(SMALL, seed=2))
    assert contents(tmp_path)["gathers.sgy"] != first["gathers.sgy"]
    assert contents(tmp_path)["notes.txt"] == b"mine"
    job.write_text(job.read_text() + "# edited\n")
    with pytest.raises(InputError, match=r"job\.toml .* changed since"):
        write_demo(tmp_path, SMALL)


@pytest.mark.parametrize("name", ["gathers.sgy", "W2.las", ".avokit-demo.json"])
def test_a_foreign_file_stops_it_and_nothing_changes(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        write_demo(tmp_path, SMALL)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "demo").touch()
    with pytest.raises(InputError, match="Choose another folder"):
        write_demo(tmp_path / "demo", SMALL)


def test_the_committed_definition_spells_out_the_defaults():
    path = SYNTHETIC_DATA / "survey.toml"
    assert read_survey_definition(path) == SurveyDefinition()
    names = {field.name for field in fields(SurveyDefinition)}
    assert set(tomllib.loads(path.read_text())) == names | {"version"}


def test_the_committed_sonic_integrates_to_its_checkshots():
    las = lasio.read(SYNTHETIC_DATA / "well.las")
    sonic_ms = np.cumsum(2 * las["DTCO"] / 304.8 * np.gradient(las.index))
    md, twt = table(SYNTHETIC_DATA / "well_checkshots.csv")
    logged = (md >= las.index[0]) & (md <= las.index[-1])
    assert logged.sum() > 10
    assert np.ptp(twt[logged] - np.interp(md[logged], las.index, sonic_ms)) < 1.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 1\nnoize = 1", "Did you mean noise"),
        ("seed = 1", "version is missing"),
        ("version = 2\nnew_key = 1", "version is 2"),
        ("version = 1\nseed = 1.5", "seed = 1.5 is the wrong kind"),
        ("version = 1\nnoise = true", "noise = True is the wrong kind"),
        ("version = 1\nwavelet_corners_hz = [5, 60]", r"like \[4.0, 12.0"),
        ("version = 1\nmissing_traces = 3", "missing_traces is 3; give 0 to 0.5"),
        ("version = ", "not valid TOML"),
    ],
)
def test_a_faulty_definition_is_explained(tmp_path, text, message):
    (tmp_path / "survey.toml").write_text(text)
    with pytest.raises(InputError, match=rf"survey\.toml.*{message}"):
        read_survey_definition(tmp_path / "survey.toml")
