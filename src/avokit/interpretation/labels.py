"""The rule that gives each log sample its class."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.signal import fill_gaps
from avokit.interpretation.evaluation import clay_volume
from avokit.interpretation.logs import DepthLogs

# Each class's rock, and the fluid that shares its pores with brine.
KINDS = {
    "shale": ("shale", "brine"),
    "brine_sand": ("sand", "brine"),
    "oil_sand": ("sand", "oil"),
    "gas_sand": ("sand", "gas"),
}
UNKNOWN = -1

_BRIDGED_SAMPLES = 10  # of a hole in the saturation log


@dataclass(frozen=True)
class Labelling:
    """Classes from a facies curve where `facies` names its codes, and else from cut-offs.

    Rock with more clay than `clay_cutoff` is shale. Sand with less water than `saturation_cutoff`
    holds `hydrocarbon`, and sand that no saturation log covers holds brine.
    """

    clay_cutoff: float = 0.4
    saturation_cutoff: float = 0.6
    hydrocarbon: str = "gas"
    facies: Mapping[int, str] | None = None

    def __post_init__(self) -> None:
        for name in ("clay_cutoff", "saturation_cutoff"):
            if not 0 < getattr(self, name) < 1:
                raise InputError(
                    f"The template's {name} is {getattr(self, name):g}. Give a fraction between "
                    "0 and 1, not a percentage."
                )
        if self.hydrocarbon not in ("oil", "gas"):
            raise InputError(f'The hydrocarbon is "oil" or "gas", not {self.hydrocarbon!r}.')

    def reads_facies(self, logs: DepthLogs) -> bool:
        """Return whether this well is labelled by its facies curve."""
        return bool(self.facies) and bool(np.isfinite(logs.curve("facies")).any())

    def __call__(self, logs: DepthLogs, names: Sequence[str]) -> Array:
        """Return each sample's index into `names`, and -1 where it is none of them or unknown."""
        labels = np.full(len(logs.md_m), UNKNOWN)
        for name, inside in self._members(logs):
            if name in names:
                labels[inside] = names.index(name)
        return labels

    def _members(self, logs: DepthLogs) -> list[tuple[str, Array]]:
        if self.facies and self.reads_facies(logs):
            return [(name, logs.curve("facies") == code) for code, name in self.facies.items()]
        clay = clay_volume(logs.curves, len(logs.md_m))
        water = fill_gaps(logs.curve("water_saturation"), _BRIDGED_SAMPLES, ends=False)
        sand, pay = clay <= self.clay_cutoff, water < self.saturation_cutoff
        return [
            ("shale", clay > self.clay_cutoff),
            ("brine_sand", sand & ~pay),
            (f"{self.hydrocarbon}_sand", sand & pay),
        ]
