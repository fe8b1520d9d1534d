"""Whole jobs on data that avokit did not make."""

import json
import subprocess
import sys

import lasio
import numpy as np
import pytest
from scipy import signal

import avokit


def acceptance(field_data, folder, *options):
    """Make the independent survey, run it with defaults, and return its scores and summary."""
    scripts = field_data / "acceptance"
    subprocess.run([sys.executable, scripts / "make_survey.py", folder, *options], check=True)
    summary = avokit.run_job(folder / "job.toml")
    printed = subprocess.run(
        [sys.executable, scripts / "score.py", folder], check=True, capture_output=True
    )
    return json.loads(printed.stdout), summary


def per_property(scores, key):
    return np.array([scores[name][key] for name in ("ai", "vpvs", "density")])


def test_acceptance_survey(field_data, tmp_path):
    scores, summary = acceptance(field_data, tmp_path)
    assert np.all(per_property(scores, "in_band_r") >= [0.94, 0.80, 0.88]), scores
    assert np.all(per_property(scores, "error_percent") <= [4.7, 6.8, 1.3]), scores
    assert summary["wells"]["W2"]["shift_ms"] == pytest.approx(-10, abs=2)


def test_acceptance_survey_with_everything_changed(field_data, tmp_path):
    options = "--size 20 20 --seed 7 --phase 200 --dt-ms 4 --line-bytes 9 21"
    scores, summary = acceptance(field_data, tmp_path, *options.split())
    assert np.all(per_property(scores, "in_band_r") >= [0.92, 0.75, 0.85]), scores
    assert summary["wells"]["W2"]["shift_ms"] == pytest.approx(-10, abs=2)


def test_poseidon(field_data, tmp_path):
    avokit.run_job(field_data / "data/poseidon/job.toml", output=tmp_path)
    las = lasio.read(tmp_path / "wells/Boreas-1.las")
    band = signal.butter(4, (10, 40), "band", fs=250, output="sos")
    for curve, first_ms, floor in (("AI", 2750, 0.70), ("RHOB", 2750, 0.50), ("VPVS", 3160, 0.80)):
        known = np.isfinite(las[curve])
        both = np.log(
            [np.interp(las.index, las.index[known], las[curve][known]), las[f"{curve}_INV"]]
        )
        inside = (las.index >= first_ms) & (las.index <= 3300)
        assert np.corrcoef(signal.sosfiltfilt(band, both)[:, inside])[0, 1] >= floor, curve
    assert np.isnan(las["VPVS"][las.index < 3140]).all()
