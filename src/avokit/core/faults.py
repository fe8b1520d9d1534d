"""Faults as dipping surfaces, and the horizons as they lie on each side of them.

Every horizon is a continuous surface, plus half of each fault's throw on its downthrown side and
less half on the other. Both versions exist on both sides, so a trace that passes through a dipping
fault has one set of horizons above the fault, and another below it. Positions are in bins.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.core.grid import Region
from avokit.core.printing import short_repr
from avokit.core.time import TimeAxis

# The throw fades over this distance from the fault. The continuous surface takes up the rest, so
# any distance would do that is long beside the horizons' smoothing and their holes.
_FADE_BINS = 30.0
_BEYOND_MS = 500.0  # the throw is whole this far above and below the horizons
_LEAST_SLOPE = 1e-6  # bins per ms; stands for vertical
_LEAST_THROW_MS = 0.5


@dataclass(frozen=True, eq=False)
class Fault:
    """A fault, described at stations along its strike.

    Attributes
    ----------
    origin, normal : arrays (2,)
        A row and column, and the unit vector across the strike towards the downthrown side.
    along : array (station,)
        Distance from the origin along the strike.
    across, time_ms, throw_ms : arrays (horizon, station)
        Where the fault meets each horizon, as distance along the normal and as time, and its throw
        there. That is zero on a horizon that it does not cut.
    slope : float
        Bins along the normal per ms, above and below the horizons. It is negative if the fault is
        reverse.
    """

    origin: Array
    normal: Array
    along: Array
    across: Array
    time_ms: Array
    throw_ms: Array
    slope: float

    __repr__ = short_repr

    def trace(self, horizon: int, shape: tuple[int, int]) -> tuple[Array, Array]:
        """Return rows and columns (2, station) where it cuts a horizon, and its throw there."""
        index = self._position(self.along, self.across[horizon])
        inside = np.all((index.T >= -0.5) & (np.subtract(shape, 0.5) >= index.T), axis=1)
        cut = inside & (self.throw_ms[horizon] > _LEAST_THROW_MS)
        return index[:, cut], self.throw_ms[horizon, cut]

    def reach(self, shape: tuple[int, ...]) -> Region:
        """Return the part of a grid outside which the fault changes nothing."""
        sides = self._swept + _FADE_BINS * np.array([-1, 1])
        corners = self._position(np.repeat(self.along[[0, -1]], 2), np.tile(sides, 2))
        first = np.clip(np.floor(corners.min(1)), 0, shape[:2]).astype(int)
        last = np.clip(np.ceil(corners.max(1)) + 1, 0, shape[:2]).astype(int)
        return slice(first[0], last[0]), slice(first[1], last[1])

    def offsets(self, row: Array, column: Array) -> tuple[Array, Array]:
        """Return (..., horizon): the throw as it fades, and the distance beyond each trace."""
        along, across = self._local(row, column)
        outside = np.abs(across - np.clip(across, *self._swept))
        fade = np.cos(0.5 * np.pi * np.minimum(outside / _FADE_BINS, 1)) ** 2
        throw = self._at(along, self.throw_ms) * fade[..., None]
        return throw, across[..., None] - self._at(along, self.across)

    def crossing_ms(self, row: Array, column: Array) -> Array:
        """Return the time at which vertical traces pass from the hanging wall to the footwall."""
        along, across = self._local(row, column)
        across = self.hanging * across
        traces = np.maximum.accumulate(self.hanging * self._at(along, self.across), axis=-1)
        times = self._at(along, self.time_ms)
        passed = (across[..., None] - traces[..., :-1]) / np.maximum(np.diff(traces), 1e-9)
        between = times[..., 0] + np.sum(passed.clip(0, 1) * np.diff(times), -1)
        beyond = across - np.clip(across, traces[..., 0], traces[..., -1])
        return between + beyond / max(abs(self.slope), _LEAST_SLOPE)

    def throw_between(self, one: tuple[Array, Array], other: tuple[Array, Array]) -> Array:
        """Return the largest throw where the line between two rows and columns meets the fault."""
        middle = self.across[self.throw_ms.any(1)].mean(0)
        (start, before), (end, after) = (
            (along, np.abs(across - np.interp(along, self.along, middle)) + 1)
            for along, across in (self._local(*one), self._local(*other))
        )
        meeting = start + (end - start) * before / (before + after)
        return np.interp(meeting, self.along, self.throw_ms.max(0))

    @property
    def hanging(self) -> int:
        """1 if the hanging wall is the downthrown side, and else -1."""
        return 1 if self.slope >= 0 else -1

    @property
    def _swept(self) -> Array:
        """The least and greatest distance along the normal that the fault passes through."""
        beyond = abs(self.slope) * _BEYOND_MS
        return np.array([self.across.min() - beyond, self.across.max() + beyond])

    def _local(self, row: Array, column: Array) -> tuple[Array, Array]:
        row = row - self.origin[0]
        column = column - self.origin[1]
        along = column * self.normal[0] - row * self.normal[1]
        return along, row * self.normal[0] + column * self.normal[1]

    def _position(self, along: Array, across: Array) -> Array:
        strike = np.array([-self.normal[1], self.normal[0]])
        return self.origin[:, None] + np.outer(strike, along) + np.outer(self.normal, across)

    def _at(self, along: Array, values: Array) -> Array:
        return np.stack([np.interp(along, self.along, curve) for curve in values], -1)


class Blocks(NamedTuple):
    """The fault blocks that each trace passes through, from the top down.

    `surfaces` (block, inline, crossline, horizon) are the horizons of each block, and `start_ms`
    (block, inline, crossline) is where it begins: infinity if a trace has fewer blocks.
    """

    surfaces: Array
    start_ms: Array

    @classmethod
    def of(cls, surfaces: "Surfaces", time: TimeAxis) -> "Blocks":
        """Return the blocks within `time`; without faults, there is one."""
        if isinstance(surfaces, FaultedSurfaces):
            return surfaces.blocks(time)
        return cls(surfaces[None], np.full((1, *surfaces.shape[:2]), -np.inf))


@dataclass(frozen=True, eq=False)
class FaultedSurfaces:
    """Horizons (inline, crossline, horizon) with their throws taken out, and the faults."""

    restored: Array
    faults: tuple[Fault, ...]

    __repr__ = short_repr

    def __getitem__(self, region: Region) -> "FaultedSurfaces":
        corner = [part.start or 0 for part in region]
        moved = (replace(fault, origin=fault.origin - corner) for fault in self.faults)
        return FaultedSurfaces(self.restored[region], tuple(moved))

    def blocks(self, time: TimeAxis) -> Blocks:
        """Return the blocks that the traces pass through within `time`."""
        shape = self.restored.shape
        top = self.restored.copy()
        count = np.ones(shape[:2], int)
        starts = [np.full(shape[:2], -np.inf)]
        changes = [top]
        for fault in self.faults:
            region = fault.reach(shape)
            row, column = np.mgrid[region]
            throw = fault.hanging * fault.offsets(row, column)[0]
            crossing = fault.crossing_ms(row, column)
            top[region] += throw * np.where(crossing > time.start_ms, 0.5, -0.5)[..., None]
            cut = (crossing > time.start_ms) & (crossing <= time.end_ms) & throw.any(-1)
            for level in np.unique(count[region][cut]):
                if level == len(starts):
                    starts.append(np.full(shape[:2], np.inf))
                    changes.append(np.zeros(shape))
                these = cut & (count[region] == level)
                starts[level][region][these] = crossing[these]
                changes[level][region][these] = -throw[these]
            count[region] += cut
        order = np.argsort(starts, axis=0, kind="stable")
        surfaces = np.take_along_axis(np.array(changes), order[..., None], 0).cumsum(0)
        return Blocks(np.maximum.accumulate(surfaces, axis=-1), np.sort(starts, axis=0))


Surfaces = Array | FaultedSurfaces  # (inline, crossline, horizon), in ms
