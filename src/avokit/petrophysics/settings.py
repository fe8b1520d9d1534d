"""What a user may fix in an evaluation."""

from dataclasses import dataclass, field

from avokit.core.errors import InputError
from avokit.petrophysics.clay import CLAY_METHODS
from avokit.petrophysics.pay import Cutoffs
from avokit.rockphysics.validity import choose

HYDROCARBON_DENSITIES = {"gas": 0.2, "oil": 0.8}  # g/cm3, typical at reservoir conditions

_RANGES = {
    "washout_in": (0.1, 30, "inches"),
    "clean_gapi": (0, 2000, "gAPI"),
    "shale_gapi": (0, 2000, "gAPI"),
    "matrix_density": (2, 3.5, "g/cm3"),
    "clay_density": (2, 3.5, "g/cm3"),
    "brine_density": (0.9, 1.4, "g/cm3"),
    "water_resistivity": (0.005, 100, "ohm m"),
    "cementation_exponent": (1, 4, ""),
    "saturation_exponent": (1, 5, ""),
    "kb_m": (-5000, 5000, "m"),
    "water_depth_m": (0, 5000, "m"),
    "surface_temperature_c": (-20, 50, "degrees C"),
    "bottom_temperature_c": (0, 400, "degrees C"),
    "gradient_c_per_km": (5, 200, "degrees C per km"),
}
_EITHER_OR = {"water_resistivity": "water_leg_m", "bottom_temperature_c": "gradient_c_per_km"}


@dataclass(frozen=True, kw_only=True)
class LogSettings:
    """Settings of `evaluate_logs`. None takes a value from the well, or leaves its curve out.

    Attributes
    ----------
    recompute
        Replace the well's own clay, porosity and saturation logs.
    repair, washout_in
        Whether to repair the logs, and the enlargement of the hole that casts doubt on the density.
    clay_method, clean_gapi, shale_gapi
        As for `clay_volume`. By default the two lines come from `gamma_ray_limits`.
    matrix_density, clay_density, brine_density
        In g/cm3, for the density porosity.
    hydrocarbon
        "gas" or "oil". By default it is gas, unless a neutron log shows none.
    water_resistivity
        a Rw in ohm m at the formation's temperature, used throughout the well.
    water_leg_m
        Top and base in MD of water-filled rock, for the Pickett fit.
    cementation_exponent, saturation_exponent
        Archie's m and n. By default m is 2, unless the water leg clearly gives another.
    kb_m, water_depth_m
        Height of the depth reference above the sea, and the sea's depth. On land they are the
        height above the ground, and zero.
    surface_temperature_c
        At the seabed (by default 4) or the ground (no default).
    bottom_temperature_c, gradient_c_per_km
        Either gives a temperature log. The first is at the deepest sample.
    cutoffs
        Of net reservoir and net pay.
    """

    recompute: bool = False
    repair: bool = True
    washout_in: float = 2.0
    clay_method: str = "linear"
    clean_gapi: float | None = None
    shale_gapi: float | None = None
    matrix_density: float = 2.65
    clay_density: float = 2.70
    brine_density: float = 1.03
    hydrocarbon: str | None = None
    water_resistivity: float | None = None
    water_leg_m: tuple[float, float] | None = None
    cementation_exponent: float | None = None
    saturation_exponent: float = 2.0
    kb_m: float | None = None
    water_depth_m: float | None = None
    surface_temperature_c: float | None = None
    bottom_temperature_c: float | None = None
    gradient_c_per_km: float | None = None
    cutoffs: Cutoffs = field(default_factory=Cutoffs)

    def __post_init__(self) -> None:
        choose(CLAY_METHODS, self.clay_method, "clay method")
        choose(HYDROCARBON_DENSITIES, self.hydrocarbon or "gas", "hydrocarbon")
        for name, (low, high, unit) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                allowed = f"{low:g} to {high:g} {unit}".strip()
                raise InputError(f"{name} is {value:g}. Give {allowed}.")
        for one, other in _EITHER_OR.items():
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(f"Give {one} or {other}, not both.")
        if self.water_leg_m and not self.water_leg_m[0] < self.water_leg_m[1]:
            raise InputError(f"water_leg_m is {self.water_leg_m}. Give its top, then its base.")
