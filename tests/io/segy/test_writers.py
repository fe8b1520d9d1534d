"""Output files, read back by segyio."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis import strategies as st
from segy_files import position

from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.seismic import Cube, Gathers
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeFile, read_cube, read_gathers, write_cube, write_gathers

TIME = TimeAxis(750, 2, 12)


def make_cube(shape=(5, 7), time=TIME, dead=0.0, seed=0):
    random = np.random.default_rng(seed)
    inlines, crosslines = 100 + 2 * np.arange(shape[0]), 30 + np.arange(shape[1])
    live = random.random(shape) >= dead
    live[:2, :2] = live[-1, -1] = True  # so that the file alone gives the grid's extent and step
    x, y = position(inlines[:, None] + 0.01, crosslines)
    values = random.normal(size=(*shape, time.count)).astype(np.float32) * live[..., None]
    return Cube(values, Grid(inlines, crosslines, live, x, y), time, "AI", "(m/s)(g/cm3)")


@pytest.mark.parametrize("time", [TIME, TimeAxis(1021.1, 4, 5), TimeAxis(3500.5, 0.5, 5)])
def test_a_full_grid_opens_as_a_regular_cube(tmp_path, time):
    cube = make_cube(time=time)
    write_cube(tmp_path / "ai.sgy", cube)
    with segyio.open(tmp_path / "ai.sgy") as file:
        np.testing.assert_array_equal(segyio.tools.cube(file), cube.values)
        np.testing.assert_array_equal(file.ilines, cube.grid.inlines)
        np.testing.assert_array_equal(file.xlines, cube.grid.crosslines)
        np.testing.assert_allclose(file.samples, time.times_ms)
        assert len(set(file.attributes(109)[:])) == 1 and file.header[-1][71] == -100
        np.testing.assert_allclose(file.attributes(185)[:] / 100, cube.grid.y.ravel(), 1e-10)
        assert all(word in file.text[0] for word in (b"AI", b"(m/s)(g/cm3)", b"189-192"))
    assert read_cube(tmp_path / "ai.sgy").time == time
    assert [path.name for path in tmp_path.iterdir()] == ["ai.sgy"]


@given(
    shape=st.tuples(st.integers(1, 6), st.integers(1, 6)),
    time=st.builds(
        TimeAxis, st.integers(-40, 8000).map(lambda n: n / 4), st.just(2), st.integers(1, 9)
    ),
    dead=st.floats(0, 0.9),
    seed=st.integers(0, 99),
)
def test_round_trip(tmp_path_factory, shape, time, dead, seed):
    path, cube = tmp_path_factory.getbasetemp() / "round.sgy", make_cube(shape, time, dead, seed)
    cube.values[-1, -1] = 0  # a live trace of zeros, as a probability can be
    write_cube(path, cube)
    back = read_cube(path)
    assert (back.time, back.name, back.unit) == (time, cube.name, cube.unit)
    np.testing.assert_array_equal(back.values, cube.values)
    np.testing.assert_array_equal(back.grid.live, cube.grid.live)
    np.testing.assert_allclose(back.grid.x, cube.grid.x, rtol=0, atol=0.01)


@pytest.mark.parametrize("processes", [False, True])
def test_tiles_written_concurrently_make_the_same_file(tmp_path, processes):
    cube = make_cube((11, 13), dead=0.4)
    write_cube(tmp_path / "whole.sgy", cube)
    file = CubeFile(tmp_path / "tiled.sgy", cube.grid, cube.time, cube.name, cube.unit)
    file.create()
    regions = [np.s_[i : i + 3, j : j + 2] for j in range(0, 13, 2) for i in range(0, 11, 3)]
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, spawn) if processes else ThreadPoolExecutor(4) as pool:
        jobs = [pool.submit(file.piece(r).write, np.s_[:, :], cube.values[r]) for r in regions]
        for job in jobs:
            job.result()
    assert file.path.read_bytes() == (tmp_path / "whole.sgy").read_bytes()
    assert file.size_bytes == file.path.stat().st_size
    found = file.piece(np.s_[2:9, 3:]).read(np.s_[1:, 2:6], TIME[3:7])
    np.testing.assert_array_equal(found, cube.values[3:9, 5:9, 3:7])


def test_int16_rounds_and_refuses_what_does_not_fit(tmp_path):
    cube = make_cube()
    file = CubeFile(tmp_path / "fold.sgy", cube.grid, TIME, "fold", "", "int16")
    file.create()
    file.write(cube.grid.whole, 100 * cube.values)
    np.testing.assert_array_equal(file.read(cube.grid.whole), np.rint(100 * cube.values))
    np.testing.assert_array_equal(segyio.tools.cube(file.path), np.rint(100 * cube.values))
    for factor in (1e5, np.nan):
        with pytest.raises(ValueError, match="int16"):
            file.write(cube.grid.whole, factor * cube.values)


def test_names_stay_printable_text(tmp_path):
    write_cube(tmp_path / "a.sgy", replace(make_cube(), name="grès\n\0砂" + "x" * 200))
    with segyio.open(tmp_path / "a.sgy") as file:
        text = bytes(file.text[0]).decode("ascii")
    assert text.isprintable() and "gres???x" in text and text[160:163] == "C 3"


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    write_cube(tmp_path / "a.sgy", make_cube())

    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(CubeFile, "write", fail)
    with pytest.raises(OSError, match="space"):
        write_cube(tmp_path / "a.sgy", make_cube(seed=1))
    assert [path.name for path in tmp_path.iterdir()] == ["a.sgy"]
    np.testing.assert_array_equal(read_cube(tmp_path / "a.sgy").values, make_cube().values)


@pytest.mark.parametrize(
    "time", [TimeAxis(4021.1, 4, 5), TimeAxis(0, 1 / 3, 5), TimeAxis(0, 100, 5)]
)
def test_an_axis_that_segy_cannot_hold_is_refused(tmp_path, time):
    with pytest.raises(InputError, match="cannot hold"):
        write_cube(tmp_path / "a.sgy", make_cube(time=time))


@pytest.mark.parametrize("unit", [1, 0.3048])
def test_gathers_round_trip(tmp_path, unit):
    grid = replace(make_cube((2, 3)).grid, metres_per_unit=unit)
    amplitude = np.random.default_rng(0).normal(size=(2, 3, 4, TIME.count))
    gathers = Gathers.from_array(amplitude, unit * np.array([300, 600, 900, 1200]), TIME, grid=grid)
    gathers.amplitude[1, 1, 2:], gathers.offsets[1, 1, 2:] = 0, np.nan
    write_gathers(tmp_path / "g.sgy", gathers)
    back = read_gathers(tmp_path / "g.sgy")
    np.testing.assert_array_equal(back.amplitude, gathers.amplitude)
    np.testing.assert_allclose(back.offsets, gathers.offsets, 1e-6)
    assert back.grid.metres_per_unit == unit
    with segyio.open(tmp_path / "g.sgy", ignore_geometry=True) as file:
        assert file.tracecount == 22 and file.header[1][37] == 600
