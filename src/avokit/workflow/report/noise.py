"""The maps of local noise and of misfit, and what they mean for the result."""

from collections.abc import Iterator

import numpy as np

from avokit.core.arrays import Array
from avokit.inversion.quality import MAPS
from avokit.plot import style
from avokit.workflow.report.axes import cell_axis, svg_path, value_axis
from avokit.workflow.report.blocks import Block, Curve, Panel, Panels, Text, counted
from avokit.workflow.report.raster import Scale
from avokit.workflow.report.run import Run
from avokit.workflow.report.slices import map_panels
from avokit.workflow.stages import InvertStage

_MOST_BINS = 200  # along each side of a map
_MOST_POINTS = 720  # along a line
_LIMITS = {"noise": (1.0, 3.0), "misfit": (0.0, 1.0), "fallback": (0.0, 1.0)}
_COLOURS = "magma_r"
_UNEVEN = 1.5  # RMS noise over the usual, above which the verdict speaks of it


def noise_and_misfit(run: Run, inverted: InvertStage) -> Iterator[Block]:
    """Show the maps of local noise, of misfit, and of the fall-back to the prior."""
    maps = {name: getattr(inverted.quality, name) for name in MAPS}
    maps = {name: values for name, values in maps.items() if np.isfinite(values).any()}
    yield judge_noise(inverted)
    if run.grid.shape == (1, 1):
        return
    panels = _profiles(run, maps) if min(run.grid.shape) == 1 else _maps(run, maps)
    yield Panels(
        panels,
        "Noise is what a trace does not share with its best neighbour. Misfit is the seismic less "
        "the result's synthetic, so it includes the noise; at 1, nothing is explained. Where a map "
        "has more bins than it can show, it shows the worst. The folder quality/ has them all.",
    )


def judge_noise(inverted: InvertStage) -> Text:
    """Say whether the noise is even, and whether any bins fell back to the prior."""
    quality = inverted.quality
    live = int(quality.grid.live.sum())
    fit = ""
    if np.isfinite(quality.misfit).any():
        share = 100 * np.nanmedian(quality.misfit)
        fit = f" In the median bin, the misfit is {share:.0f} % of the seismic's RMS amplitude."
    if count := int(quality.fell_back.sum()):
        return Text(
            f"The seismic there is missing or holds no usable signal; the largest such place is "
            f"{quality.places[0]}. The cubes there are little more than the background, with the "
            f"prior's uncertainty, and show neither that there is pay nor that there is none.{fit}",
            "caution",
            f"The result falls back to the prior in {count:,} of {counted(live, 'bin')}.",
        )
    if not np.isfinite(quality.noise).any():
        reason = "There are no neighbouring traces to compare, so only the misfit can show noise."
        if inverted.inversion_plan.options.local_noise is False:
            reason = "It is switched off, so the noise at the wells serves the whole survey."
        return Text(reason + fit, "caution", "Local noise was not mapped.")
    if count := int(np.sum(quality.noise > _UNEVEN)):
        return Text(
            f"It is over {_UNEVEN:g} times the usual in {counted(count, 'bin')}, and reaches "
            f"{np.nanmax(quality.noise):.1f} times. Those data count for less, and no bin fell "
            f"back to the prior.{fit}",
            "caution",
            "The noise is uneven.",
        )
    return Text(f"No bin fell back to the prior.{fit}", "good", "The noise is even.")


def _maps(run: Run, maps: dict[str, Array]) -> list[Panel]:
    steps = [-(-size // _MOST_BINS) for size in run.grid.shape]
    region = slice(None, None, steps[0]), slice(None, None, steps[1])
    images = [
        (MAPS[name], Scale.continuous(_COLOURS, _LIMITS[name]), _worst(values, steps))
        for name, values in maps.items()
    ]
    middle = np.full(run.grid[region].shape, run.window.times_ms.mean())
    return map_panels(run, region, middle, images)


def _profiles(run: Run, maps: dict[str, Array]) -> list[Panel]:
    grid = run.grid
    label, numbers = ("Inline", grid.inlines)
    if grid.shape[0] == 1:
        label, numbers = ("Crossline", grid.crosslines)
    step = -(-len(numbers) // _MOST_POINTS)
    x = cell_axis(label, numbers)
    panels = []
    for name, values in maps.items():
        y = value_axis("", (1.05 * max(np.nanmax(values), _LIMITS[name][1]), 0))
        path = svg_path(x, y, numbers[::step], _worst(values.ravel(), [step]))
        panels.append(Panel(MAPS[name], x, y, curves=[Curve(path, style.BLUE)], aspect=1.6))
    return panels


def _worst(values: Array, steps: list[int]) -> Array:
    """Thin a map by keeping each cell's largest value, so that no bad bin is skipped."""
    for axis, step in enumerate(steps):
        values = np.fmax.reduceat(values, np.arange(0, values.shape[axis], step), axis)
    return values
