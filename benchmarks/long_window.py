"""Time and memory of the inversion against the length of its window.

Usage: python benchmarks/long_window.py
"""

import resource
import time

import numpy as np

import avokit
from avokit.modelling import avo_operator, ricker

DT_MS, SHAPE, RANGES = 2.0, (30, 30), avokit.split_angles((5, 37), 6)


def survey(samples):
    """Return noisy stacks over random layers, and a well through them."""
    generator, axis = np.random.default_rng(0), avokit.TimeAxis(500, DT_MS, samples)
    beds = generator.normal(size=(3, samples))[:, np.cumsum(generator.random(samples) < 0.15)]
    model = np.log([[6500], [2], [2.3]]) + [[0.06], [0.06], [0.015]] * beds
    operator = avo_operator([ricker(30, DT_MS)] * 6, np.mean(RANGES, 1), np.exp(model[1]))
    traces = operator @ model + 0.02 * generator.standard_normal((*SHAPE, 6, samples), np.float32)
    ai, ratio, density = np.exp(model)
    depth = 500 + np.cumsum(ai / density) * DT_MS / 2000
    logs = avokit.Logs(depth, {"vp": ai / density, "vs": ai / density / ratio, "density": density})
    shots = avokit.Checkshots(depth[::50], axis.times_ms[::50])
    return avokit.AngleStacks.from_array(traces, RANGES, axis), avokit.Well(
        "W", logs, shots, inline=9, crossline=9
    )


for samples in (200, 750, 1500, 3000):  # the first warms the caches
    stacks, well = survey(samples)
    tie = avokit.tie_wells([well], stacks)
    background = avokit.build_background(tie, stacks.grid)
    start = time.perf_counter()
    avokit.invert(stacks, tie, background)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{samples} samples: {time.perf_counter() - start:.1f} s, {memory:.2f} GB at peak")
