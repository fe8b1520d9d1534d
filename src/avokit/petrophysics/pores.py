"""The step of an evaluation that gives porosity and saturation, which depend on each other."""

from collections.abc import Callable

import numpy as np

from avokit.core.arrays import Array
from avokit.petrophysics.lithology import keeps_effective_porosity
from avokit.petrophysics.porosity import density_porosity, neutron_density_porosity
from avokit.petrophysics.repair import running_median, sample_step, window
from avokit.petrophysics.result import Evaluation, Flag, Parameter, add_curve, fill, setting
from avokit.petrophysics.saturation import archie
from avokit.petrophysics.settings import HYDROCARBON_DENSITIES
from avokit.petrophysics.water import distance_to, water_line

_CROSSOVER = 0.06  # a neutron log in limestone units reads 0.04 low in wet sandstone
_MOST_POROUS = 0.7  # a higher density porosity is a cave and not rock
_ITERATIONS = 8  # between porosity and saturation; found to be enough for both to settle
_NOTABLE_SHARE = 0.2  # warn if this share of the pay is in doubt
_REACH_M = 500.0  # farther from the water leg, resistive rock is as likely fresh water as pay

PorosityAt = Callable[[Array], Array]


def add_porosity_and_saturation(well: Evaluation) -> None:
    """Compute porosity and water saturation where the well has none."""
    own = well.curve("porosity")
    computed = _porosity_model(well)

    def porosity_at(water_saturation: Array) -> Array:
        return np.where(np.isfinite(own), own, computed(water_saturation))

    predicted = np.isnan(own) & (well.flag("density") == Flag.PREDICTED)
    _add_saturation(well, porosity_at, ~predicted)
    water = well.curve("water_saturation")
    fill(well, "porosity", porosity_at(water), np.where(predicted, Flag.PREDICTED, Flag.COMPUTED))
    if "porosity" not in well.curves:
        well.warnings.append("there is no density log, and so no porosity or net pay.")
    _warn_of_gas(well, np.isnan(own) & np.isnan(well.curve("neutron")))


def _porosity_model(well: Evaluation) -> PorosityAt:
    """Return total porosity as a function of water saturation; NaN counts as all water."""
    density, neutron, clay = (well.curve(role) for role in ("density", "neutron", "clay"))
    needed = np.isfinite(density) & np.isnan(well.curve("porosity"))
    if not needed.any() or keeps_effective_porosity(well):
        return lambda water: np.full(len(density), np.nan)
    matrix = setting(well, "matrix_density")
    brine = setting(well, "brine_density")
    solid = matrix + np.nan_to_num(clay) * (setting(well, "clay_density") - matrix)
    density = np.where(_has_no_pores(well, needed, density_porosity(density)), np.nan, density)
    wet = density_porosity(density, solid, brine)
    crossover = running_median(wet - neutron, window(well.md_m, 1.0))
    gas = (crossover > _CROSSOVER) & ~(clay > well.settings.cutoffs.clay)
    method = "density"
    if np.isfinite(crossover).any():
        flags = np.where(np.isfinite(crossover), gas, np.nan)
        add_curve(well, "gas", flags, f"density porosity above neutron by {_CROSSOVER}")
        method += ", with neutron in gas" if gas.any() else ""
    well.methods["porosity"] = f"{method} (total, matrix {matrix:g} g/cm3)"
    hydrocarbon = _hydrocarbon_density(well, np.isfinite(crossover))

    def porosity_at(water: Array) -> Array:
        fluid = hydrocarbon + np.nan_to_num(water, nan=1) * (brine - hydrocarbon)
        one_log = density_porosity(density, solid, fluid)
        return np.maximum(np.where(gas, neutron_density_porosity(neutron, wet), one_log), 0)

    return porosity_at


def _hydrocarbon_density(well: Evaluation, has_neutron: Array) -> Array:
    """Return the density of the hydrocarbon, for rock that shows no neutron-density crossover."""
    if well.settings.hydrocarbon:
        return np.array(HYDROCARBON_DENSITIES[setting(well, "hydrocarbon")])
    choice = "gas, or oil where a neutron log shows none" if has_neutron.any() else "gas"
    well.parameters["hydrocarbon"] = Parameter(choice, "default")
    return np.where(has_neutron, HYDROCARBON_DENSITIES["oil"], HYDROCARBON_DENSITIES["gas"])


def _has_no_pores(well: Evaluation, needed: Array, apparent: Array) -> Array:
    """Return True in coal, salt and caves, which are light and resistive and would pass for pay.

    The limits are rules of thumb, in g/cm3, neutron porosity, ohm m and m/s.
    """
    density = well.curve("density")
    neutron = well.curve("neutron")
    coal = (density < 2.0) & (neutron > 0.45) & (well.curve("resistivity") > 10)
    salt = (density < 2.2) & (well.curve("vp") > 4300) & ~(neutron > 0.06)
    odd = coal | salt | (apparent > _MOST_POROUS)
    if (thickness := _thickness(well, odd & needed)) >= 1:
        well.warnings.append(
            f"{thickness:.0f} m look like coal, salt or a cave, and are given no porosity."
        )
    return odd


