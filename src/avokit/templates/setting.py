"""The burial, fluids, minerals and frames that the user states for a template."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from avokit.core.errors import InputError
from avokit.rockphysics import Fluid, Mineral
from avokit.templates.beds import Cells
from avokit.templates.fluids import Fluids
from avokit.templates.frames import FrameChoice
from avokit.templates.kinds import hydrocarbon_of, rock_of, usual_grain
from avokit.templates.rocks import DRY_CLAY, Burial


@dataclass(frozen=True)
class Setting:
    """The arguments of `calibrate_template` and `build_template`. Labels index `names`."""

    names: Sequence[str]
    burial: Burial
    fluids: Fluids
    minerals: Mapping[str, Mineral]
    frames: Mapping[str, FrameChoice]

    def __post_init__(self) -> None:
        check_keys("minerals", self.minerals, [*self.rocks, "clay"])
        check_keys("frames", self.frames, self.rocks)

    @property
    def rocks(self) -> list[str]:
        """The rocks of the classes."""
        return list(dict.fromkeys(map(rock_of, self.names)))

    def solids(self, rock: str) -> tuple[Mineral, Mineral]:
        """Return a rock's grains and its clay."""
        return self.minerals.get(rock, usual_grain(rock)), self.minerals.get("clay", DRY_CLAY)

    def fluid(self, cells: Cells) -> Fluid:
        """Return the pore fluid of each cell."""
        bulk, density = np.empty((2, len(cells.label)))
        for label in np.unique(cells.label):
            own = cells.label == label
            water = np.clip(cells.water_saturation[own], 0, 1)
            pay = hydrocarbon_of(self.names[label])
            fluid = self.fluids.mixed(pay, water, self.burial, cells.depth_m[own])
            bulk[own] = fluid.bulk_gpa
            density[own] = fluid.density
        return Fluid(bulk, density)


def check_keys(argument: str, given: Iterable[str], known: Sequence[str]) -> None:
    """Refuse a setting for something that the template does not have."""
    for name in given:
        if name not in known:
            raise InputError(
                f"The template's {argument} can be given for {', '.join(known)}, not {name!r}."
            )
