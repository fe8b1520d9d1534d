"""Arrays as palette images."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgba_array
from PIL import Image

from avokit.core.arrays import Array
from avokit.plot.template import class_colours
from avokit.workflow.report.axes import value_axis
from avokit.workflow.report.blocks import Key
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
        colours = [to_hex(colour) for colour in self.colours]
        if self.names:
            return Key(colours, names=self.names)
        stops = np.linspace(0, len(colours) - 1, 9).round().astype(int)
        return Key([colours[stop] for stop in stops], value_axis("", self.limits, 4).ticks)

    def image(self, values: Array) -> str:
        """Return values (row, column) as a PNG data URI; NaN is clear."""
        count = len(self.colours)
        low, high = self.limits
        level = np.clip((values - low) * (count / (high - low)), 0, count - 1)
        image = Image.fromarray(np.where(np.isnan(level), count, level).astype(np.uint8, order="C"))
        palette = (255 * self.colours[:, :3]).round().astype(np.uint8).tobytes()
        image.putpalette(palette + b"\xff" * 3)  # and one more colour, for NaN
        buffer = io.BytesIO()
        image.save(buffer, "png", transparency=count, compress_level=2)
        return data_uri("image/png", buffer)
