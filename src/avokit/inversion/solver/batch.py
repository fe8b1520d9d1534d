"""Traces on their way through the solver, and what comes out. Arrays are (trace, ..., time)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from avokit.core.arrays import Array
from avokit.core.grid import Grid, Region


class Traces:
    """Arrays that share their first axis, and are sliced and joined together."""

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Return the traces of all parts together."""
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True, eq=False)
class Batch(Traces):
    """Amplitude, weight and angle per stack, and the background's three logarithms.

    A weight is one over the noise's standard deviation. `relative_variance` multiplies the
    variance of the background's error, which grows away from the wells. `loss_ms` is the
    attenuation t* beyond that of the wavelets.
    """

    amplitude: Array
    weights: Array
    angle_deg: Array
    background: Array
    relative_variance: Array
    loss_ms: Array


@dataclass(frozen=True, eq=False)
class Estimate(Traces):
    """The departure of the three logarithms from the background, and its variance."""

    departure: Array
    variance: Array
    background: Array
    relative_variance: Array


@dataclass(frozen=True, eq=False)
class Evidence(Traces):
    """What each sample of an estimate had to go on; all (trace, time).

    Attributes
    ----------
    strength
        The weight of its data over that of the survey's typical trace.
    noise
        The recorded trace's variance of noise over the survey's usual one; NaN if not measured.
    residual, seismic
        The squares of seismic less synthetic, and of the seismic, summed over the stacks.
    """

    strength: Array
    noise: Array
    residual: Array
    seismic: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """The estimates of the live bins of `grid`, which is `region` with a rim around it.

    `dips` (2, inline, crossline, time) is None if the traces are not coupled.
    """

    estimate: Estimate
    evidence: Evidence
    dips: Array | None
    grid: Grid
    region: Region

    @property
    def inner(self) -> Array | slice:
        """The index of the traces that lie in `region`."""
        if self.region == self.grid.whole:
            return slice(None)
        inside = np.zeros(self.grid.shape, bool)
        inside[self.region] = True
        return inside[self.grid.live]
