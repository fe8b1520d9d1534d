"""The accuracy of avokit beside PyLops, on the built-in survey. It needs no outside file.

Usage: python benchmarks/builtin_survey.py [--seed N] [--output FOLDER]

The survey and its job are those of `avokit demo`. The survey is made with avokit's own rock physics
and wavelets, so it is a weaker test than an independent one. See comparison.py for the methods.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from comparison import PROPERTIES, compare
from scipy import signal, spatial

import avokit
from avokit.commands.demo import write_demo
from avokit.modelling import SurveyDefinition, make_survey

WINDOW_MS = (1300, 2100)  # 100 ms inside the record, clear of the filters' edge effects
BAND_HZ = (10, 55)  # about where the wavelet is strong; the error counts all below HIGH_CUT_HZ
HIGH_CUT_HZ = 60
WELL_RADIUS_BINS = 3  # bins this near any well's path are not scored


def in_window(time):
    """Return True at the samples that are scored."""
    return (time.times_ms >= WINDOW_MS[0]) & (time.times_ms <= WINDOW_MS[1])


def filtered(traces, time, corners_hz, kind):
    """Return the scored samples of (trace, time) after a zero-phase Butterworth filter."""
    sections = signal.butter(4, corners_hz, kind, fs=1000 / time.dt_ms, output="sos")
    return signal.sosfiltfilt(sections, traces)[:, in_window(time)].ravel()


def away_from_wells(survey):
    """Return True at the bins that are scored."""
    grid = survey.gathers.grid
    wells = avokit.time_wells(survey.wells, grid)
    paths = np.hstack([well.position(grid, well.twt_ms) for well in wells]).T
    distance, _ = spatial.KDTree(paths).query(np.moveaxis(np.indices(grid.shape), 0, -1))
    return grid.live & (distance > WELL_RADIUS_BINS)


class Truth:
    """The survey's true cubes, and the scores against them."""

    def __init__(self, survey):
        self.survey = survey
        self.classes = survey.classes
        self.scored = away_from_wells(survey)

    def values(self, name, time):
        """Return a true cube (inline, crossline, time) on the samples of `time`."""
        cube = getattr(self.survey, name)
        return cube.values[..., cube.time.samples_of(time)]

    def at_live_bins(self, cube):
        """Return the true logarithms (live trace, property, time) on a cube's bins and samples."""
        traces = [self.values(name, cube.time)[cube.grid.live] for name in PROPERTIES]
        return np.log(np.stack(traces, 1))

    def error_percent(self, estimate, true, time):
        """Return the RMS difference between two (trace, time) arrays of logarithms."""
        return 100 * np.sqrt(np.mean(filtered(estimate - true, time, HIGH_CUT_HZ, "low") ** 2))

    def score(self, out):
        """Return the scores that the cubes in a folder allow."""
        scores = {name: self._score_property(out, name) for name in PROPERTIES}
        if (out / "facies.sgy").exists():
            scores["facies"] = self._score_facies(out)
        return scores

    def _score_property(self, out, name):
        cube = avokit.read_cube(out / f"{name}.sgy")
        estimate = cube.values[self.scored]
        true = self.values(name, cube.time)[self.scored]
        logarithms = np.log([estimate, true])
        in_band = [filtered(traces, cube.time, BAND_HZ, "band") for traces in logarithms]
        scores = {
            "in_band_r": np.corrcoef(in_band)[0, 1],
            "error_percent": self.error_percent(*logarithms, cube.time),
        }
        if (out / f"{name}_std.sgy").exists():
            std = avokit.read_cube(out / f"{name}_std.sgy").values[self.scored]
            covered = np.abs(estimate - true) <= 1.96 * std
            scores["coverage_95"] = covered[:, in_window(cube.time)].mean()
        return scores

    def _score_facies(self, out):
        cube = avokit.read_cube(out / "facies.sgy")
        codes = json.loads((out / "summary.json").read_text())["classes"]
        scored = self.scored[..., None] & in_window(cube.time)
        f1 = {}
        for name, true_code in self.classes.items():
            called = cube.values[scored] == codes[name]
            true = self.values("facies", cube.time)[scored] == true_code
            f1[name] = 2 * (called & true).sum() / (called.sum() + true.sum())
        return f1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1, help="draws the layering and the noise")
    parser.add_argument("--output", type=Path, help="keep the survey and the cubes here")
    arguments = parser.parse_args()
    definition = SurveyDefinition(seed=arguments.seed)
    with tempfile.TemporaryDirectory() as scratch:
        output = arguments.output or Path(scratch)
        job = write_demo(output / "survey", definition)
        compare(job, Truth(make_survey(definition)), output)
