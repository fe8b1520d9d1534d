"""Arrays as palette images with light axes: a hundred cost less than a few Matplotlib figures."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.ticker import MaxNLocator
from PIL import Image

from avokit.core.arrays import Array
from avokit.plot.line import edges
from avokit.plot.template import class_colours
from avokit.workflow.report.blocks import Axis, Key, Tick
from avokit.workflow.report.pictures import data_uri

_LEVELS = 63  # odd, so that zero amplitude has a level of its own


@dataclass(frozen=True, eq=False)
class Scale:
    """Colours (level, RGBA) that span `limits` evenly; those of classes have `names`."""

    colours: Array
    limits: tuple[float, float]
    names: Sequence[str] = ()

    @classmethod
    def continuous(cls, colour_map: str, limits: tuple[float, float]) -> "Scale":
        """Return one of Matplotlib's colour maps."""
        return cls(colormaps[colour_map](np.linspace(0, 1, _LEVELS)), limits)

    @classmethod
    def of_classes(cls, classes: Sequence[str]) -> "Scale":
        """Return the colours of facies codes, which start at 0 for unclassified."""
        names = ["unclassified", *classes]
        labels = [name.replace("_", " ") for name in names]
        return cls(to_rgba_array(class_colours(names)), (-0.5, len(names) - 0.5), labels)

    @cached_property
    def key(self) -> Key:
        """The legend."""
        if self.names:
            return Key([to_hex(colour) for colour in self.colours], names=self.names)
        stops = np.linspace(0, len(self.colours) - 1, 9).round().astype(int)
        return Key([to_hex(colour) for colour in self.colours[stops]], _ticks(self.limits, 4))

    def image(self, values: Array) -> str:
        """Return values (row, column) as a PNG data URI; NaN is clear."""
        count, (low, high) = len(self.colours), self.limits
        level = np.clip((values - low) * (count / (high - low)), 0, count - 1)
        image = Image.fromarray(np.where(np.isnan(level), count, level).astype(np.uint8, order="C"))
        image.putpalette(
            (255 * self.colours[:, :3]).round().astype(np.uint8).tobytes() + b"\xff" * 3
        )
        buffer = io.BytesIO()
        image.save(buffer, "png", transparency=count, compress_level=3)
        return data_uri("image/png", buffer)


def cell_axis(label: str, centres: Array) -> Axis:
    """Return the axis of evenly spaced cells, with ticks at whole numbers."""
    ends = edges(centres)
    return Axis(label, ends, _ticks(ends, 6, integer=True))


def percent(ends: tuple[float, float], values: Array) -> Array:
    """Return how far values lie from the first end to the second."""
    return np.round(100 * (values - ends[0]) / (ends[1] - ends[0]), 1)


def svg_path(x: Array, y: Array, most: int = 80) -> str:
    """Return a line through about `most` of the points, broken where one is NaN."""
    kept = np.unique(np.linspace(0, len(x) - 1, most).round().astype(int))
    x, y = x[kept], y[kept]
    drawn = np.isfinite(x + y)
    commands = np.where(np.r_[False, drawn[:-1]], " ", "M")
    points = zip(commands[drawn].tolist(), x[drawn].tolist(), y[drawn].tolist(), strict=True)
    return "".join(f"{command}{a:g},{b:g}" for command, a, b in points)


def _ticks(ends: tuple[float, float], most: int, integer: bool = False) -> list[Tick]:
    low, high = sorted(ends)
    locator = MaxNLocator(
        most, steps=[1, 2, 5, 10], integer=integer, min_n_ticks=1 if integer else 2
    )
    values = np.asarray(locator.tick_values(low, high))
    values = values[(values >= low) & (values <= high)]
    labels = (f"{value + 0.0:.9g}" for value in values)
    return list(zip(percent(ends, values).tolist(), labels, strict=True))
