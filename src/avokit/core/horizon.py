"""A picked horizon."""

from dataclasses import dataclass

from avokit.core.arrays import Array
from avokit.core.printing import short_repr


@dataclass(frozen=True, eq=False)
class Horizon:
    """Scattered picks in two-way time, placed by line numbers, map position or both.

    Attributes
    ----------
    name : str
        The name by which zones and maps refer to it.
    twt_ms : array (pick,)
        Two-way time, with no NaN.
    inline, crossline : arrays (pick,), optional
        Line numbers. They are used if both kinds of position are given.
    x, y : arrays (pick,), optional
        Map positions in the survey's own unit.
    source : str
        Names the file in messages.
    """

    name: str
    twt_ms: Array
    inline: Array | None = None
    crossline: Array | None = None
    x: Array | None = None
    y: Array | None = None
    source: str = "horizon"

    __repr__ = short_repr
