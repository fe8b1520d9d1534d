"""A well, put together from its files."""

from collections.abc import Mapping
from pathlib import Path

from avokit.core.errors import InputError
from avokit.core.well import Checkshots, Deviation, Well
from avokit.io.wells.checkshots import read_checkshots
from avokit.io.wells.deviation import read_deviation
from avokit.io.wells.logs import read_logs


def read_well(
    logs: str | Path,
    *,
    name: str | None = None,
    checkshots: str | Path | Checkshots | None = None,
    deviation: str | Path | Deviation | None = None,
    x: float | None = None,
    y: float | None = None,
    inline: float | None = None,
    crossline: float | None = None,
    kb_m: float | None = None,
    blind: bool = False,
    curves: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
) -> Well:
    """Read a well's logs, checkshots and deviation survey.

    `name` defaults to the stem of the log file, and picks the well from tables that hold several.
    `curves` and `units` are those of `read_logs`; `Well` explains the rest.
    """
    name = name or Path(logs).stem
    for keys, pair in (("x and y", (x, y)), ("inline and crossline", (inline, crossline))):
        if pair.count(None) == 1:
            raise InputError(f"Well {name} has only one of {keys}. Give both.")
    measured = read_logs(logs, curves, units, name)
    if isinstance(checkshots, str | Path):
        checkshots = read_checkshots(checkshots, name)
    if isinstance(deviation, str | Path):
        deviation = read_deviation(deviation, name)
    return Well(name, measured, checkshots, deviation, x, y, inline, crossline, kb_m, blind)
