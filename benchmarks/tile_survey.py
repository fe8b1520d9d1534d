"""Repeat a survey along its inlines, to make a larger one with the same wells.

Usage: python benchmarks/tile_survey.py FOLDER NEW_FOLDER COPIES

FOLDER holds job.toml, 4-byte big-endian SEG-Y files with standard headers, and horizons as
inline, crossline and time in H*.txt.
"""

import shutil
import sys
from pathlib import Path

import numpy as np

import avokit
from avokit.io.segy import GatherReader

source, target, copies = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])
target.mkdir(parents=True)
grid = GatherReader(source / "gathers.sgy").grid
velocity_step = int(np.diff(avokit.read_cube(source / "velocity.sgy").grid.inlines)[0])
lines = -(-grid.shape[0] // velocity_step) * velocity_step  # keeps the velocity grid regular
moved = np.subtract(grid.map_position(lines, 0), grid.map_position(0, 0))

for path in (path for path in source.iterdir() if path.is_file()):
    if path.suffix == ".sgy":
        words = np.fromfile(path, ">i4")
        samples = int(words[:900].view(">i2")[1610])
        traces = words[900:].reshape(-1, 60 + samples)
        per_metre = -int(traces[0].view(">i2")[35])
        with (target / path.name).open("wb") as file:
            words[:900].tofile(file)
            for _ in range(copies):
                traces.tofile(file)
                traces[:, 45:48] += np.array([*np.round(per_metre * moved), lines], ">i4")
    elif path.match("H*.txt"):
        picks = np.loadtxt(path)
        repeated = [picks + np.array([copy * lines, 0, 0]) for copy in range(copies)]
        np.savetxt(target / path.name, np.vstack(repeated), "%d %d %.2f")
    elif path.suffix != ".npz":
        shutil.copy(path, target)
