"""The step of an evaluation that needs a datum: temperature and pressure."""

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.petrophysics.result import Evaluation, Parameter, add_curve, setting
from avokit.petrophysics.trends import pressures, temperature

_SEABED_C = 4.0  # about the temperature of deep sea water
_NOTABLE_SHARE = 0.5  # warn if more of the overburden than this has no density log
_SEABED_TOLERANCE_M = 10.0  # a log may start this far above a seabed that is only roughly known


def add_burial(well: Evaluation) -> None:
    """Compute what depends on the depth below the seabed, if the settings place the seabed."""
    settings = well.settings
    source = well.original.source
    wants_temperature = (settings.bottom_temperature_c, settings.gradient_c_per_km) != (None, None)
    if settings.kb_m is None or settings.water_depth_m is None:
        missing = " and ".join(n for n in ("kb_m", "water_depth_m") if getattr(settings, n) is None)
        if wants_temperature or settings.water_depth_m is not None:
            raise InputError(f"{source}: the seabed or ground cannot be placed. Give {missing}.")
        well.warnings.append(f"pressure and temperature are left out. They need {missing}.")
        return
    seabed_m = setting(well, "kb_m") + setting(well, "water_depth_m")
    burial = well.tvd_m - seabed_m
    logged = burial[np.isfinite(well.curve("density"))]
    if burial.max() <= 0 or (logged < -_SEABED_TOLERANCE_M).any():
        raise InputError(
            f"{source}: kb_m and water_depth_m put the seabed at {seabed_m:g} m, below rock that "
            "was logged. Give both in metres."
        )
    add_curve(well, "burial", burial, "TVD less KB and water depth")
    if wants_temperature:
        _add_temperature(well, burial)
    else:
        well.warnings.append(
            "temperature is left out. It needs bottom_temperature_c or gradient_c_per_km."
        )
    if np.isfinite(well.curve("density")[burial >= 0]).any():
        _add_pressures(well, burial)
    else:
        well.warnings.append("pressure is left out. It needs a density log.")


def _add_temperature(well: Evaluation, burial: Array) -> None:
    source = well.original.source
    if well.settings.surface_temperature_c is not None:
        surface = setting(well, "surface_temperature_c")
    elif well.settings.water_depth_m:
        surface = _SEABED_C
        well.parameters["surface_temperature_c"] = Parameter(surface, "default for a cold seabed")
    else:
        raise InputError(f"{source}: on land, temperature needs surface_temperature_c.")
    if well.settings.gradient_c_per_km is not None:
        gradient = setting(well, "gradient_c_per_km")
    else:
        gradient = float(1000 * (setting(well, "bottom_temperature_c") - surface) / burial.max())
        if gradient <= 0:
            raise InputError(f"{source}: bottom_temperature_c must be above {surface:g} degrees C.")
        well.parameters["gradient_c_per_km"] = Parameter(gradient, "to the deepest sample")
    method = f"{surface:g} degrees C and {gradient:.1f} per km"
    add_curve(well, "temperature", temperature(burial, surface, gradient), method)


def _add_pressures(well: Evaluation, burial: Array) -> None:
    density = well.curves["density"]
    water_depth_m = setting(well, "water_depth_m")
    result = pressures(burial, density, water_depth_m, setting(well, "brine_density"))
    add_curve(well, "overburden", result.overburden, "integrated density")
    add_curve(well, "pore_pressure", result.pore, "hydrostatic")
    add_curve(well, "effective_pressure", result.effective, "overburden less hydrostatic")
    unlogged = float(burial[np.isfinite(density)][0])
    if unlogged > _NOTABLE_SHARE * burial.max():
        well.warnings.append(
            f"the top {unlogged:.0f} m of rock have no density log, so pressure rests on a "
            "compaction curve there."
        )
