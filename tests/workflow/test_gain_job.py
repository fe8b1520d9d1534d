"""A job on the small survey, with a gain put on its gathers."""

from dataclasses import replace

import numpy as np
import pytest
from runs import without_template

import avokit
from avokit.commands.scan.trials import Roles, Trials
from avokit.workflow.inputs.survey import read_inputs
from avokit.workflow.job.file import read_job
from avokit.workflow.stages import StackStage

DRIFT = np.geomspace(0.5, 2, 12)  # along the inlines
SETTINGS = {"inversion.window_ms": (1500, 1900), "resources.tile_bins": 6}


@pytest.fixture(scope="module")
def job(small_job, tmp_path_factory):
    job = without_template(small_job, tmp_path_factory.mktemp("gain") / "job")
    gathers = avokit.read_gathers(job.parent / "gathers.sgy")
    amplitude = gathers.amplitude * DRIFT[:, None, None].astype(np.float32)
    avokit.write_gathers(job.parent / "gathers.sgy", replace(gathers, amplitude=amplitude))
    return job


@pytest.fixture(scope="module")
def summary(job):
    return avokit.run_job(job, output=job.parent / "on", settings=SETTINGS)


def test_the_gain_is_removed_mapped_and_reported(job, summary):
    assert summary["amplitudes"]["applied"]
    assert summary["settings"]["amplitudes"]["enabled"]
    out = job.parent / "on"
    maps = sorted(out.glob("stacks/gain/*.txt"))
    assert len(maps) == len(summary["stacks"])
    _, crossline, *_, factor = np.loadtxt(maps[1], skiprows=2).T
    true = DRIFT[np.unique(crossline, return_inverse=True)[1]]
    assert np.log(factor / true).std() < 0.35 * np.log(true).std()
    page = (out / "report.html").read_text()
    assert "divided by a lateral gain" in page
    assert "removed a lateral gain" in page  # in the verdict
    assert "Predicted from the logs" in page
    assert "The report lacks" not in page


def test_switched_off_it_leaves_the_same_stacks_and_a_worse_wavelet(job, summary):
    out = job.parent / "off"
    settings = SETTINGS | {"amplitudes.enabled": False}
    off = avokit.run_job(job, output=out, settings=settings, until="tie")
    assert not (out / "stacks/gain").exists()
    for name in summary["stacks"]:
        file = f"stacks/{name}.sgy"
        assert (out / file).read_bytes() == (job.parent / "on" / file).read_bytes()
    on, without = (
        np.array([stack["wavelet"]["predictability"] for stack in one["stacks"].values()])
        for one in (summary, off)
    )
    assert np.all(on >= without) and on.mean() > without.mean()  # they are rounded to 0.001


def test_a_script_gets_the_cubes_of_the_tiled_job(job, summary):
    inputs = read_inputs(read_job(job, SETTINGS))
    window_ms = SETTINGS["inversion.window_ms"]
    stacks = StackStage.plan(inputs).read(inputs.grid.whole)
    stacks = avokit.estimate_gain(stacks, inputs.framework.surfaces).correct(stacks)
    tie = avokit.tie_wells(inputs.wells, stacks, window_ms=window_ms)
    model = avokit.build_background(tie, stacks.grid, inputs.framework, velocity=inputs.velocity)
    result = avokit.invert(stacks, tie, model, window_ms=window_ms)
    live = stacks.grid.live
    for name, cube in ("ai", result.ai), ("ai_std", result.std("ai")):
        expected = avokit.read_cube(job.parent / f"on/{name}.sgy").values
        np.testing.assert_allclose(cube.values[live], expected[live], rtol=1e-4)


def test_a_scan_ties_the_corrected_stacks(job, summary):
    settings = read_job(job, SETTINGS)
    roles = Roles([settings])
    roles.ranking = ()
    tie = Trials(roles, with_facies=False, search_bins=0).predict(settings)["W3"].tie
    assert tie.correlation == pytest.approx(summary["wells"]["W3"]["tie_correlation"], abs=2e-3)


def test_it_stays_off_without_a_gain_and_its_window_widens_the_stacks(small_job, tmp_path):
    settings = {"inversion.window_ms": (1700, 1900), "amplitudes.window_ms": (1400, 1900)}
    summary = avokit.run_job(small_job, output=tmp_path, settings=settings, until="amplitudes")
    assert not summary["amplitudes"]["applied"]
    assert summary["amplitudes"]["evidence"]
    assert summary["settings"]["amplitudes"]["window_ms"] == [1400, 1900]
