"""Maps as tables of points, which interpretation packages import."""

from pathlib import Path

import numpy as np

from avokit.core.arrays import Array
from avokit.core.grid import Grid

FORMAT_VERSION = 1


def write_map(path: Path, values: Array, grid: Grid, title: str, heading: str = "Z(m)") -> None:
    """Write a map (inline, crossline) with a row for each bin that is not NaN.

    The columns are inline, crossline, X and Y if the grid has them, and the value under `heading`.
    """
    row, column = np.nonzero(np.isfinite(values))
    columns = {"Inline": (grid.inlines[row], "%d"), "Crossline": (grid.crosslines[column], "%d")}
    if grid.x is not None and grid.y is not None:
        columns |= {"X": (grid.x[row, column], "%.2f"), "Y": (grid.y[row, column], "%.2f")}
    columns[heading] = values[row, column], "%.4f"
    table, formats = zip(*columns.values(), strict=True)
    header = f"# avokit map, format {FORMAT_VERSION}: {' '.join(title.split())}\n"
    header += " ".join(columns)
    np.savetxt(path, np.column_stack(table), formats, header=header, comments="", encoding="utf-8")
