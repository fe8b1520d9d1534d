"""A well as it was measured: in depth, with every unit converted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from avokit.core.arrays import Array

DepthKind = Literal["md", "tvd", "tvdss"]

ROLE_UNITS = {
    "vp": "m/s",
    "vs": "m/s",
    "density": "g/cm3",
    "gamma_ray": "gAPI",
    "neutron": "v/v",
    "resistivity": "ohm.m",
    "shallow_resistivity": "ohm.m",
    "caliper": "in",
    "bit_size": "in",
    "clay": "v/v",
    "porosity": "v/v",
    "water_saturation": "v/v",
    "facies": "",
}


@dataclass(frozen=True, eq=False)
class Logs:
    """Curves against measured depth, which strictly increases.

    `curves` maps a role of `ROLE_UNITS` to values in that unit, NaN where missing. `mnemonics`
    gives each role's name in the file, and `source` names the file in messages.
    """

    md_m: Array
    curves: Mapping[str, Array]
    mnemonics: Mapping[str, str] = field(default_factory=dict)
    source: str = "logs"


@dataclass(frozen=True, eq=False)
class Checkshots:
    """Two-way time below the seismic datum against depth; both strictly increase.

    `depth` says what `depth_m` is: along hole ("md") or vertical ("tvd") from the well's depth
    reference, or vertical below the seismic datum ("tvdss"). All are positive downwards.
    `rough` times, such as those from seismic velocities, may be tens of ms off.
    """

    depth_m: Array
    twt_ms: Array
    depth: DepthKind = "md"
    source: str = "checkshots"
    rough: bool = False


@dataclass(frozen=True, eq=False)
class Deviation:
    """Survey stations: inclination from vertical, and azimuth clockwise from grid north."""

    md_m: Array
    inclination_deg: Array
    azimuth_deg: Array


@dataclass(frozen=True, eq=False)
class Well:
    """Logs, with what places them in the survey.

    Attributes
    ----------
    x, y, inline, crossline : float, optional
        The wellhead, on the map or in line numbers. Neither is needed beside a single gather.
    kb_m : float, optional
        Height of the depth reference above the seismic datum. It is never taken as zero where
        the times depend on it.
    blind : bool
        A blind well informs no wavelet, background, prior or template; it is only scored.
    shift_ms, tie_points : optional
        Your own tie, in place of the automatic one: a time added to the checkshots', or pairs of
        MD in m and two-way time in ms.
    """

    name: str
    logs: Logs
    checkshots: Checkshots | None = None
    deviation: Deviation | None = None
    x: float | None = None
    y: float | None = None
    inline: float | None = None
    crossline: float | None = None
    kb_m: float | None = None
    blind: bool = False
    shift_ms: float | None = None
    tie_points: tuple[tuple[float, float], ...] = ()
