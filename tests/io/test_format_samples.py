"""Every public sample is read as segyio, lasio or plain NumPy reads it, or refused with a cause.

`pytest -s` prints the counts. Any other exception, or any value that differs, fails.
"""

import io
import re
from collections import Counter

import lasio
import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose

import avokit
from avokit.io.describe import describe
from avokit.io.horizons.reader import read_surface
from avokit.io.wells.tops import read_tops

READ, SETTING, UNCHECKED, REFUSED = "read", "read with a setting", "no second reading", "refused"


def seismic(path):
    facts = describe(path)
    settings = facts["suggested_bytes"] or {} if facts["problems"] else {}
    if facts["dt_ms"] is None:
        settings["dt_ms"] = 4
    if facts["fold"] and facts["fold"][1] > 1:
        gathers = avokit.read_gathers(path, duplicates="keep", **settings)
        traces, grid, time = gathers.amplitude, gathers.grid, gathers.time
    else:
        cube = avokit.read_cube(path, **settings)
        traces, grid, time = cube.values[:, :, None], cube.grid, cube.time
    # segyio has no 24-bit samples, additional trace headers or uncounted text headers.
    if facts["format"].endswith("24") or re.search("extension|rev2|unknown-count", path.name):
        return UNCHECKED
    opener = segyio.su.open if path.suffix == ".su" else segyio.open
    with opener(path, ignore_geometry=True, endian=facts["byte_order"]) as file:
        expected = file.trace.raw[:].astype(np.float32)
        lines = [
            file.attributes(byte)[:]
            if (byte := facts["header_bytes"][key])
            else [1] * len(expected)
            for key in ("inline_byte", "crossline_byte")
        ]
        if facts["dt_ms"]:
            assert_allclose(time.times_ms, file.samples)
    assert traces.any(-1).sum() == expected.any(-1).sum()
    for trace, inline, crossline in zip(expected, *lines, strict=True):
        if trace.any():
            own = (
                traces[0, 0]
                if grid.shape == (1, 1)
                else traces[grid.inlines == inline, grid.crosslines == crossline][0]
            )
            assert np.isclose(own, trace, rtol=1e-6, atol=0).all(-1).any()
    return SETTING if settings else READ


