"""Template files, the command that makes them, and jobs that use them."""

import re
import shutil
from dataclasses import asdict
from pathlib import Path

import lasio
import numpy as np
import pytest
from templates.known_rocks import DEPTHS, SAND, changed, make_logs, means, truth

import avokit
from avokit import InputError
from avokit.rockphysics import FRAMES, Fluid
from avokit.workflow.inputs.survey import read_inputs
from avokit.workflow.inputs.template import make_template
from avokit.workflow.job.file import read_job

VERSION_1 = Path(__file__).parents[1] / "released" / "template.toml"


def assert_round_trip(template, path):
    avokit.write_template(path, template)
    np.testing.assert_equal(asdict(avokit.read_template(path)), asdict(template))


def test_a_calibrated_template_comes_back_exactly(tmp_path):
    options = {"facies": {10: "lérsten", 11: "brine_sand", 12: "gas_sand"}}
    fluids = avokit.Fluids(salinity=0.08, gas=Fluid(0.05, 0.2))
    template = avokit.calibrate_template(make_logs(step=1), fluids=fluids, **options)
    assert_round_trip(template, tmp_path / "t.toml")


@pytest.mark.parametrize("model", FRAMES)
def test_every_frame_makes_a_line_and_comes_back(model, tmp_path):
    template = avokit.build_template(2500, frames={"sand": model})
    assert_round_trip(template, tmp_path / "t.toml")
    assert all(
        np.isfinite(line.get_xydata()).all() for line in avokit.plot.plot_template(template).lines
    )


def test_ones_own_frame_makes_a_line_but_no_file(tmp_path):
    own = avokit.build_template(2000, frames={"sand": lambda *state: SAND(*state)})
    np.testing.assert_allclose(
        means(own), means(avokit.build_template(2000, frames={"sand": SAND}))
    )
    with pytest.raises(InputError, match="your own code"):
        avokit.write_template(tmp_path / "t.toml", own)


def test_version_1_still_opens_and_means_the_same():
    """The file was calibrated on these rocks. Never write it again."""
    template = avokit.read_template(VERSION_1)
    np.testing.assert_allclose(means(template), [truth(k) for k in range(3)], atol=0.003)


def test_a_class_can_be_added_by_hand(tmp_path):
    added = """
[rocks.salt]
frame = { model = "carbonate_line", stiffness_fraction = 1 }
compaction = { porosity = 0.01, depth_m = 2000, rate_per_km = 0 }
clay = 0
grain_mineral = "halite"

[[classes]]
name = "salt"
rock = "salt"
proportion = 0.1
"""
    (tmp_path / "t.toml").write_text(VERSION_1.read_text() + added)
    ai, vpvs, _ = np.exp(means(avokit.read_template(tmp_path / "t.toml"), DEPTHS[:1])[3, :, 0])
    assert (ai, vpvs) == pytest.approx((4550 * 2.16, 4550 / 2630), rel=0.02)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "Upgrade"),
        ("format =", "kind =", "not a template"),
        ("salinity = 0.05", "salinity = 35000", "weight fraction"),
        ("salinity =", "salinty =", "Did you mean salinity"),
        ("grain_mineral =", "grain_minerals =", "Did you mean grain_mineral"),
        ('"friable"', '"soft"', "rocks.shale: There is no frame model"),
        ("critical_porosity = 0.4", "critical_porosity = 0.2", "its frame holds"),
        ("critical_porosity = 0.4", 'critical_porosity = "high"', "Give a number"),
        ('rock = "sand"', 'rock = "sands"', "made of 'sands'"),
        ('name = "shale"', 'name = "../shale"', "cannot be named"),
        ("water_saturation = 0.25", "", "needs both"),
        ("customary one\n    [", "customary one\n    [-", "positive definite"),
        ("density = 2.65", "density = 2650", "g/cm3"),
    ],
)
def test_a_wrong_edit_is_named(old, new, message, tmp_path):
    (tmp_path / "t.toml").write_text(VERSION_1.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"t.toml.*{message}"):
        avokit.read_template(tmp_path / "t.toml")


