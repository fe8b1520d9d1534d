import sys

import numpy as np
import pytest

import avokit


@pytest.fixture
def cube():
    y, x = 25.0 * np.indices((2, 3))
    live = np.array([[True, True, False], [True, True, True]])
    grid = avokit.Grid(np.array([10, 12]), np.array([5, 6, 7]), live, x, y, 0.3048)
    values = np.arange(24, dtype=np.float32).reshape(2, 3, 4) * live[..., None]
    return avokit.Cube(values, grid, avokit.TimeAxis(100, 2, 4), "Density", "g/cm3")


def test_samples_keep_their_place_through_any_order_of_axes(cube):
    array = avokit.to_xarray(cube)
    assert array.sel(inline=12, crossline=6, twt_ms=104) == 18
    assert array.sel(inline=10, crossline=7).isnull().all()
    back = avokit.from_xarray(array[::-1].transpose())
    assert (back.time, back.name, back.unit) == (cube.time, "Density", "g/cm3")
    np.testing.assert_array_equal(back.values, cube.values, strict=True)
    for name in ("inlines", "crosslines", "live", "x", "y", "metres_per_unit"):
        np.testing.assert_array_equal(getattr(back.grid, name), getattr(cube.grid, name))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda array: array.rename(twt_ms="depth"), "A cube needs"),
        (lambda array: array.isel(twt_ms=[0, 1, 3]), "equal steps"),
        (lambda array: array.where(array != 18), "partly NaN"),
    ],
)
def test_what_is_no_cube_is_refused(cube, change, message):
    with pytest.raises(avokit.InputError, match=message):
        avokit.from_xarray(change(avokit.to_xarray(cube)))


def test_the_missing_extra_is_named(cube, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ImportError, match=r"avokit\[xarray\]"):
        avokit.to_xarray(cube)
