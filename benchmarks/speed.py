"""Time avokit beside segyio and PyLops on one survey, in one run.

Usage: python benchmarks/speed.py JOB.toml [--without-pylops]

The job's gathers should be warm in the page cache; this script reads them once first.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
import warnings
from pathlib import Path

import numpy as np
import segyio

job = Path(sys.argv[1]).absolute()
gathers = job.parent / tomllib.loads(job.read_text())["seismic"]["gathers"]


def timed(function):
    """Return the wall time of a call."""
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def avokit(*arguments):
    """Run the command in a new process; return its wall time and peak memory in GB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "avokit", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def run(folder, *settings):
    """Return the wall time, peak memory and time per stage of the job in a new folder."""
    changes = [word for setting in settings for word in ("--set", setting)]
    seconds, memory = avokit("run", job, "--output", folder, *changes)
    return seconds, memory, json.loads((folder / "summary.json").read_text())["seconds"]


def read_with_segyio():
    """Read every sample, ten thousand traces at a time."""
    with segyio.open(gathers, ignore_geometry=True) as file:
        for first in range(0, file.tracecount, 10_000):
            file.trace.raw[first : first + 10_000]


def peer_times(folder):
    """Return the times of PyLops and of our trace-by-trace inversion, on the same stacks."""
    import pylops

    import avokit as api
    from avokit.workflow.inputs.survey import read_inputs
    from avokit.workflow.job.file import read_job
    from avokit.workflow.stages import BackgroundStage, TieStage

    inputs = read_inputs(read_job(job))
    names = zip(inputs.stack_names, inputs.ranges_deg, strict=True)
    stacks = api.read_stacks({folder / f"stacks/{name}.sgy": angles for name, angles in names})
    for index, name in enumerate(inputs.stack_names):
        stacks.fold[:, :, index] = api.read_cube(folder / f"stacks/fold/{name}.sgy").values
    tie = TieStage.plan(inputs, stacks)
    background = BackgroundStage.plan(inputs, tie)
    window = inputs.window
    ours = timed(
        lambda: api.invert(
            stacks, tie, background, window_ms=(window.start_ms, window.end_ms), lateral=False
        )
    )
    wavelet = np.mean([wavelet.amplitude for wavelet in tie.wavelets], 0)
    data = stacks.crop(window).amplitude.transpose(3, 2, 0, 1) / np.abs(wavelet).max()
    start = background.read(time=window).log_elastic.transpose(3, 2, 0, 1).astype(float)
    angles, wavelet = np.mean(stacks.ranges_deg, 1), wavelet / np.abs(wavelet).max()
    with warnings.catch_warnings(action="ignore"):
        invert = pylops.avo.prestack.PrestackInversion
        theirs = timed(lambda: invert(data, angles, wavelet, start, explicit=True, epsI=0.1))
    return theirs, ours


with tempfile.TemporaryDirectory(dir=job.parent) as scratch:
    folder = Path(scratch)
    read_with_segyio()
    reading = min(timed(read_with_segyio) for _ in range(2))
    helping = min(avokit("--help")[0] for _ in range(3))
    whole, memory, stages = run(folder / "whole")
    print(" ".join(f"{stage} {seconds:.1f} s;" for stage, seconds in stages.items()))
    print(f"Whole job: {whole:.1f} s, {memory:.2f} GB at peak. --help: {helping:.2f} s.")
    print(
        f"segyio read: {reading:.2f} s. Trim and stack: {stages['stack'] / reading:.1f} times that."
    )
    if "--without-pylops" not in sys.argv:
        theirs, ours = peer_times(folder / "whole")
        print(
            f"PyLops PrestackInversion: {theirs:.1f} s. The whole job takes {whole / theirs:.2f} "
            "of that."
        )
        print(f"The invert stage is {theirs / stages['invert']:.1f} times faster.")
        print(f"Trace by trace, with set-up: {ours:.2f} s, {theirs / ours:.1f} times faster.")
