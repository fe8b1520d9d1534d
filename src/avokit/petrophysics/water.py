"""The step of an evaluation that finds the resistivity of the formation water."""

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.petrophysics.lithology import CLEAN, SHALE
from avokit.petrophysics.repair import running_median, sample_step, window
from avokit.petrophysics.result import Evaluation, Parameter, add_curve, setting
from avokit.petrophysics.saturation import fit_pickett, resistivity_at

_USUAL_EXPONENT = 2.0  # Archie's m for consolidated sandstone
_POROUS = 0.10  # in tighter rock a wrong matrix density swamps the apparent Rw
_LEAST_BED_M = 3.0  # thinner beds are not resolved, or are the noisy tail of tight rock
_WATERS = (0.008, 2.0)  # ohm m, from hot saturated brine to nearly fresh

# What counts as a water leg. These limits are rules of thumb, and are not derived.
_LEAST_LEG_M = 5.0
_FEWEST_SAMPLES = 10
_BAND = 0.15  # its apparent Rw lies within this many decades of one value
_LEAST_PEAK = 0.6  # that band holds this share of the samples within three bands
_SHALE_RATIO = 3.0  # it is at most this many times as resistive as the nearest shale
_NEAR_SHALE_M = 30.0  # the thickness of shale that it is compared with


def water_line(well: Evaluation, porosity: Array, reliable: Array) -> tuple[Array, float] | None:
    """Return a Rw at each sample and m, or None, with a warning, if the well does not give them.

    `reliable` marks the samples that a fit may use: those of measured porosity and without gas.
    """
    settings = well.settings
    exponent = setting(well, "cementation_exponent") or _USUAL_EXPONENT
    if settings.cementation_exponent is None:
        well.parameters["cementation_exponent"] = Parameter(exponent, "default")
    if settings.water_resistivity is not None:
        return np.full(len(porosity), setting(well, "water_resistivity")), exponent
    temperature = well.curves.get("temperature", np.zeros(len(porosity)))
    reference = float(np.nanmedian(temperature))
    resistivity = resistivity_at(well.curves["resistivity"], temperature, reference)
    reliable = reliable & (resistivity > 0) & (porosity > 0)
    if settings.water_leg_m:
        reservoir = settings.cutoffs.reservoir(well.curve("clay"), porosity) == 1
        leg = _given_leg(well, reliable & reservoir)
    else:
        clean = reliable & (well.curve("clay") <= CLEAN) & (porosity >= _POROUS)
        clean = ndimage.binary_opening(clean, np.ones(window(well.md_m, _LEAST_BED_M), bool))
        found = _find_leg(well, np.where(clean, resistivity * porosity**exponent, np.nan))
        if isinstance(found, str):
            well.warnings.append(
                f"there is no clear water leg ({found}), so saturation is not computed and pay is "
                "undecided. Give water_resistivity or water_leg_m."
            )
            return None
        leg = found
    if settings.cementation_exponent is None:
        exponent = _fitted_exponent(well, resistivity[leg], porosity[leg]) or exponent
    fit = fit_pickett(resistivity[leg], porosity[leg], exponent)
    water = resistivity_at(fit.water_resistivity, reference, temperature)
    _record(well, leg, float(np.median(water[leg])), fit.scatter)
    return water, exponent


def _given_leg(well: Evaluation, usable: Array) -> Array:
    top, base = setting(well, "water_leg_m")
    leg = usable & (well.md_m >= top) & (well.md_m <= base)
    if leg.sum() < 3:
        raise InputError(
            f"{well.original.source}: the water leg at {top:g}-{base:g} m MD has no gas-free "
            "reservoir with porosity and resistivity. Choose another, or give water_resistivity."
        )
    return leg


def _find_leg(well: Evaluation, apparent: Array) -> Array | str:
    """Return the lowest cluster of apparent Rw, or the reason for which it cannot be water.

    Hydrocarbons only raise the apparent Rw, and by varying amounts; water gives one value.
    """
    least = max(_LEAST_LEG_M / sample_step(well.md_m), _FEWEST_SAMPLES)
    level = running_median(np.log10(apparent), window(well.md_m, 2.0))
    values = np.sort(level[np.isfinite(level)])
    counts = np.searchsorted(values, values + _BAND) - np.searchsorted(values, values - _BAND)
    if len(values) < least:
        return f"under {_LEAST_LEG_M:g} m of thick beds are clean, porous and free of gas"
    dense = counts >= max(least, 0.05 * len(values))
    centre = values[dense.argmax()]
    for _ in range(20):  # climb from the cluster's foot to its peak
        centre = np.median(values[np.abs(values - centre) <= _BAND])
    leg = np.abs(level - centre) <= _BAND
    if not dense.any() or leg.sum() < _LEAST_PEAK * np.sum(np.abs(values - centre) <= 3 * _BAND):
        return "the apparent Rw of the clean rock does not settle on one value"
    if not _WATERS[0] <= 10**centre <= _WATERS[1]:
        return f"the lowest apparent Rw, {10**centre:.2g} ohm m, is not that of a usual brine"
    if (ratio := _ratio_to_shale(well, leg)) > _SHALE_RATIO:
        return (
            f"the most conductive clean rock is {ratio:.0f} times as resistive as the shale near "
            "it, and may be pay or hold fresh water"
        )
    return leg


def _ratio_to_shale(well: Evaluation, leg: Array) -> float:
    resistivity = well.curves["resistivity"]
    shale = np.flatnonzero((well.curve("clay") >= SHALE) & (resistivity > 0))
    if not len(shale):
        return 1.0
    count = max(round(_NEAR_SHALE_M / sample_step(well.md_m)), 1)
    near = shale[np.argsort(distance_to(well.md_m, leg)[shale])[:count]]
    return float(np.median(resistivity[leg]) / np.median(resistivity[near]))


def distance_to(depth_m: Array, marked: Array) -> Array:
    """Return each sample's distance from the nearest marked one."""
    depths = np.r_[-np.inf, np.sort(depth_m[marked]), np.inf]
    below = np.searchsorted(depths, depth_m)
    return np.minimum(depths[below] - depth_m, depth_m - depths[below - 1])


def _fitted_exponent(well: Evaluation, resistivity: Array, porosity: Array) -> float | None:
    """Return m from a Pickett fit, or None unless the fit is sure: a wrong m biases saturation.

    Porosity must span a factor of 1.5, the correlation reach -0.9, and m be usual for rock.
    """
    low, high = np.percentile(porosity, [10, 90])
    if high < 1.5 * low or np.ptp(resistivity) == 0:
        return None
    if np.corrcoef(np.log(porosity), np.log(resistivity))[0, 1] > -0.9:
        return None
    exponent = fit_pickett(resistivity, porosity).cementation_exponent
    if not 1.3 <= exponent <= 3:
        return None
    well.parameters["cementation_exponent"] = Parameter(exponent, "Pickett fit")
    return exponent


def _record(well: Evaluation, leg: Array, water: float, scatter: float) -> None:
    top, base = well.md_m[leg][[0, -1]]
    origin = (
        f"Pickett fit to {leg.sum() * sample_step(well.md_m):.0f} m of rock at "
        f"{top:.0f}-{base:.0f} m, scatter {10**scatter - 1:.0%}"
    )
    if "temperature" in well.curves:
        origin += f", at {np.median(well.curves['temperature'][leg]):.0f} degrees C"
    well.parameters["water_resistivity"] = Parameter(water, origin)
    add_curve(well, "water_leg", leg.astype(float), "samples of the Pickett fit")
