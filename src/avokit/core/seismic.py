"""Seismic data in memory. Every array starts with (inline, crossline) and has time last."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.printing import short_repr
from avokit.core.time import TimeAxis

Domain = Literal["offset", "angle"]


def _check_shape(what: str, values: Array, expected: tuple[int, ...], axes: str) -> None:
    if values.shape != expected:
        raise InputError(f"{what} has shape {values.shape}; ({axes}) = {expected} is needed.")


def live_samples(amplitude: Array) -> Array:
    """Return False where traces are muted: zeros at either end, and long runs of zeros inside."""
    from avokit.core.mutes import mark_all_live  # numba is slow to import

    nonzero = np.ascontiguousarray(amplitude != 0).reshape(-1, amplitude.shape[-1])
    live = np.empty_like(nonzero)
    mark_all_live(nonzero, live)
    return live.reshape(amplitude.shape)


@dataclass(frozen=True, eq=False)
class Cube:
    """One property on a grid.

    Attributes
    ----------
    values : array (inline, crossline, time)
        The values in dead bins mean nothing.
    grid : Grid
        The bins.
    time : TimeAxis
        The samples.
    name, unit : str
        For plots and file headers.
    note : str
        A caution that goes with the values into a file's header, such as that they are inferred.

    Examples
    --------
    >>> import numpy as np
    >>> from avokit import Cube, Grid, TimeAxis
    >>> cube = Cube(np.ones((4, 6, 50)), Grid.regular(4, 6), TimeAxis(1000, 4, 50))
    >>> cube.read(np.s_[1:3, 0:6]).values.shape
    (2, 6, 50)
    """

    values: Array
    grid: Grid
    time: TimeAxis
    name: str = ""
    unit: str = ""
    note: str = ""

    __repr__ = short_repr

    def __post_init__(self) -> None:
        expected = (*self.grid.shape, self.time.count)
        _check_shape("The cube", self.values, expected, "inline, crossline, time")

    def read(self, region: Region) -> "Cube":
        """Return the part of the cube in `region`."""
        return replace(self, values=self.values[region], grid=self.grid[region])


@dataclass(frozen=True, eq=False)
class Gathers:
    """NMO-corrected gathers, padded to the largest fold.

    Attributes
    ----------
    amplitude : float32 array (inline, crossline, trace, time)
        Zero where muted and in padding.
    offsets : float array (inline, crossline, trace)
        Absolute offset in m, or angle in degrees if `domain` is "angle". It ascends in every
        gather, and is NaN in the padding that follows the last trace.
    grid : Grid
        The bins.
    time : TimeAxis
        The samples.
    domain : {"offset", "angle"}
        What `offsets` holds.
    """

    amplitude: Array
    offsets: Array
    grid: Grid
    time: TimeAxis
    domain: Domain = "offset"

    __repr__ = short_repr

    def __post_init__(self) -> None:
        axes = (*self.grid.shape, self.offsets.shape[-1])
        _check_shape("The offset array", self.offsets, axes, "inline, crossline, trace")
        expected = (*axes, self.time.count)
        _check_shape("The gather array", self.amplitude, expected, "inline, crossline, trace, time")

    @classmethod
    def from_array(
        cls,
        amplitude: ArrayLike,
        offsets: ArrayLike,
        time: TimeAxis,
        domain: Domain = "offset",
        grid: Grid | None = None,
    ) -> "Gathers":
        """Wrap an array of gathers that share their offsets.

        Parameters
        ----------
        amplitude : array (..., trace, time)
            One gather, a line or a volume; zero where muted.
        offsets : array (trace,)
            In m, or in degrees. The sign is dropped, and the traces are sorted by it.
        time : TimeAxis
            The samples.
        domain : {"offset", "angle"}
            What `offsets` holds.
        grid : Grid, optional
            By default the lines are numbered from 1, and have no coordinates.

        Returns
        -------
        Gathers
            A copy, in single precision.
        """
        values = np.array(amplitude, np.float32, ndmin=4)
        distance = np.abs(np.asarray(offsets, float))
        _check_shape("The offset array", distance, values.shape[2:3], "trace")
        order = np.argsort(distance, kind="stable")
        values = np.ascontiguousarray(values[:, :, order])
        distance = np.broadcast_to(distance[order], values.shape[:3]).copy()
        return cls(values, distance, grid or Grid.regular(*values.shape[:2]), time, domain)

    def read(self, region: Region) -> "Gathers":
        """Return the gathers in `region`."""
        part = self.grid[region]
        return Gathers(self.amplitude[region], self.offsets[region], part, self.time, self.domain)


@dataclass(frozen=True, eq=False)
class AngleStacks:
    """Partial angle stacks, nearest first.

    Attributes
    ----------
    amplitude, fold, angle_deg : float32 arrays (inline, crossline, stack, time)
        The mean of the live traces, their number, and their mean incidence angle. Fold zero
        marks a missing sample, which carries no weight.
    names, ranges_deg : tuples
        Each stack's name, and its nominal lowest and highest angle.
    grid : Grid
        The bins.
    time : TimeAxis
        The samples.
    gain_error : float
        The relative error left by a correction of lateral gain. It widens an inversion's
        standard deviations.
    """

    amplitude: Array
    fold: Array
    angle_deg: Array
    names: tuple[str, ...]
    ranges_deg: tuple[tuple[float, float], ...]
    grid: Grid
    time: TimeAxis
    gain_error: float = 0.0

    __repr__ = short_repr

    def __post_init__(self) -> None:
        expected = (*self.grid.shape, len(self.names), self.time.count)
        for values in (self.amplitude, self.fold, self.angle_deg):
            _check_shape("A stack array", values, expected, "inline, crossline, stack, time")

    @classmethod
    def from_array(
        cls,
        amplitude: ArrayLike,
        ranges_deg: Sequence[tuple[float, float]] | Mapping[str, tuple[float, float]],
        time: TimeAxis,
        grid: Grid | None = None,
    ) -> "AngleStacks":
        """Wrap stacks that were made elsewhere.

        Parameters
        ----------
        amplitude : array (..., stack, time)
            One bin, a line or a volume; zero or NaN where muted.
        ranges_deg : sequence or mapping of (low, high)
            The angles of each stack. A mapping also names them.
        time : TimeAxis
            The samples.
        grid : Grid, optional
            By default the lines are numbered from 1, and have no coordinates.

        Returns
        -------
        AngleStacks
            With a fold of one outside mutes, and each angle in the middle of its range.
        """
        values = np.nan_to_num(np.array(amplitude, np.float32, ndmin=4), posinf=0, neginf=0)
        if not isinstance(ranges_deg, Mapping):
            ranges_deg = {stack_name(*pair): pair for pair in ranges_deg}
        ranges = tuple((float(low), float(high)) for low, high in ranges_deg.values())
        _check_shape("The list of ranges", np.array(ranges), (values.shape[2], 2), "stack, 2")
        angle = np.broadcast_to(np.array(ranges, np.float32).mean(1, keepdims=True), values.shape)
        fold = live_samples(values).astype(np.float32)
        grid = grid or Grid.regular(*values.shape[:2])
        return cls(values, fold, angle, tuple(ranges_deg), ranges, grid, time)

    def read(self, region: Region) -> "AngleStacks":
        """Return the stacks in `region`."""
        return self._select(region, self.grid[region], self.time)

    def crop(self, time: TimeAxis) -> "AngleStacks":
        """Return the stacks on `time`, a stretch of their own axis."""
        return self._select((..., self.time.samples_of(time)), self.grid, time)

    def _select(self, index: tuple, grid: Grid, time: TimeAxis) -> "AngleStacks":
        arrays = {name: getattr(self, name)[index] for name in ("amplitude", "fold", "angle_deg")}
        return replace(self, **arrays, grid=grid, time=time)


def stack_name(low_deg: float, high_deg: float) -> str:
    """Return the default name of the stack over an angle range."""
    return f"{round(low_deg, 1):g}-{round(high_deg, 1):g}"


class StackRegions(Protocol):
    """Anything that gives angle stacks a region at a time."""

    def read(self, region: Region) -> AngleStacks:
        """Return the stacks in `region`."""


class StackGrid(StackRegions, Protocol):
    """The same, and knowing its bins and its stacks."""

    @property
    def grid(self) -> Grid:
        """The whole survey's bins."""

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each stack."""


class StackSource(StackGrid, Protocol):
    """Angle stacks that are read a region at a time, such as `AngleStacks` or files on disk."""

    @property
    def time(self) -> TimeAxis:
        """The samples of every trace."""

    @property
    def ranges_deg(self) -> tuple[tuple[float, float], ...]:
        """The nominal angles of each stack."""
