"""An evaluation, with the record of how each number came about."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from avokit.core.arrays import Array
from avokit.core.printing import short_repr
from avokit.core.well import ROLE_UNITS, Logs
from avokit.petrophysics.pay import Zone, net_pay
from avokit.petrophysics.settings import LogSettings


class Flag(IntEnum):
    """Where a sample's value came from.

    MEASURED is the well's own reading, and COMPUTED follows from other logs. DESPIKED is a local
    median, INTERPOLATED a straight line across a gap, and PREDICTED comes from similar rock in good
    hole, or from Gardner's or Faust's law. ASSUMED is the water saturation of 1 outside reservoir.
    REMOVED was blanked and not filled.
    """

    MEASURED = 0
    COMPUTED = 1
    DESPIKED = 2
    INTERPOLATED = 3
    PREDICTED = 4
    ASSUMED = 5
    REMOVED = 6


class Parameter(NamedTuple):
    """A value that the evaluation used. Its `origin` is "given", "default" or how it was found."""

    value: Any
    origin: str


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A well's repaired and computed curves. Each array has one value per sample of `original`.

    Attributes
    ----------
    original, tvd_m, settings
        The logs as given, each sample's vertical depth in m, and the settings.
    curves
        The roles of `Logs`, and those of these that could be computed: "enlargement" (inches),
        "gas", "water_leg", "reservoir" and "pay" (0 or 1), "laminated_clay", "dispersed_clay",
        "structural_clay", "sand_trend", "shale_trend", "burial" (m), "temperature" (degrees C),
        "overburden", "pore_pressure" and "effective_pressure" (MPa).
    flags
        For each role that was changed or computed, a `Flag` per sample; NaN where it has none.
    methods, parameters, warnings
        How each curve was computed, every value used, and what a reader must know.
    """

    original: Logs
    tvd_m: Array
    settings: LogSettings
    curves: dict[str, Array]
    flags: dict[str, Array] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    __repr__ = short_repr

    @property
    def md_m(self) -> Array:
        """Measured depth."""
        return self.original.md_m

    @property
    def logs(self) -> Logs:
        """The curves that have a role, for use in a `Well`."""
        curves = {role: values for role, values in self.curves.items() if role in ROLE_UNITS}
        return Logs(self.md_m, curves, self.original.mnemonics, self.original.source)

    def curve(self, name: str) -> Array:
        """Return a curve, all NaN if there is none."""
        return self.curves[name] if name in self.curves else np.full(len(self.md_m), np.nan)

    def flag(self, role: str) -> Array:
        """Return a role's flags, also if it was left as it was measured."""
        if role in self.flags:
            return self.flags[role]
        return np.where(np.isfinite(self.curve(role)), Flag.MEASURED, np.nan)

    def net_pay(self, tops: Mapping[str, float] | None = None) -> list[Zone]:
        """Return the sums below each top (in MD), and last those of the whole well."""
        curves = (self.curve(role) for role in ("clay", "porosity", "water_saturation"))
        cutoffs = self.settings.cutoffs
        return net_pay(self.md_m, *curves, tvd_m=self.tvd_m, tops=tops, cutoffs=cutoffs)


def change(well: Evaluation, role: str, values: Array, where: Array, flag: Flag | Array) -> None:
    """Give a role new values at some samples, and flag them."""
    if where.any():
        well.flags[role] = np.where(where, flag, well.flag(role))
        well.curves[role] = np.where(where, values, well.curve(role))


def fill(well: Evaluation, role: str, values: Array, flag: Flag | Array) -> bool:
    """Give a role values only where it has none, and return whether there were any."""
    where = np.isnan(well.curve(role)) & np.isfinite(values)
    change(well, role, values, where, flag)
    return bool(where.any())


def add_curve(well: Evaluation, name: str, values: Array, method: str) -> None:
    """Store a derived curve with the method that gave it."""
    well.curves[name] = values
    well.methods[name] = method


def setting(well: Evaluation, name: str) -> Any:
    """Return a setting, and record that it was used."""
    value = getattr(well.settings, name)
    origin = "default" if value == getattr(LogSettings, name) else "given"
    well.parameters[name] = Parameter(value, origin)
    return value
