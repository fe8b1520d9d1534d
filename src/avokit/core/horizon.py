"""A picked horizon."""

from dataclasses import dataclass

from avokit.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Horizon:
    """Scattered picks in two-way time, all defined, placed by line numbers, map position or both.

    `source` names the file in messages.
    """

    name: str
    twt_ms: Array
    inline: Array | None = None
    crossline: Array | None = None
    x: Array | None = None
    y: Array | None = None
    source: str = "horizon"
