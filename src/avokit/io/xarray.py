"""Cubes to and from xarray, which is an extra."""

from typing import TYPE_CHECKING, Any

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.seismic import Cube
from avokit.core.time import TimeAxis
from avokit.core.units import FOOT_M

if TYPE_CHECKING:
    import xarray

_DIMENSIONS = ("inline", "crossline", "twt_ms")
_METRES = {"m": 1.0, "ft": FOOT_M}


def to_xarray(cube: Cube) -> "xarray.DataArray":
    """Return a copy of a cube as an xarray DataArray. Needs `pip install "avokit[xarray]"`.

    Parameters
    ----------
    cube : Cube
        Its name becomes the array's, and its unit the attribute "units".

    Returns
    -------
    xarray.DataArray
        On the dimensions (inline, crossline, twt_ms), with NaN in dead bins. `x` and `y` are
        coordinates if the grid has them.

    Examples
    --------
    >>> import numpy as np
    >>> import avokit
    >>> time = avokit.TimeAxis(1000, 4, 50)
    >>> cube = avokit.Cube(np.ones((2, 3, 50)), avokit.Grid.regular(2, 3), time)
    >>> window = avokit.to_xarray(cube).sel(twt_ms=slice(1100, 1140))
    >>> avokit.from_xarray(window).values.shape
    (2, 3, 11)
    """
    try:
        import xarray
    except ImportError as error:
        raise ImportError('to_xarray needs xarray: pip install "avokit[xarray]"') from error
    grid = cube.grid
    coordinates: dict[str, Any] = {
        "inline": grid.inlines,
        "crossline": grid.crosslines,
        "twt_ms": ("twt_ms", cube.time.times_ms, {"units": "ms"}),
    }
    if grid.x is not None:
        unit = {"units": "m" if grid.metres_per_unit == 1 else "ft"}
        coordinates |= {"x": (_DIMENSIONS[:2], grid.x, unit), "y": (_DIMENSIONS[:2], grid.y, unit)}
    values = np.where(grid.live[..., None], cube.values, np.float32("nan"))
    attributes = {"units": cube.unit}
    return xarray.DataArray(values, coordinates, _DIMENSIONS, cube.name or None, attributes)


def from_xarray(array: "xarray.DataArray") -> Cube:
    """Return an xarray DataArray as a cube.

    Parameters
    ----------
    array : xarray.DataArray
        With evenly spaced coordinates inline, crossline and twt_ms, in any order, as `to_xarray`
        gives. A trace that is all NaN is a dead bin. Any other NaN is refused: fill it first.

    Returns
    -------
    Cube
        Values (inline, crossline, time), with lines and times ascending.
    """
    if set(array.dims) != set(_DIMENSIONS) or not set(_DIMENSIONS) <= set(array.coords):
        raise InputError(
            f"The array has the dimensions {tuple(array.dims)}. A cube needs {_DIMENSIONS}, each "
            "with its coordinate: use rename, expand_dims or assign_coords."
        )
    array = array.transpose(*_DIMENSIONS).sortby(list(_DIMENSIONS))
    inlines, crosslines, times = (_regular(array, name) for name in _DIMENSIONS)
    if len(times) < 2 or array["twt_ms"].attrs.get("units", "ms") != "ms":
        raise InputError("The array's twt_ms must be in ms, with two samples or more.")
    missing = np.isnan(array.to_numpy())
    live = ~missing.all(-1)
    if missing[live].any():
        raise InputError("The array has traces that are partly NaN. Fill them, as with fillna.")
    grid = Grid(inlines.astype(int), crosslines.astype(int), live, *_positions(array))
    time = TimeAxis(float(times[0]), float(np.diff(times).mean()), len(times))
    values = np.where(missing, 0, array.to_numpy())
    return Cube(values, grid, time, str(array.name or ""), array.attrs.get("units", ""))


def _regular(array: "xarray.DataArray", name: str) -> Array:
    values = array[name].to_numpy()
    if values.size and values.dtype.kind in "iuf":
        steps = np.diff(values)
        whole = name == "twt_ms" or not np.any(values % 1)
        if whole and np.all(steps > 0) and np.allclose(steps, steps[:1], rtol=1e-4):
            return values
    raise InputError(
        f"The array's {name} must be numbers in equal steps, and lines whole ones. Use reindex."
    )


def _positions(array: "xarray.DataArray") -> tuple[Array | None, Array | None, float]:
    if "x" not in array.coords or "y" not in array.coords:
        return None, None, 1.0
    plane = array.isel(twt_ms=0)
    x, y = (plane[name].broadcast_like(plane).transpose(*plane.dims).to_numpy() for name in "xy")
    unit = array["x"].attrs.get("units")
    if unit not in _METRES or not np.isfinite(x + y).all():
        raise InputError(
            'The array\'s x and y need a value in every bin, and attrs["units"] of "m" or "ft". '
            "Set those, or drop x and y."
        )
    return x, y, _METRES[unit]
