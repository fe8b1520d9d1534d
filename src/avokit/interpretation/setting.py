"""What calibration takes as given."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit.interpretation.fitting import FrameFit
from avokit.interpretation.labels import KINDS
from avokit.interpretation.rocks import Burial
from avokit.rockphysics import Fluid, Mineral, mix_fluids

PAY_SATURATION = 0.25  # of water, where no log gives it


@dataclass(frozen=True)
class Setting:
    """The arguments of `calibrate_template`, with their defaults filled in."""

    burial: Burial
    fluids: Mapping[str, Fluid]
    minerals: Mapping[str, Mineral]
    frames: Mapping[str, FrameFit | None]

    def fluid(self, label: ArrayLike, water_saturation: ArrayLike) -> Fluid:
        """Return the pore fluid of the classes `label`, which index `KINDS`."""
        others = [self.fluids[fluid] for _, fluid in KINDS.values()]
        bulk, density = np.array([(one.bulk_gpa, one.density) for one in others]).T
        index, water = np.asarray(label), np.clip(water_saturation, 0, 1)
        mixed = [self.fluids["brine"], Fluid(bulk[index], density[index])]
        return mix_fluids(mixed, [water, 1 - water])
