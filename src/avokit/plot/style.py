"""Colours, labels and scales that the figures share."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, UNITS

TIME_LABEL = "Two-way time (ms)"
SEISMIC_COLOURS = "RdBu"  # a positive amplitude is blue
PROPERTY_COLOURS = {"ai": "viridis", "vpvs": "magma", "density": "cividis"}
HALO: list[Any] = [withStroke(linewidth=2.2, foreground="white")]  # keeps text and lines legible

# Colour-blind readers can tell these apart (Okabe and Ito, 2008).
BLUE = "#0072b2"
VERMILION = "#d55e00"


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (8, 6)) -> Axes:
    """Return `ax`, or the axes of a new figure of `size` inches."""
    return Figure(figsize=size, layout="constrained").subplots() if ax is None else ax


def literal(name: str) -> str:
    """Return a user's name so that Matplotlib draws it as it is written."""
    return "".join(c if c.isprintable() else " " for c in name).replace("$", r"\$")


def property_label(name: str) -> str:
    """Return "ai", "vpvs" or "density" in words, with its unit."""
    return f"{LABELS[name]}, {UNITS[name]}"


def stack_colours(count: int) -> list[str]:
    """Return a colour per stack, from dark for the nearest to light for the farthest."""
    return [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 0.85, count))]


def colour_limits(values: Array, *, symmetric: bool = False) -> tuple[float, float]:
    """Return a range, never empty, that holds 99 % of the values that are finite and not zero."""
    values = values[np.isfinite(values) & (values != 0)]
    if not values.size:
        return -1.0, 1.0
    if symmetric:
        reach = float(np.percentile(np.abs(values), 99))
        return -reach, reach
    low, high = np.percentile(values, [0.5, 99.5]).tolist()
    padding = max(0.005 * abs(high) - (high - low), 0) / 2
    return low - padding, high + padding