def logs(path):
    outcome = READ
    try:
        found = avokit.read_logs(path)
    except avokit.InputError as error:
        if not (advice := re.search(r'Set units = \{ \'?([\w:]+)\'? = "([\w/]+)" \}', str(error))):
            raise
        outcome, found = SETTING, avokit.read_logs(path, units={advice[1]: advice[2]})
    data = path.read_bytes()
    wide = "utf-16-le" if "16le" in path.name else "utf-16-be" if "16be" in path.name else None
    text = data.decode(wide or "utf-8", "replace").lstrip("\ufeff")
    try:
        las = lasio.read(io.StringIO(text, newline=None))
        depth = np.asarray(las.index, float)
    except Exception:
        return UNCHECKED
    if len(las.curves) < 2 or not len(depth) or las.version.get("DLM").value == "COMMA":
        return UNCHECKED
    depth = depth * (
        0.00254 if "1IN" in las.curves[0].unit.upper() else 0.3048 if las.index_unit == "FT" else 1
    )
    rows = np.abs(depth[:, None] - found.md_m[:: 1 + len(depth) // 50]).argmin(0)
    assert_allclose(found.md_m[:: 1 + len(depth) // 50], depth[rows])
    assert len(found.md_m) == len(np.unique(depth))
    for role, values in found.curves.items():
        values = values[:: 1 + len(depth) // 50]
        known = np.isfinite(values)
        curve = las.curves[found.mnemonics[role].upper()]
        unit = advice[2] if outcome == SETTING and advice[1] == curve.mnemonic else curve.unit
        raw = np.asarray(curve.data[rows][known], float)
        assert_allclose(values[known], converted(raw, unit.upper(), role), rtol=1e-6)
    return outcome


def converted(raw, unit, role):
    if unit.startswith("US"):
        return (1e6 if unit.endswith("M") else 304_800) / raw
    scale = {
        "FT/S": 0.3048,
        "K/M": 1e-3,
        "K/M3": 1e-3,
        "KG/M3": 1e-3,
        "%": 0.01,
        "PU": 0.01,
        "MM": 1 / 25.4,
        "CM": 1 / 2.54,
    }
    return raw * (1 if role.endswith(("gamma_ray", "resistivity")) else scale.get(unit, 1))


def rows_of(path, start=r"\s*-?\d"):
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    lines = [line.removeprefix("EOD") for line in lines]  # OpendTect runs a pick on after it
    return [line.split() for line in lines if re.match(start, line)]


def horizon(path):
    name, select = path.name, "green event" if "Multi_XY" in path.name else None
    found = read_surface(path, select=select)
    if "zmap" in name or "roxar" in name:
        rows = rows_of(path, r"[-\d\s.]+$")[4 if "roxar" in name else 0 :]
        nodes = np.array([cell for row in rows for cell in row], float)
        assert_allclose(np.sort(found.z), np.sort(nodes[np.abs(nodes) < 99_999]))
    else:
        start = {"Cha": "INLINE", "Tes": '"green'}.get(name[:3], r"\s*\d")
        marks = {"Charisma": 8, "IESX": 4, "Multi_XY": 6, "and-ILXL": 4, "ijxyz": 4, "": 2}
        column = next(column for mark, column in marks.items() if mark in name)
        z = np.array([row[column] for row in rows_of(path, start) if len(row) > column], float)
        assert_allclose(found.z, z[np.abs(z) < 1e29])
    avokit.read_horizon(path, select=select)
    return SETTING if select else READ


def well_file(path):
    if path.suffix.lower() == ".las":
        return logs(path)
    if "wellpath" in path.name:
        glued = (
            {"md_column": 5, "inclination_column": 7, "azimuth_column": 8}
            if " B " in path.name
            else {}
        )
        found = avokit.read_deviation(path, **glued)
        table = np.array([row[4:8] for row in rows_of(path, '"?Well_')], float)
        table = table[np.unique(table[:, 0], return_index=True)[1]]
        assert_allclose([found.md_m, found.inclination_deg], table.T[[0, 2]])
        assert_allclose(found.azimuth_deg, table[:, 3] % 360)
        return SETTING if glued else READ
    if "Tops" in path.name:
        rows = [line.split(";") for line in path.read_text(encoding="utf-8-sig").splitlines()]
        assert read_tops(path, "Well_A") == {r[0]: float(r[2]) for r in rows if r[1] == "Well_A"}
        return READ
    found = avokit.read_checkshots(path, "6201/11-1")
    if "Petrel" in path.name:
        table = np.array([r[4:2:-1] for r in rows_of(path) if "11-1" in r[5]], float) * [1, -1]
    else:
        table = np.loadtxt(path) * [1, 2]
    assert_allclose([found.depth_m, found.twt_ms], table.T)
    return READ


def wavelet(path):
    found, numbers = avokit.read_wavelet(path), np.loadtxt(path, skiprows=1)
    assert found.dt_ms == 4
    assert_allclose(found.amplitude, numbers[-67:])
    return READ


@pytest.mark.parametrize(
    ("folder", "compare", "most_refused"),
    [
        ("segy", seismic, 7),
        ("las", logs, 58),
        ("horizons", horizon, 2),
        ("wells", well_file, 0),
        ("wavelets", wavelet, 0),
    ],
)
def test_every_sample_is_read_right_or_refused(field_data, folder, compare, most_refused):
    counts, failures = Counter(), {}
    for path in sorted((field_data / "data/formats" / folder).rglob("*.*")):
        if not path.is_file():
            continue
        try:
            counts[compare(path)] += 1
        except avokit.InputError as error:
            assert path.name in str(error)
            counts[REFUSED] += 1
        except Exception as error:
            failures[path.name] = repr(error)[:300]
    print(folder, dict(counts))  # noqa: T201
    assert not failures, "\n".join(map(str, failures.items()))
    assert counts[READ]
    assert counts[REFUSED] <= most_refused
