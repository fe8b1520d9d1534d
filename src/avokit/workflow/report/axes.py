"""Axes and paths for panels. The browser draws them, at a fraction of the cost of Matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from avokit.core.arrays import Array
from avokit.plot.line import edges
from avokit.workflow.report.blocks import Axis

VIEW = 2000  # the side of a panel in the units of its paths


def value_axis(
    label: str, ends: Sequence[float] | Array, most: int = 6, whole: bool = False
) -> Axis:
    """Return an axis with up to `most` intervals between round ticks."""
    low, high = sorted(ends)
    locator = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], integer=whole, min_n_ticks=2 - whole)
    values = np.asarray(locator.tick_values(low, high))
    values = values[(values >= low) & (values <= high)]
    return named_axis(label, ends, values, [f"{value + 0.0:.9g}" for value in values])


def named_axis(
    label: str, ends: Sequence[float] | Array, places: Array, names: Sequence[str]
) -> Axis:
    """Return an axis with ticks of one's own."""
    first, last = map(float, ends)
    ticks = zip(percent((first, last), places).tolist(), names, strict=True)
    return Axis(label, (first, last), list(ticks))


def cell_axis(label: str, centres: Array, most: int = 7) -> Axis:
    """Return the axis of evenly spaced cells, with ticks at whole numbers."""
    return value_axis(label, edges(centres), most, whole=True)


def span(*curves: Array) -> tuple[float, float]:
    """Return a range that holds the finite values of all curves, with a margin."""
    values = np.concatenate([curve[np.isfinite(curve)] for curve in curves])
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    margin = 0.04 * (high - low or abs(high) or 1)
    return low - margin, high + margin


def percent(ends: tuple[float, float], values: Array) -> Array:
    """Return how far values lie from the first end to the second."""
    return np.round(100 * (values - ends[0]) / (ends[1] - ends[0]), 2)


def svg_path(x: Axis, y: Axis, across: Array, down: Array, most: int | None = None) -> str:
    """Return a line through points, or through `most` of them, broken where one is NaN."""
    points = np.c_[percent(x.ends, across), percent(y.ends, down)]
    if most and len(points) > most:
        points = points[np.linspace(0, len(points) - 1, most).round().astype(int)]
    drawn = np.isfinite(points).all(1)
    starts = np.flatnonzero(~np.r_[False, drawn[:-1]][drawn])
    whole = np.rint(points[drawn].clip(-1e3, 1e3) * VIEW / 100).astype(int)
    steps = np.diff(whole, axis=0, prepend=0)  # relative steps are short to write
    pieces = np.split(steps, starts)[1:]
    return "".join("m" + " ".join(map(str, piece.ravel().tolist())) for piece in pieces)