def _add_saturation(well: Evaluation, porosity_at: PorosityAt, measured: Array) -> None:
    own = well.curve("water_saturation")
    resistivity = well.curve("resistivity")
    porosity = porosity_at(own)
    reservoir = well.settings.cutoffs.reservoir(well.curve("clay"), porosity)
    needed = np.isnan(own) & np.isfinite(resistivity) & np.isfinite(reservoir)
    if "resistivity" not in well.curves and "water_saturation" not in well.curves:
        well.warnings.append("there is no resistivity log, so pay is undecided.")
    if not needed.any() or (np.isfinite(own).any() and not reservoir[needed].any()):
        return
    gas = well.curve("gas") == 1
    line = water_line(well, porosity, measured & ~gas & ~(own < 0.9))
    if line is None:
        return
    water_resistivity, cementation = line
    exponent = setting(well, "saturation_exponent")
    water = own
    for _ in range(_ITERATIONS):
        water = archie(resistivity, porosity_at(water), water_resistivity, cementation, exponent)
    water = np.where(measured & needed & (reservoir == 1), water, np.nan)
    fill(well, "water_saturation", _within_reach(well, water, gas), Flag.COMPUTED)
    _warn_of_weak_pay(well, gas)
    # Archie's law holds in neither shale nor tight rock, where it would show pay at random.
    fill(well, "water_saturation", np.where(needed & (reservoir == 0), 1, np.nan), Flag.ASSUMED)
    well.methods["water_saturation"] = (
        f"Archie (Rw {well.parameters['water_resistivity'].value:.3g} ohm m, "
        f"m {cementation:.3g}, n {exponent:g}), and 1 outside reservoir"
    )


def _within_reach(well: Evaluation, water: Array, gas: Array) -> Array:
    """Return the saturation without the pay that is too far from the water leg to trust its Rw."""
    if "water_leg" not in well.curves or well.settings.water_leg_m:
        return water
    far = (distance_to(well.tvd_m, well.curves["water_leg"] == 1) > _REACH_M) & ~gas
    doubtful = far & (water < well.settings.cutoffs.water_saturation)
    if doubtful.any():
        well.warnings.append(
            f"{_thickness(well, doubtful):.1f} m of resistive reservoir lie over {_REACH_M:g} m "
            "from the water leg and may hold fresher water. They are left undecided; give "
            "water_resistivity or water_leg_m to evaluate them."
        )
    return np.where(doubtful, np.nan, water)


def _warn_of_weak_pay(well: Evaluation, gas: Array) -> None:
    water = well.curve("water_saturation")
    cutoff = well.settings.cutoffs.water_saturation
    pay = (well.flag("water_saturation") == Flag.COMPUTED) & (water < cutoff)
    notable_m = max(1, _NOTABLE_SHARE * _thickness(well, pay))
    weak = pay & ~gas & (water * 2 ** (1 / well.settings.saturation_exponent) >= cutoff)
    if _thickness(well, weak) >= notable_m:
        well.warnings.append(
            f"{_thickness(well, weak):.0f} of {_thickness(well, pay):.0f} m of pay are marginal: "
            "they would be wet with twice the Rw."
        )
    if "water_leg" in well.curves:
        below = pay & ~gas & (well.tvd_m > well.tvd_m[well.curves["water_leg"] == 1].max())
        if _thickness(well, below) >= notable_m:
            well.warnings.append(
                f"{_thickness(well, below):.0f} m of pay lie below all of the water leg, and are "
                "pay only if their water is as salty. Check the Pickett plot."
            )


def _warn_of_gas(well: Evaluation, density_alone: Array) -> None:
    porosity = well.curve("porosity")
    water = well.curve("water_saturation")
    inside = density_alone & (well.settings.cutoffs.reservoir(well.curve("clay"), porosity) == 1)
    if (thickness := _thickness(well, inside & np.isnan(water))) >= 1:
        well.warnings.append(
            f"{thickness:.0f} m of reservoir have neither neutron nor saturation, so their "
            "porosity assumes brine. It is too high in any gas."
        )
    pay = inside & (water < well.settings.cutoffs.water_saturation)
    if _thickness(well, pay) >= 1 and not well.settings.hydrocarbon:
        well.warnings.append(
            "no neutron log tells oil from gas, so the porosity of the pay assumes gas. It is too "
            'low if that is oil: set hydrocarbon to "oil".'
        )


def _thickness(well: Evaluation, where: Array) -> float:
    return float(where.sum() * sample_step(well.md_m))
