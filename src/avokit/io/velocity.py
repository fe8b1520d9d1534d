"""Seismic velocities, from a SEG-Y cube or a time-velocity table."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.seismic import Cube
from avokit.core.time import TimeAxis
from avokit.core.units import QUANTITIES, Unit, find_unit
from avokit.core.velocity import Velocity, VelocityKind
from avokit.io.horizons.reader import LATEST_MS
from avokit.io.segy import CubeReader, SegyOptions, looks_like_segy
from avokit.io.text.cells import without_nulls
from avokit.io.text.headers import key_of
from avokit.io.text.table import Table, read_table
from avokit.io.wells.checkshots import time_columns

TABLE_DT_MS = 4.0  # far finer than velocities are picked

_KINDS = {"rms": r"rms|nmo|stack|stk", "interval": r"int", "average": r"av[eg]|vav"}
# The 5th percentile of the velocities must lie in this range, in the unit that the file states.
_SLOWEST_M_S = (1000, 5000)
# Without a unit the range is narrower: from water in m/s to just under water in ft/s.
_USUAL_SLOWEST_M_S = (1400, 4590)
_FASTEST_M_S = 8000  # no sedimentary rock is faster

logger = logging.getLogger(__name__)


def read_velocity(
    path: str | Path,
    kind: VelocityKind = "rms",
    velocity_unit: str | None = None,
    options: SegyOptions | None = None,
) -> Velocity:
    """Read seismic velocities against two-way time.

    A table becomes a cube of one bin, interpolated linearly every 4 ms from time zero. In a cube,
    zeros and nulls take the value before them, and traces with no value become dead bins.

    Parameters
    ----------
    path : str or Path
        A SEG-Y or SU cube, or a table of time and velocity.
    kind : {"rms", "interval"}
        The kind of velocity that the file holds.
    velocity_unit : {"m/s", "km/s", "ft/s"}, optional
        By default the table's label, or the only unit that suits the values.
    options : SegyOptions, optional
        How to read a SEG-Y file whose headers are not standard.

    Returns
    -------
    Velocity
        In m/s, on the file's own grid.
    """
    if kind not in get_args(VelocityKind):
        raise InputError(f'{path}: velocity_kind must be "rms" or "interval", not "{kind}".')
    if looks_like_segy(path):
        reader = CubeReader(path, options)
        cube = _convert_cube(reader.read(reader.grid.whole), str(path), velocity_unit)
    else:
        cube = _table_cube(read_table(path), kind, velocity_unit)
    return Velocity(replace(cube, name=f"{kind} velocity", unit="m/s"), kind)


def velocity_columns(table: Table) -> dict[int, str | None]:
    """Return the columns of velocity, each with the kind that its heading names."""
    named = table.find(r".*vel.*|v_?(rms|nmo|int|stack|stk|avg?|ave)?|rms|interval")
    keys = {index: key_of(table.columns[index].label) for index in named}
    return {
        index: next((kind for kind, form in _KINDS.items() if re.search(form, key)), None)
        for index, key in keys.items()
        if table.is_numeric(index) and "time" not in key
    }


def _convert_cube(cube: Cube, source: str, given: str | None) -> Cube:
    known = (without_nulls(cube.values) > 0) & cube.grid.live[..., None]
    unit = _unit(cube.values[known], source, "", given)
    live = np.asarray(known.any(-1))
    values = cube.values
    if not known[live].all():
        count = np.sum(~known[live])
        logger.warning(
            f"{source}: {count} velocities are zero or null, and take a neighbour's value."
        )
        samples = np.arange(cube.time.count, dtype=np.int32)
        held = np.maximum.accumulate(np.where(known, samples, 0), -1)
        values = np.take_along_axis(values, np.maximum(held, known.argmax(-1)[..., None]), -1)
    values = unit.convert(np.where(live[..., None], values, 0))
    return replace(cube, values=values, grid=replace(cube.grid, live=live))


def _table_cube(table: Table, kind: str, given: str | None) -> Cube:
    time_index, velocity_index = _choose_columns(table, kind)
    time, velocity = (without_nulls(table.numbers(i)) for i in (time_index, velocity_index))
    rows = np.flatnonzero(np.isfinite(time) & (velocity > 0))
    unit = _unit(velocity[rows], table.source, table.columns[velocity_index].unit, given)
    if len(rows) < len(time):
        logger.warning("%s: %d incomplete rows are left out.", table.source, len(time) - len(rows))
    twt_ms = _two_way_ms(table, time_index, time[rows])
    if twt_ms[0] > twt_ms[-1]:
        rows, twt_ms = rows[::-1], twt_ms[::-1]
    if (np.diff(twt_ms) < 0).any():
        raise InputError(
            f"{table.place(rows[1 + (np.diff(twt_ms) < 0).argmax()])}: time goes backwards. A "
            "table holds one function, in order of time; export several as a SEG-Y cube."
        )
    axis = TimeAxis(0, TABLE_DT_MS, int(np.ceil(twt_ms[-1] / TABLE_DT_MS)) + 1)
    values = np.interp(axis.times_ms, twt_ms, unit.convert(velocity[rows]))
    return Cube(values[None, None], Grid.regular(1, 1), axis)


def _choose_columns(table: Table, kind: str) -> tuple[int, int]:
    times = time_columns(table)
    velocities = velocity_columns(table)
    if len(table.columns) == 2 and not any(column.label for column in table.columns):
        logger.warning("%s has no header and is read as two-way time, velocity.", table.source)
        return 0, 1
    if not times or not velocities:
        raise InputError(
            f"{table.source}: a time and a velocity cannot be told among the columns "
            f'({table.listing}). Head them "TWT (ms)" and "Velocity (m/s)".'
        )
    suitable = [i for wanted in (kind, None) for i, own in velocities.items() if own == wanted]
    if not suitable:
        index, own = next(iter(velocities.items()))
        remedy = f'Set velocity_kind = "{own}"' if own != "average" else "Export RMS velocities"
        raise InputError(
            f"{table.source}: {table.title(index)} holds {own} velocities, not {kind}. {remedy}."
        )
    return times[0], suitable[0]


def _two_way_ms(table: Table, index: int, time: Array) -> Array:
    column = table.columns[index]
    time = -time if time.max() <= 0 else time
    in_seconds = time.max() <= LATEST_MS / 1000
    unit = find_unit(column.unit, "time")
    if time.max() > LATEST_MS or time.min() < -1000 or (unit and (unit.name == "s") != in_seconds):
        raise InputError(
            f"{table.source}: values from {time.min():g} to {time.max():g} in "
            f"{table.title(index)} are not seismic times in {unit.name if unit else 'ms or s'}. "
            "Correct the heading."
        )
    ways = 2 if re.search("owt|oneway", key_of(column.label)) else 1
    return time * ways * (1000 if in_seconds else 1)


def _unit(values: Array, source: str, label: str, given: str | None) -> Unit:
    """Return the stated unit if the values agree with it, or else the only one that they suit."""
    if len(values) == 0:
        raise InputError(f"{source} holds no positive velocity. Check that it is the right file.")
    slow, fast = np.percentile(values[:: len(values) // 100_000 + 1], [5, 95])

    def suits(unit: Unit, slowest: tuple[float, float]) -> bool:
        return slowest[0] <= slow * unit.factor <= slowest[1] and fast * unit.factor <= _FASTEST_M_S

    units = QUANTITIES["velocity"][:3]
    stated = find_unit(given or label, "velocity")
    if given and stated not in units:
        raise InputError(f'{source}: velocity_unit must be "m/s", "km/s" or "ft/s", not "{given}".')
    # A unit that the user set is believed over a wider range than a label.
    if stated in units and stated and suits(stated, (500, _FASTEST_M_S) if given else _SLOWEST_M_S):
        return stated
    fitting = [unit for unit in units if suits(unit, _USUAL_SLOWEST_M_S)]
    if fast * units[0].factor <= _FASTEST_M_S and units[2] in fitting:
        fitting.insert(0, units[0])  # fast rock in m/s, or slow rock in ft/s
    if not stated and len(fitting) == 1:
        if fitting[0].name != "m/s":
            logger.warning("%s has no unit; by its values it is in %s.", source, fitting[0].name)
        return fitting[0]
    looks = " or ".join(unit.name for unit in fitting) or "no usual velocity"
    raise InputError(
        f"{source} is {f'said to be in {stated.name}' if stated else 'without a unit'}, and its "
        f"values (mostly {slow:.5g} to {fast:.5g}) look like {looks}. Check that it holds "
        f'velocities, and set velocity_unit = "{fitting[0].name if fitting else "m/s"}" if right.'
    )