def test_the_command_builds_calibrates_and_scores(command, tmp_path):
    saved, table = tmp_path / "t.toml", tmp_path / "well.csv"
    status, out, _ = command(
        "template", "--depth-m", 1500, "--porosity", "sand=0.3", "--output", saved
    )
    assert (status, avokit.read_template(saved).rocks["sand"].compaction(1500)) == (0, 0.3)
    logs = make_logs(base=1600, step=1)
    columns = [logs.md_m, *(logs.curves[role] for role in ("vp", "vs", "density", "facies"))]
    header = "DEPTH (m),VP (m/s),VS (m/s),RHOB (g/cm3),CODE,ODD"
    np.savetxt(
        table, np.array([*columns, logs.md_m / 7]).T, delimiter=",", header=header, comments=""
    )
    codes = ["--curve=facies=CODE", "--facies=10=shale", "--facies=11=brine_sand"]
    status, out, _ = command(
        "template", table, *codes, "--frame=sand=stiff", "--colour=ODD", "--output", saved
    )
    assert status == 0
    assert all(words in out for words in ("misfit over", "stiff", "cement from", "unclassified"))
    assert saved.with_suffix(".png").stat().st_size > 10_000
    before = saved.read_bytes()
    status, again, _ = command("template", saved, table, codes[0], "--colour=VP", "--output", saved)
    assert (status, saved.read_bytes()) == (0, before)
    assert again.split("Wrote")[0] == out.split("Wrote")[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--depth-m"),
        (["--depth-m=2000", "--porosity=sand=28"], "porosity.sand"),
        (["--depth-m=2000", "--porosity=sand=0.5"], "its frame holds"),
        (["--depth-m=2000", "--classes=shale,tuff"], "Nothing is known"),
        (["--depth-m=2000", "--water-depth-m=3000"], "below the sea bed"),
        (
            ["--depth-m=2000", "--set=minerals.sand.bulk=3"],
            "minerals.sand: .*Did you mean bulk_gpa",
        ),
        ([VERSION_1, "--water-depth-m=300"], "beside file"),
        ([VERSION_1, "--classes=oil_sand"], "no 'oil_sand'"),
    ],
)
def test_the_command_refuses(arguments, message, command, tmp_path):
    status, _, errors = command("template", *arguments, "--output", tmp_path / "t.toml")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert re.search(message, errors)


def test_the_command_leaves_a_job_alone(command, small_job):
    status, _, errors = command("template", "--depth-m=2000", "--output", small_job)
    assert (status, "not a template" in errors) == (2, True)


def test_job_keys_reach_the_calibration(small_job):
    settings = {"water_depth_m": 90, "fluids.salinity": 0.1, "frames.sand": "stiff"}
    settings |= {"minerals.clay": "muscovite", "clay_cutoff": 0.5, "interval_m": [1200, 1900]}
    job = read_job(small_job, {f"template.{key}": value for key, value in settings.items()})
    template = read_inputs(job).template
    assert (template.burial.surface_m, template.fluids.salinity) == (90, 0.1)
    assert type(template.rocks["sand"].frame) is FRAMES["stiff"]
    assert template.rocks["shale"].clay_mineral.bulk_gpa == 61.5
    assert template.labelling.clay_cutoff == 0.5
    assert template.misfit["shale"].depth_m == pytest.approx((1200, 1900), abs=60)


@pytest.mark.usefixtures("brief_training", "no_report")
def test_a_job_with_only_sonic_and_density_uses_a_file(command, small_job, tmp_path):
    folder = Path(shutil.copytree(small_job.parent, tmp_path / "job"))
    job = folder / small_job.name
    assert command("template", job, "--output", folder / "t.toml")[0] == 0
    for well in read_job(job).wells:
        las, names = lasio.read(well.logs), avokit.read_logs(well.logs).mnemonics
        for key in set(las.keys()[1:]) - {names["vp"], names["density"]}:
            las.delete_curve(key)
        las.write(str(well.logs))
    with pytest.raises(InputError, match=r"\[template\] file"):
        avokit.run_job(job)
    summary = avokit.run_job(job, settings={"template.file": "t.toml"})
    codes = avokit.read_cube(folder / "out/facies.sgy").values
    assert set(summary["classes"].values()) <= set(np.unique(codes))


def test_a_template_from_elsewhere_is_checked_against_the_wells(small_job, caplog):
    table, logs = read_job(small_job, {"template.file": VERSION_1}).template, make_logs(spread=0)
    make_template(table, [logs])
    assert "does not suit" not in caplog.text
    make_template(table, [changed(logs, vp=1.4 * logs.curves["vp"], vs=None)])
    assert "does not suit" in caplog.text
