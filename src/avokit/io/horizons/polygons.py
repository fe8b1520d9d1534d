"""Fault polygons, written as a table of vertices."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.horizon import FaultPolygon
from avokit.io.horizons.points import HEADINGS, LINES, MAP, pair_kind, position_columns
from avokit.io.text.cells import without_nulls
from avokit.io.text.decoding import read_text
from avokit.io.text.headers import key_of
from avokit.io.text.table import Table, parse_table

_LABEL = r"(fault|poly|polygon|polyline|seg|segment|part)(id|no|number|name|index)?|id|name"
_SEPARATOR = 999.0  # in every column of a row, it ends a polygon in Irap's and Petrel's files
_ZMAP_HEADER = re.compile(r"(?ms)^[ \t]*@.*?^[ \t]*@[ \t]*$")
_REMEDY = 'Set columns, as in columns = ["x", "y", "polygon"] or ["inline", "crossline"].'


def read_fault_polygons(
    path: str | Path, horizon: str | None = None, columns: Sequence[str] | None = None
) -> list[FaultPolygon]:
    """Read the outlines of faults' gaps, or their traces as single lines.

    Parameters
    ----------
    path : str or Path
        A table of vertices in order, by line numbers or X and Y; also ZMAP+ and Irap lines. A
        polygon ends where a column of names or numbers changes, or at a row of nulls or of 999. In
        a file with neither, it ends back on its first vertex, or else at an empty line.
    horizon : str, optional
        The horizon that they were drawn on. Without one, they are tried on all.
    columns : list of str, optional
        The role of each column, in order: "inline", "crossline", "x", "y", "polygon", or "" to
        skip one.

    Returns
    -------
    list of FaultPolygon
        To give to `Framework.build`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import avokit
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "faults.csv")
    ...     _ = path.write_text("Fault,Inline,Xline\\nA,1,5\\nA,9,7\\nB,1,20\\nB,9,24\\n")
    ...     polygons = avokit.read_fault_polygons(path)
    >>> [polygon.crossline.tolist() for polygon in polygons]
    [[5.0, 7.0], [20.0, 24.0]]
    """
    # The header's lines are kept, empty, so that messages count lines rightly.
    text = _ZMAP_HEADER.sub(lambda header: "\n" * header[0].count("\n"), read_text(path), 1)
    table = parse_table(text, str(path))
    roles, labels = _given_roles(table, columns) if columns else _found_roles(table)
    points = np.stack([without_nulls(table.numbers(index)) for index in roles.values()], 1)
    ends = _separators(points)
    if (broken := np.isnan(points).any(1) & ~ends).any():
        place = table.place(int(np.argmax(broken)))
        raise InputError(f"{place}: the vertex lacks a coordinate. Correct or remove that line.")
    starts = np.r_[False, ends[:-1]]
    for index in labels:
        names = np.array(table.names(index))
        starts[1:] |= names[1:] != names[:-1]
    if not labels and not ends.any():
        starts = _unlabelled_starts(table, points)
    polygons = []
    for rows in np.split(np.arange(len(points)), np.flatnonzero(starts)):
        rows = rows[~ends[rows]]
        if len(rows) == 1:
            raise InputError(f"{table.place(rows[0])}: a polygon has this one vertex. {_REMEDY}")
        if len(rows):
            vertices = dict(zip(roles, points[rows].T, strict=True))
            polygons.append(FaultPolygon(**vertices, horizon=horizon, source=str(path)))
    if not polygons:
        raise InputError(f"{path} holds only nulls. Export the polygons again, or check columns.")
    return polygons


def _separators(points: Array) -> Array:
    return np.all(np.isnan(points) | (points == _SEPARATOR), axis=1)


def _given_roles(table: Table, columns: Sequence[str]) -> tuple[dict[str, int], list[int]]:
    """Return the columns of positions by role, and those that label the polygons."""
    forms = {role: HEADINGS[role] for role in LINES + MAP} | {"polygon": _LABEL}
    roles: dict[str, int] = {}
    for index, key in enumerate(map(key_of, columns)):
        if key not in ("", "skip", "ignore"):
            role = next((role for role, form in forms.items() if re.fullmatch(form, key)), None)
            if role is None or role in roles:
                raise InputError(
                    f'{table.source}: "{columns[index]}" in columns is unknown or repeated. '
                    f'Use each of {", ".join(forms)} at most once, and "" to skip a column.'
                )
            roles[role] = table.column(index + 1, "the length of columns")
    labels = [roles.pop("polygon")] if "polygon" in roles else []
    if set(roles) not in (set(LINES), set(MAP), set(LINES + MAP)):
        raise InputError(f"{table.source}: columns needs a pair of positions. {_REMEDY}")
    return roles, labels


def _found_roles(table: Table) -> tuple[dict[str, int], list[int]]:
    """Return the same from the header, or without one from the values."""
    roles = position_columns(table)
    if roles and (labels := table.find(_LABEL)):
        return roles, labels
    numeric = table.numeric_columns
    if not roles and (len(numeric) < 2 or any(column.label for column in table.columns)):
        raise InputError(
            f"{table.source}: no two columns are positions ({table.listing}). {_REMEDY}"
        )
    places = list(roles.values()) or numeric[:2]
    points = np.stack([without_nulls(table.numbers(index)) for index in places], 1)
    vertices = ~_separators(points)
    if not roles:
        kind = pair_kind(points[np.isfinite(points).all(1) & vertices])
        if kind is None or (len(numeric) > 2 and _labels_runs(table, places[0], vertices)):
            raise InputError(
                f"{table.source} has no header, and its values do not tell its columns. {_REMEDY}"
            )
        roles = dict(zip(kind, places, strict=True))
    others = (index for index in range(len(table.columns)) if index not in places)
    return roles, [index for index in others if _labels_runs(table, index, vertices)]


def _labels_runs(table: Table, index: int, vertices: Array) -> bool:
    """Return whether a column changes, but stays the same over two or more vertices each time."""
    cells = np.array(table.text(index))[vertices]
    changes = np.flatnonzero(cells[1:] != cells[:-1]) + 1
    return len(changes) > 0 and bool(np.diff(np.r_[0, changes, len(cells)]).min() > 1)


def _unlabelled_starts(table: Table, points: Array) -> Array:
    """Return True where a polygon starts: after one that closes, or else after an empty line."""
    starts = np.zeros(len(points), bool)
    first = 0
    while (back := np.flatnonzero(np.all(points[first + 3 :] == points[first], axis=1))).size:
        first += back[0] + 4
        if first == len(points):
            return starts
        starts[first] = True
    gaps = np.diff([number for number, _ in table.rows])
    starts[1:] |= gaps > gaps.min(initial=len(points) + 1)
    return starts
