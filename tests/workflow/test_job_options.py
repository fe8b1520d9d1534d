"""Jobs with other inputs and settings than the demo's."""

from dataclasses import replace

import lasio
import numpy as np
import pytest
from synthetics import Layers

import avokit


@pytest.fixture
def run(small_job, tmp_path):
    text = small_job.read_text().split("[template]")[0]
    for name in (
        "gathers.sgy",
        "velocity.sgy",
        *(f.name for f in small_job.parent.glob("*.[lc][as][sv]")),
    ):
        (tmp_path / name).symlink_to(small_job.parent / name)

    def go(settings, until="classify", edit=lambda text: text):
        (tmp_path / "job.toml").write_text(edit(text))
        return avokit.run_job(tmp_path / "job.toml", settings=settings, until=until)

    return go


def test_one_angle_gather_and_one_strongly_deviated_well_with_short_logs(tmp_path):
    layers, time = Layers(), avokit.TimeAxis(900, 4, 200)
    angles = np.arange(0, 41, 2)
    traces = layers.traces(time, angles, phase_deg=160)
    traces += 0.3 * traces.std() * np.random.default_rng(0).normal(size=traces.shape)
    avokit.write_gathers(
        tmp_path / "gather.sgy", avokit.Gathers.from_array(traces, angles, time, "angle")
    )
    well = layers.well(span_ms=(1150, 1450), late_ms=6)
    curves, slant = well.logs.curves, np.cos(np.radians(60))

    def table(name, header, *columns):
        np.savetxt(
            tmp_path / name, np.column_stack(columns), "%.4f", ",", header=header, comments=""
        )

    table(
        "logs.csv",
        "MD (m),VP (m/s),VS (m/s),RHOB (g/cm3)",
        well.logs.md_m / slant,
        *curves.values(),
    )
    table("shots.csv", "md_m,twt_ms", well.checkshots.depth_m / slant, well.checkshots.twt_ms)
    table("path.csv", "md_m,inc_deg,azi_deg", [0, 6000], [60, 60], [45, 45])
    (tmp_path / "job.toml").write_text(
        '[seismic]\ngathers = "gather.sgy"\ndomain = "angle"\n'
        '[[wells]]\nlogs = "logs.csv"\ncheckshots = "shots.csv"\ndeviation = "path.csv"\n'
    )
    summary = avokit.run_job(tmp_path / "job.toml")
    assert summary["wells"]["logs"]["shift_ms"] == pytest.approx(-6, abs=2)
    assert summary["wells"]["logs"]["scores"]["ai"]["in_band_r"] > 0.9
    assert summary["wells"]["logs"]["scores"]["vpvs"]["in_band_r"] > 0.7
    assert not [warning for warning in summary["warnings"] if "report lacks" in warning]


@pytest.mark.usefixtures("no_report")
def test_exported_wavelets_and_background_reproduce_a_run(run, tmp_path):
    first = run({"output.directory": "first"})
    settings = {
        f"background.{name}": f"first/background/{name}.sgy" for name in ("ai", "vpvs", "density")
    }
    settings |= {
        "wavelet.method": "file",
        "wavelet.file": [f"first/wavelets/{name}.txt" for name in first["stacks"]],
    }
    run(settings)
    before, after = (
        lasio.read(tmp_path / folder / "wells/W3.las")["AI_INV"] for folder in ("first", "out")
    )
    assert np.nanstd(np.log(after / before)) < 0.012


