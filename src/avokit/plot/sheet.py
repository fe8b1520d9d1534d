"""A figure of fixed layout, as data. Matplotlib draws it for scripts, and the report as SVG.

Places and sizes are in inches from the top left corner; widths of lines and of type in points.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from avokit.core.arrays import Array
from avokit.plot import style

TICK_TYPE = 7

Align = Literal["left", "center", "right"]
Ticks = Sequence[tuple[float, str]]


class Box(NamedTuple):
    """A rectangle on the sheet."""

    left: float
    top: float
    width: float
    height: float


class Stroke(NamedTuple):
    """A line in a track's own units, broken by NaN; a filled shape if its `width` is zero."""

    x: Array
    y: Array
    colour: str
    width: float = 0.7
    opacity: float = 1.0


class Label(NamedTuple):
    """One line of text, whose baseline is at `y`."""

    x: float
    y: float
    text: str
    align: Align = "left"
    colour: str = "#000000"
    size: float = 8


@dataclass(frozen=True, eq=False)
class Track:
    """Axes. `x_ends` are the values at the left and right, and `y_ends` at the top and bottom."""

    name: str
    box: Box
    x_ends: tuple[float, float]
    y_ends: tuple[float, float]
    strokes: Sequence[Stroke] = ()
    x_ticks: Ticks = ()
    y_ticks: Ticks = ()

    def across(self, x: Array | float) -> Array:
        """Return how far from the sheet's left edge values lie."""
        left, right = self.x_ends
        return self.box.left + self.box.width * (np.asarray(x) - left) / (right - left)

    def down(self, y: Array | float) -> Array:
        """Return how far from the sheet's top values lie."""
        top, bottom = self.y_ends
        return self.box.top + self.box.height * (np.asarray(y) - top) / (bottom - top)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Tracks and labels."""

    width: float
    height: float
    tracks: list[Track] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def figure(self) -> Figure:
        """Return a Matplotlib figure, in which each track is an axes labelled with its name."""
        figure = Figure(figsize=(self.width, self.height))
        for track in self.tracks:
            left, top, width, height = np.divide(track.box, [self.width, self.height] * 2)
            ax = figure.add_axes((left, 1 - top - height, width, height), label=track.name)
            for x, y, colour, thickness, opacity in track.strokes:
                if thickness:
                    ax.plot(x, y, color=colour, linewidth=thickness, alpha=opacity)
                else:
                    ax.fill(x, y, facecolor=colour, linewidth=0, alpha=opacity)
            for axis, ticks in ((ax.xaxis, track.x_ticks), (ax.yaxis, track.y_ticks)):
                axis.set_ticks([value for value, _ in ticks], [text for _, text in ticks])
            ax.tick_params(labelsize=TICK_TYPE, length=2, pad=2)
            ax.set(xlim=track.x_ends, ylim=track.y_ends[::-1])
        for label in self.labels:
            figure.text(
                label.x / self.width,
                1 - label.y / self.height,
                style.literal(label.text),
                horizontalalignment=label.align,
                color=label.colour,
                size=label.size,
            )
        return figure


def round_ticks(low: float, high: float, most: int) -> Ticks:
    """Return round values from `low` to `high`, with at most `most` intervals."""
    values = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    return [(value, f"{value + 0.0:g}") for value in values.tolist() if low <= value <= high]
