import shutil
from dataclasses import replace

import numpy as np
import pytest

import avokit


@pytest.fixture(scope="module")
def job(small_job, tmp_path_factory):
    """The small job, with a curved echo of each gather's stack, and some traces missing."""
    folder = shutil.copytree(small_job.parent, tmp_path_factory.mktemp("multiples") / "job")
    gathers = avokit.read_gathers(folder / "gathers.sgy")
    time = gathers.time
    offsets = gathers.offsets.copy()
    delay_ms = 170 + 110 * (np.nan_to_num(offsets) / np.nanmax(offsets)) ** 2
    frequency_khz = np.fft.rfftfreq(2 * time.count, time.dt_ms)
    stack = np.fft.rfft(gathers.amplitude[:, :, :6].mean(2, keepdims=True), 2 * time.count)
    echo = np.fft.irfft(stack * np.exp(-2j * np.pi * frequency_khz * delay_ms[..., None]))
    amplitude = gathers.amplitude + 0.4 * echo[..., : time.count] * (gathers.amplitude != 0)
    offsets[::2, ::3, -1] = np.nan
    changed = replace(gathers, amplitude=amplitude, offsets=offsets)
    avokit.write_gathers(folder / "gathers.sgy", changed)
    return folder / small_job.name


def test_tiles_write_the_gathers_that_a_script_makes(job, tmp_path):
    gathers = avokit.read_gathers(job.parent / "gathers.sgy")
    settings = {
        "inversion.window_ms": (gathers.time.start_ms + 120, gathers.time.end_ms - 120),
        "output.gathers": True,
        "demultiple.radius": 1,
        "resources.tile_bins": 4,
    }
    summary = avokit.run_job(job, output=tmp_path, until="stack", settings=settings)
    found = avokit.find_multiples(gathers, radius=1)
    assert summary["demultiple"]["applied"] and summary["settings"]["demultiple"]["enabled"]
    assert summary["demultiple"]["strength"] == pytest.approx(found.strength, abs=1e-3)
    expected = avokit.trim_gathers(avokit.remove_multiples(gathers, found))
    written = avokit.read_gathers(tmp_path / "gathers/conditioned.sgy")
    np.testing.assert_array_equal(written.offsets, expected.offsets)
    # Float32 sums come out in another order on tiles.
    tolerance = 1e-3 * np.abs(expected.amplitude).max()
    np.testing.assert_allclose(written.amplitude, expected.amplitude, atol=tolerance)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Curvature scan" in page and "After demultiple" in page
    assert not any("report lacks" in warning for warning in summary["warnings"])


@pytest.mark.usefixtures("no_report")
def test_it_can_be_switched_off_and_the_stacks_are_then_made_again(job, tmp_path):
    assert avokit.run_job(job, output=tmp_path, until="stack")["demultiple"]["applied"]
    off = {"demultiple.enabled": False}
    summary = avokit.run_job(job, output=tmp_path, until="stack", settings=off)
    assert not summary["demultiple"]["applied"] and not summary["reused"]
