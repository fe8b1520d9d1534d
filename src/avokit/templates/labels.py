"""The rule that gives each log sample its class."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.signal import fill_gaps
from avokit.petrophysics import Cutoffs
from avokit.templates.kinds import rock_of
from avokit.templates.logs import DepthLogs

UNKNOWN = -1

_BRIDGED_SAMPLES = 10  # a gap this short in the saturation log does not turn pay into brine
# Clean rock above both limits is carbonate: sandstone so fast has a lower Vp/Vs.
_CARBONATE_VP = 4000.0
_CARBONATE_VPVS = 1.75


@dataclass(frozen=True)
class Labelling:
    """The rule that gives a log sample its class: a facies curve, or else cut-offs.

    Attributes
    ----------
    clay_cutoff
        Rock with more clay than this fraction is shale.
    saturation_cutoff, hydrocarbon
        Clean rock with less water than this holds `hydrocarbon`, "oil" or "gas". Where there is no
        saturation log it holds brine.
    facies
        The class of each code of the facies curve, for the wells that have one.
    clean
        Whether rock that is not shale is "sand", "carbonate" or either. If either, carbonate is
        what is faster than 4000 m/s with a measured Vp/Vs above 1.75.
    """

    clay_cutoff: float = Cutoffs.clay
    saturation_cutoff: float = Cutoffs.water_saturation
    hydrocarbon: str = "gas"
    facies: Mapping[int, str] | None = None
    clean: tuple[str, ...] = ("sand",)

    def __post_init__(self) -> None:
        for name in ("clay_cutoff", "saturation_cutoff"):
            if not 0 < getattr(self, name) < 1:
                raise InputError(
                    f"The template's {name} is {getattr(self, name):g}. Give a fraction between "
                    "0 and 1, not a percentage."
                )
        if self.hydrocarbon not in ("oil", "gas"):
            raise InputError(f'The hydrocarbon is "oil" or "gas", not {self.hydrocarbon!r}.')
        if not self.clean or not set(self.clean) <= {"sand", "carbonate"}:
            raise InputError(f'Clean rock is "sand", "carbonate" or both, not {self.clean!r}.')

    def __call__(
        self, logs: DepthLogs, names: Sequence[str], interval_m: tuple[float, float] | None = None
    ) -> Array:
        """Return each sample's index into `names`; -1 if it is none of them, or unknown.

        Samples outside the TVDSS `interval_m` are unknown.
        """
        labels = np.full(len(logs.md_m), UNKNOWN)
        for name, inside in self._members(logs):
            # "carbonate" and "brine_carbonate" are one class.
            for spelling in {name, f"brine_{name}", name.removeprefix("brine_")} & set(names):
                labels[inside] = names.index(name if name in names else spelling)
        if interval_m:
            labels[(logs.depth_m < interval_m[0]) | (logs.depth_m > interval_m[1])] = UNKNOWN
        return labels

    @property
    def cutoff_classes(self) -> list[str]:
        """The classes that the cut-offs can give."""
        wet = {"sand": "brine_sand", "carbonate": "carbonate"}
        pairs = [(wet[rock], f"{self.hydrocarbon}_{rock}") for rock in self.clean]
        return ["shale", *(name for pair in pairs for name in pair)]

    def _members(self, logs: DepthLogs) -> list[tuple[str, Array]]:
        if self.facies and logs.has_facies:
            return [(name, logs.curve("facies") == code) for code, name in self.facies.items()]
        clay = logs.clay()
        water = fill_gaps(logs.curve("water_saturation"), _BRIDGED_SAMPLES, ends=False)
        pay = water < self.saturation_cutoff
        members = [clay > self.clay_cutoff]
        for rock in self.clean:
            inside = (clay <= self.clay_cutoff) & self._may_be(rock, logs)
            members += [inside & ~pay, inside & pay]
        return list(zip(self.cutoff_classes, members, strict=True))

    def _may_be(self, rock: str, logs: DepthLogs) -> Array:
        if len(self.clean) == 1:
            return np.array(True)
        vp = logs.curve("vp")
        ratio = np.where(logs.measured["vs"], vp / logs.curve("vs"), np.nan)
        if rock == "sand":
            return (vp <= _CARBONATE_VP) | (ratio <= _CARBONATE_VPVS)
        return (vp > _CARBONATE_VP) & (ratio > _CARBONATE_VPVS)


def clean_rocks(classes: Sequence[str]) -> tuple[str, ...]:
    """Return what cut-offs should take clean rock for, to give these classes."""
    rocks = set(map(rock_of, classes))
    return tuple(rock for rock in ("sand", "carbonate") if rock in rocks) or ("sand",)
