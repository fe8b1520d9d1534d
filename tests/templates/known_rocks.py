"""Wells made from known rocks."""

import numpy as np

from avokit import rockphysics
from avokit.core.elastic import log_elastic
from avokit.core.time import TimeAxis
from avokit.core.well import Logs
from avokit.rockphysics import MINERALS, Friable, Mineral, mix_fluids, mix_minerals, quiet, saturate

NAMES = ("shale", "brine_sand", "gas_sand")
DEPTHS = np.array([1100.0, 1700.0, 2400.0])
SAND, SHALE = Friable(0.4, 12, 0.6), Friable(0.6, 9, 0.4)


@quiet()
def rock(kind, depth, extra_porosity=0.0, sand=SAND, surface_porosity=0.36, grain="quartz"):
    shale = kind == 0
    clay, water = np.where(shale, 0.75, 0.08), np.where(kind == 2, 0.25, 1.0)
    trend = np.where(shale, 0.4 * np.exp(-depth / 2500), surface_porosity * np.exp(-depth / 5000))
    porosity = trend + extra_porosity
    solids = [
        mix_minerals([MINERALS[name], Mineral(21, 7, 2.7)], [1 - clay, clay])
        for name in ("quartz", grain)
    ]
    heat, pressure = 10 + 0.03 * depth, 0.0101 * depth
    fluids = rockphysics.brine(heat, pressure, 0.05), rockphysics.gas(heat, pressure, 0.65)
    state = mix_fluids(fluids, [water, 1 - water]), porosity, 0.011 * depth
    vp, vs, density = np.where(
        shale, saturate(SHALE, solids[0], *state), saturate(sand, solids[1], *state)
    )
    return {
        "vp": vp,
        "vs": vs,
        "density": density,
        "clay": clay,
        "porosity": np.where(shale, 0.03, porosity),  # effective
        "water_saturation": water,
        "gamma_ray": 20 + 120 * clay,
        "facies": kind + 10.0,
    }


def truth(kind, depth=DEPTHS, **options):
    curves = rock(np.full(len(depth), kind), depth, **options)
    return log_elastic(curves["vp"], curves["vs"], curves["density"])


def make_logs(gas=(1500, 1560), noise=0.01, spread=0.012, base=2500, step=0.25, **options):
    """Beds of 10 m, each sand or shale by the toss of a coin."""
    generator = np.random.default_rng(1)
    depth = np.arange(1000, base, step)
    bed = ((depth - 1000) // 10).astype(int)
    kind = generator.integers(0, 2, 150)[bed]
    kind[(kind == 1) & (depth >= gas[0]) & (depth < gas[1])] = 2
    curves = rock(kind, depth, generator.normal(0, spread, 150)[bed], **options)
    for role in ("vp", "vs"):
        curves[role] *= np.exp(generator.normal(0, noise, len(depth)))
    return Logs(depth, curves)


def changed(logs, **curves):
    return Logs(logs.md_m, {k: v for k, v in {**logs.curves, **curves}.items() if v is not None})


def means(template, depth=DEPTHS):
    return template.trends(depth, TimeAxis(0, 4, len(depth))).mean
