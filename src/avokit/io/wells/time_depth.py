"""Writing a well's time-depth table."""

from pathlib import Path

import numpy as np

from avokit.core.well import TimeDepth
from avokit.io.text.decoding import one_line, write_text
from avokit.io.wells.las_writer import NULL

FORMAT_VERSION = 1

_HEADINGS = ("MD(m)", "TVD(m)", "TVDSS(m)", "TWT(ms)", "VINT(m/s)")
_WIDTH = 12


def write_time_depth(path: str | Path, table: TimeDepth) -> None:
    """Write a time-depth table as text, which `read_checkshots` reads with no settings.

    Seven lines that start with "#" are followed by five columns, separated by spaces: MD, TVD and
    TVDSS in m, two-way time in ms, and interval velocity in m/s. All are positive downwards.

    Parameters
    ----------
    path : str or Path
        The file to write.
    table : TimeDepth
        From `time_depth_table`. Without its `kb_m`, TVDSS is written as -999.25.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import avokit, numpy as np
    >>> logs = avokit.Logs(np.arange(625.0, 900), {"vp": np.full(275, 2400.0)})
    >>> shots = avokit.Checkshots(np.array([625.0]), np.array([640.0]))
    >>> well = avokit.Well("A", logs, shots, kb_m=25)
    >>> grid = avokit.Grid(np.array([1]), np.array([1]), np.ones((1, 1), bool))
    >>> table = avokit.time_depth_table(well, avokit.time_wells([well], grid)[0])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     avokit.write_time_depth(pathlib.Path(folder, "A.txt"), table)
    ...     shots = avokit.read_checkshots(pathlib.Path(folder, "A.txt"))
    >>> shots.depth_m[:3].tolist(), shots.twt_ms[:3].tolist()
    ([25.0, 625.0, 630.0], [0.0, 640.0, 644.167])
    """
    top, base = table.sonic_md_m
    height = "an unknown height" if table.kb_m is None else f"{table.kb_m:g} m"
    header = [
        f"avokit time-depth table, format version {FORMAT_VERSION}",
        f"Well: {one_line(table.name)}",
        f"MD and TVD count from the depth reference, {height} above the seismic datum.",
        f"TVDSS and TWT count from the seismic datum. The null is {NULL}.",
        f"The sonic log spans MD {top:.1f} to {base:.1f} m; levels outside it were not tied.",
        "VINT is the interval velocity from each level down to the next.",
        " ".join(heading.rjust(_WIDTH) for heading in _HEADINGS)[2:],
    ]
    columns = table.md_m, table.tvd_m, table.tvdss_m, table.twt_ms, table.interval_velocity
    rows = np.nan_to_num(np.column_stack(columns), nan=NULL).round(3) + 0.0  # no "-0.000"
    lines = [f"# {line}" for line in header]
    lines += [" ".join(f"{value:{_WIDTH}.3f}" for value in row) for row in rows]
    write_text(path, "\n".join(lines) + "\n")
