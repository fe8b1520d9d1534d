"""Seismic velocities."""

from dataclasses import dataclass
from typing import Literal

from avokit.core.seismic import Cube

VelocityKind = Literal["rms", "interval"]


@dataclass(frozen=True, eq=False)
class Velocity:
    """Smooth velocities in m/s against two-way time, on any grid and sampling.

    A cube of one bin is a single function that holds everywhere.
    """

    cube: Cube
    kind: VelocityKind = "rms"
