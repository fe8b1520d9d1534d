"""Seismic velocities."""

from dataclasses import dataclass
from typing import Literal

from avokit.core.printing import short_repr
from avokit.core.seismic import Cube

VelocityKind = Literal["rms", "interval"]


@dataclass(frozen=True, eq=False)
class Velocity:
    """Smooth seismic velocities against two-way time.

    Attributes
    ----------
    cube : Cube
        In m/s, on any grid and sampling. A cube of one bin is a function that holds everywhere.
    kind : {"rms", "interval"}
        Which velocity the cube holds.
    """

    cube: Cube
    kind: VelocityKind = "rms"

    __repr__ = short_repr