@pytest.mark.usefixtures("no_report")
def test_requested_cubes_are_consistent(run, tmp_path):
    cubes = [
        "vs",
        "mu_rho",
        "poisson",
        "synthetics",
        "residuals",
        "intercept",
        "gradient",
        "resolution",
    ]
    run({"output.cubes": cubes, "inversion.realisations": 1})

    def read(name):
        cube = avokit.read_cube(tmp_path / "out" / f"{name}.sgy")
        return cube.values[cube.grid.live][:, cube.time.samples_within(1400, 2000)]

    np.testing.assert_allclose(
        read("mu_rho"), (read("vs") * read("density") / 1000) ** 2, rtol=1e-4
    )
    np.testing.assert_allclose(read("poisson"), 0.5 - 0.5 / (read("vpvs") ** 2 - 1), rtol=1e-4)
    stack = read("stacks/10-16")
    np.testing.assert_allclose(read("synthetics/10-16") + read("residuals/10-16"), stack, atol=1e-3)
    assert read("residuals/10-16").std() < 0.6 * stack.std()
    assert np.corrcoef(read("intercept").ravel(), stack.ravel())[0, 1] > 0.8
    assert 0 < read("density_resolution").mean() < read("ai_resolution").mean() < 1
    assert 0.6 < np.std((read("realisations/ai_1") - read("ai")) / read("ai_std")) < 1.4


@pytest.mark.usefixtures("no_report")
def test_wells_without_checkshots_are_timed_by_an_anchor_or_the_velocities(run, survey):
    def without_checkshots(text):
        return "\n".join(line for line in text.splitlines() if not line.startswith("checkshots"))

    timed = avokit.time_wells([replace(survey.wells[2], blind=False)], survey.gathers.grid)[0]
    horizon = survey.horizons[1]
    near = np.argmin(
        np.hypot(horizon.inline - timed.inline[0], horizon.crossline - timed.crossline[0])
    )
    anchor = {
        "horizon": horizon.name,
        "md_m": float(np.interp(horizon.twt_ms[near], timed.twt_ms, timed.md_m)),
    }
    summary = run({"wells.W3.anchor": anchor}, "tie", without_checkshots)
    assert not any(well["poor_tie"] for well in summary["wells"].values())
    assert (
        sum("come from the seismic velocities" in warning for warning in summary["warnings"]) == 2
    )


@pytest.mark.usefixtures("no_report")
def test_angles_and_window_default_to_what_the_data_hold(run):
    def bare(text):
        return text.replace("range = [4, 40]", "").replace("count = 6", "")

    settings = run({"angles.mute": 30}, "stack", bare)["settings"]
    assert 26 <= settings["angles"]["range"][1] <= 30
    assert 1200 <= settings["inversion"]["window_ms"][0] < 1400


def test_faults_and_skips_reach_the_summary_and_the_report_and_can_be_switched_off(run, tmp_path):
    inline, crossline = np.indices((40, 40)).reshape(2, -1)
    grid = avokit.read_gathers(tmp_path / "gathers.sgy").grid
    inline, crossline = grid.lines_of_index(inline - 17, crossline - 14)
    middle = grid.crosslines[5:7].mean()
    skipped = (inline == grid.inlines[2]) & np.isin(crossline, grid.crosslines[1:3])
    times = 1700 + 35 * (crossline > middle) + 22 * skipped
    np.savetxt(tmp_path / "H.txt", np.c_[inline, crossline, times], "%d")
    (tmp_path / "F.txt").write_text(f"il xl\n{inline.min()} {middle}\n{inline.max()} {middle}\n")

    def found(settings, extra=""):
        def edit(text):
            tables = [part for part in text.split("\n[") if not part.startswith("[horizons]]")]
            return "\n[".join(tables) + f'\n[[horizons]]\nfile = "H.txt"\n{extra}\n'

        return run(settings, "background", edit)["structure"]

    structure = found({})
    (fault,) = structure["faults"]
    assert fault["H"]["throw_ms"] == pytest.approx(35, abs=1)
    assert fault["H"]["crosslines"] == pytest.approx([middle] * 2, abs=0.3)
    (patch,) = structure["cycle_skips"]["H"]
    assert (patch["inline"], patch["bins"], patch["offset_ms"]) == (grid.inlines[2], 2, 22)
    assert "Picks skip a cycle on H" in (tmp_path / "out/report.html").read_text()
    off = {"structure.find_faults": False, "structure.drop_cycle_skips": False}
    assert found(off, 'faults = "F.txt"') == structure | {"cycle_skips": {}}
