"""Surfaces as files hold them, and the layouts of interpretation packages."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.io.text.cells import without_nulls
from avokit.io.text.decoding import HEAD_CHARACTERS
from avokit.io.text.table import choose_name, numbered_lines

_Z_NULLS = (9999, 99999, 999999, 9999900, 9999999, -9999999)
_IESX_LINES = re.compile(r"\s(\d+)\s+\S+\s+I\s+(\d+)\b")


@dataclass(frozen=True, eq=False)
class Surface:
    """Defined points with `z` as written: it may be a time or a depth, of either sign.

    `positions` holds "inline" and "crossline", "x" and "y", or all four. `z_unit` is what the
    file says of z: a unit, "depth", or nothing.
    """

    layout: str
    z: Array
    positions: Mapping[str, Array]
    z_unit: str = ""

    @classmethod
    def of_defined(
        cls, layout: str, z: Array, positions: Mapping[str, Array], z_unit: str = ""
    ) -> "Surface":
        """Return the surface of the points that are not null."""
        defined = np.isfinite(without_nulls(z, *_Z_NULLS))
        for values in positions.values():
            defined &= np.isfinite(without_nulls(values))
        return cls(layout, z[defined], {k: v[defined] for k, v in positions.items()}, z_unit)


def package_layout(text: str) -> str | None:
    """Return "Irap classic", "ZMAP+" or "IESX" for a file in one of those layouts."""
    head = text[:HEAD_CHARACTERS]
    if re.match(r"\s*-996\s+\d+\s", head):
        return "Irap classic"
    if re.search(r"(?im)^\s*@.*,\s*GRID\s*,", head):
        return "ZMAP+"
    return "IESX" if re.search(r"(?m)^PROFILE .* TYPE ", head) else None


def parse_package_surface(text: str, source: str, select: str | None) -> Surface:
    """Return the surface of a file that `package_layout` recognises."""
    layout = package_layout(text)
    try:
        if layout == "IESX":
            return _iesx(text, source, select)
        with np.errstate(invalid="raise", over="raise"):
            return _zmap(text, source) if layout == "ZMAP+" else _irap(text, source)
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError) as error:
        raise InputError(
            f"{source} starts as {layout} but is damaged ({error}). Export it again."
        ) from error


def _nodes(values: Array, shape: tuple[int, int], source: str) -> Array:
    if min(shape) < 1 or len(values) != shape[0] * shape[1]:
        raise InputError(
            f"{source}: the header promises {shape[0]} x {shape[1]} nodes, but {len(values)} "
            "follow. The file is cut short or damaged: export it again."
        )
    return values.reshape(shape)


def _irap(text: str, source: str) -> Surface:
    """X runs fastest from the origin, and the grid is turned anticlockwise about a pivot."""
    numbers = np.array(text.split(), float)
    _, rows, dx, dy, x0, _, y0, _, columns, degrees, pivot_x, pivot_y = numbers[:12]
    z = _nodes(numbers[19:], (int(rows), int(columns)), source)
    row, column = np.indices(z.shape).reshape(2, -1)
    pivot = pivot_x + 1j * pivot_y
    unturned = x0 + dx * column + 1j * (y0 + dy * row)
    points = pivot + (unturned - pivot) * np.exp(1j * np.radians(degrees))
    return Surface.of_defined("Irap classic", z.ravel(), {"x": points.real, "y": points.imag})


def _zmap(text: str, source: str) -> Surface:
    """Columns run from west to east, and each is written from north to south."""
    _, header, body = re.split(r"(?m)^\s*@.*$", re.sub(r"(?m)^\s*[!+](?![\d.]).*$", "", text))[:3]
    first, *rest = header.strip().split("\n")
    width, null, null_text, decimals = (field.strip() for field in first.split(",")[:4])
    extent = " ".join(rest).replace(",", " ").split()
    rows, columns, west, east, south, north = map(float, extent[:6])
    cells = re.sub(r"(?<=\d)-", " -", body).split()
    if any(cell.count(".") > 1 for cell in cells):  # numbers that fill their width run together
        size = int(width)
        lines = [line.rstrip() for line in body.split("\n")]
        cells = [line[at : at + size] for line in lines for at in range(0, len(line), size)]
    values = np.array(cells, float)
    values[np.isclose(values, float(null or null_text or "nan"), rtol=1e-7)] = np.nan
    if "." not in body:  # the decimal point may be implied
        values /= 10 ** float(decimals or 0)
    z = _nodes(values, (int(columns), int(rows)), source)
    x, y = np.meshgrid(
        np.linspace(west, east, z.shape[0]), np.linspace(north, south, z.shape[1]), indexing="ij"
    )
    return Surface.of_defined("ZMAP+", z.ravel(), {"x": x.ravel(), "y": y.ravel()})


def _iesx(text: str, source: str, select: str | None) -> Surface:
    """Each PROFILE is a horizon; a pick is X, Y, segment, symbol, Z, and then its trace."""
    picks: dict[str, list[str]] = {}
    units: dict[str, str] = {}
    current: list[str] = []
    for _, line in numbered_lines(text):
        if profile := re.match(r"PROFILE\s+(.*?)\s*TYPE\s", line):
            current = picks.setdefault(profile[1], [])
            units[profile[1]] = line.split()[-1]
        elif not line.startswith(("SNAPPING", "\t", "#")) and line.strip() != "EOD":
            current.append(line.removeprefix("EOD"))
    name = choose_name(list(picks), select, source, "horizons", "select")
    x, y, _, _, z = np.array([line.split()[:5] for line in picks[name]], float).T
    positions = {"x": x, "y": y}
    lines = [match.groups() for line in picks[name] if (match := _IESX_LINES.search(line))]
    if len(lines) == len(z):
        positions["crossline"], positions["inline"] = np.array(lines, float).T
    return Surface.of_defined("IESX", z, positions, units[name])
