"""The pore fluids of a template, which follow temperature and pressure down the section."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avokit import rockphysics
from avokit.core.errors import InputError
from avokit.rockphysics import Fluid, maximum_gas_oil_ratio, mix_fluids, quiet
from avokit.templates.rocks import Burial

_RANGES = {
    "salinity": (0, 0.32, "a weight fraction: 0.035 is 35,000 ppm"),
    "gas_gravity": (0.55, 1.2, "the density over air's"),
    "oil_api": (5, 70, "degrees API"),
    "gas_oil_ratio": (0, 600, "litres per litre: 1 is 5.615 scf/bbl"),
}


@dataclass(frozen=True)
class Fluids:
    """Brine, oil and gas after Batzle and Wang (1992).

    Attributes
    ----------
    salinity
        The weight fraction of NaCl.
    gas_gravity, oil_api
        The gas's density over air's, and the oil's gravity in degrees API.
    gas_oil_ratio
        In litres per litre; less where the pressure cannot keep so much dissolved.
    brine, oil, gas
        A fluid that is the same at every depth, in place of the equations.
    """

    salinity: float = 0.05
    gas_gravity: float = 0.65
    oil_api: float = 32.0
    gas_oil_ratio: float = 64.0
    brine: Fluid | None = None
    oil: Fluid | None = None
    gas: Fluid | None = None

    def __post_init__(self) -> None:
        for name, (low, high, unit) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"The template's {name} is {getattr(self, name):g}. Give from {low:g} to "
                    f"{high:g} ({unit})."
                )
        for name in ("brine", "oil", "gas"):
            fluid = getattr(self, name)
            if fluid and not (0 < fluid.bulk_gpa < 6 and 0 < fluid.density < 1.6):
                raise InputError(
                    f"The template's {name} has a modulus of {fluid.bulk_gpa:g} and a density of "
                    f"{fluid.density:g}. Give them in GPa and g/cm3."
                )

    @quiet()
    def pure(self, name: str, burial: Burial, depth_m: ArrayLike) -> Fluid:
        """Return "brine", "oil" or "gas" at TVDSS `depth_m`, held beyond 150 C and 100 MPa."""
        if (fixed := getattr(self, name)) is not None:
            return fixed
        temperature = np.clip(burial.temperature_c(depth_m), 0, 150)
        pressure = np.minimum(burial.pore_pressure_mpa(depth_m), 100)
        if name == "brine":
            return rockphysics.brine(temperature, pressure, self.salinity)
        if name == "gas":
            # The equations fail near the pseudo-critical temperature, where heavy gas condenses.
            coldest = 1.15 * (94.72 + 170.75 * self.gas_gravity) - 273.15
            return rockphysics.gas(np.maximum(temperature, coldest), pressure, self.gas_gravity)
        most = maximum_gas_oil_ratio(temperature, pressure, self.oil_api, self.gas_gravity)
        ratio = np.minimum(self.gas_oil_ratio, most)
        return rockphysics.oil(temperature, pressure, self.oil_api, ratio, self.gas_gravity)

    def mixed(
        self, hydrocarbon: str | None, water: ArrayLike, burial: Burial, depth_m: ArrayLike
    ) -> Fluid:
        """Return brine at the saturation `water`, evenly mixed with `hydrocarbon` if any."""
        brine = self.pure("brine", burial, depth_m)
        share = np.asarray(water, float)
        other = self.pure(hydrocarbon, burial, depth_m) if hydrocarbon else brine
        return mix_fluids([brine, other], [share, 1 - share])
