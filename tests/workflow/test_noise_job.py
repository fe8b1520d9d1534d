"""A job on the small survey, with one corner of its gathers replaced by noise."""

from dataclasses import replace

import numpy as np
from runs import without_template

import avokit


def test_a_patch_of_noise_is_mapped_and_reported(small_job, tmp_path):
    job = without_template(small_job, tmp_path / "job")
    gathers = avokit.read_gathers(job.parent / "gathers.sgy")
    amplitude = gathers.amplitude.copy()
    patch = amplitude[3:, 9:]
    patch[:] = np.random.default_rng(0).normal(0, 5 * patch.std(), patch.shape) * (patch != 0)
    avokit.write_gathers(job.parent / "gathers.sgy", replace(gathers, amplitude=amplitude))
    settings = {"inversion.window_ms": (1400, 2000), "resources.tile_bins": 5}
    summary = avokit.run_job(job, output=tmp_path / "out", settings=settings)

    bad = gathers.grid[3:, 9:]
    assert summary["local_noise"]["fallback_bins"] == bad.live.sum()
    assert summary["local_noise"]["fallback_places"] == [
        {"inlines": bad.inlines[[0, -1]].tolist(), "crosslines": bad.crosslines[[0, -1]].tolist()}
    ]
    assert any(str(bad) in warning for warning in summary["warnings"])
    for name in ("noise", "misfit", "fallback"):
        table = np.loadtxt(tmp_path / f"out/quality/{name}.txt", skiprows=2)
        inline, crossline, *_, value = table.T
        inside = np.isin(inline, bad.inlines) & np.isin(crossline, bad.crosslines)
        assert value[inside].min() > value[~inside].max()
    page = (tmp_path / "out/report.html").read_text()
    assert f"falls back to the prior in {bad.live.sum()} of" in page
    assert "RMS misfit over the seismic" in page
    assert "The report lacks" not in page
