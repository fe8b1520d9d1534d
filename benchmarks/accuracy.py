"""The accuracy of avokit beside PyLops, on an independent survey that is not in the repository.

Usage: python benchmarks/accuracy.py SURVEY_FOLDER SCORE.py [--output FOLDER]

The folder is one that the outside make_survey.py wrote, and is left as it is; its score.py gives
every figure. Without those two files, run builtin_survey.py. See comparison.py for the methods.
"""

import argparse
import runpy
import tempfile
from pathlib import Path
from shutil import copyfile

import numpy as np
from comparison import compare


class Truth:
    """The survey's truth.npz, and the outside scorer that reads it."""

    def __init__(self, survey, scorer):
        self.path = survey / "truth.npz"
        self.arrays = dict(np.load(self.path))
        self.classes = self.arrays["classes"]
        self.scorer = runpy.run_path(scorer)

    def at_live_bins(self, cube):
        """Return the true logarithms (live trace, property, time) on a cube's bins and samples."""
        rows, columns = np.nonzero(cube.grid.live)
        lines = np.column_stack([cube.grid.inlines[rows], cube.grid.crosslines[columns]])
        samples = np.isin(self.arrays["time_ms"], np.round(cube.time.times_ms))
        return self.arrays["log_elastic"][*(lines - self.arrays["origin"]).T][..., samples]

    def error_percent(self, estimate, true, time):
        """Return the scorer's error between two (trace, time) arrays of logarithms."""
        return self.scorer["score_property"](estimate, true, time.times_ms)["error_percent"]

    def score(self, out):
        """Return the scores of a folder of cubes. The scorer looks for the truth beside it."""
        copyfile(self.path, out.parent / self.path.name)
        return self.scorer["score"](out.parent)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("survey", type=Path, help="the folder that make_survey.py wrote")
    parser.add_argument("score", help="the path of score.py")
    parser.add_argument("--output", type=Path, help="keep the cubes here")
    arguments = parser.parse_args()
    truth = Truth(arguments.survey, arguments.score)
    with tempfile.TemporaryDirectory() as scratch:
        compare(arguments.survey / "job.toml", truth, arguments.output or Path(scratch))
