"""Which curve of a log file plays which role, and in what unit."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.units import QUANTITIES, Unit, find_unit, is_unit, unit_names
from avokit.io.text.cells import without_nulls
from avokit.io.text.headers import Column, key_of
from avokit.io.text.table import Table
from avokit.io.wells.las import LogFile

Range = tuple[float, float]

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Role:
    """How to recognise a kind of log. Ranges are in the unit of `ROLE_UNITS`.

    `mnemonics` lists its names, best first. A sample outside `physical` is blanked, and a median
    outside `usual` puts the curve's unit in question.
    """

    mnemonics: str
    quantity: str | None
    physical: Range
    usual: Range = (-np.inf, np.inf)


ROLES = {
    "vp": Role(
        "vp dtco dtc dtp dt dt4p ac dtcomp dtln dtlf dt24 sonic psonic pvel velp pwave pvelocity "
        "pwavevelocity vel velocity",
        "velocity",
        (1000, 9000),
        (1450, 6500),
    ),
    "vs": Role(
        "vs dtsm dts dtsh dt4s acs dtshear dtsd ssonic svel vels swave svelocity swavevelocity",
        "velocity",
        (100, 5500),
        (250, 4000),
    ),
    "density": Role(
        "rhob rhoz den rho dens density zden zdnc rho8 bden denb robb bulkdensity",
        "density",
        (1, 5),
        (1.3, 3.3),
    ),
    "density_correction": Role(
        "drho hdra zcor dcor drh denc dcorr drhb rhocor densitycorrection", "density", (-1, 1)
    ),
    "gamma_ray": Role(
        "gr ecgr grc sgr hsgr cgr gredtc gam gamma gammaray grs grd", "gamma_ray", (0, 2000)
    ),
    "neutron": Role("nphi tnph neu npor cnc cncf cnl phin neut neutron", "fraction", (-0.15, 1)),
    "resistivity": Role(
        "rt rdep rd ild lld at90 af90 rla5 rild hlld resd res resistivity",
        "resistivity",
        (1e-3, 1e6),
    ),
    "shallow_resistivity": Role(
        "rsha rs lls sflu sfla sfl at10 hlls ress rxo rxoz msfl", "resistivity", (1e-3, 1e6)
    ),
    "caliper": Role("cali hcal cal caliper hdar calx c1 cald cals", "diameter", (2, 50), (3.5, 30)),
    "bit_size": Role("bs bit bitsize", "diameter", (2, 50), (3.5, 37)),
    "clay": Role("vcl vclay vsh vshale clay vshgr vclgr", "fraction", (0, 1)),
    "porosity": Role("phie phit phi phif por poro porosity", "fraction", (0, 1)),
    "water_saturation": Role("sw swe swt suwi watersaturation", "fraction", (0, 1)),
    "facies": Role("lfc facies lith litho lithology lithofacies fac", None, (0, 1e6)),
}
ELASTIC = ("vp", "vs", "density")

_EDITED = r"([\s_.:-]+(\d+|ed|edit|edited|corr?|final|raw|log|merged?|spliced?|despiked?))+$"
_NO_UNIT = ("", "none", "unitless", "unkn", "unknown", "na")
_LABEL_SLACK = 1.15  # a stated unit is believed a little beyond the usual range
_FRACTION_SLACK = 0.05  # rounding and overshoot, clipped rather than removed
_VPVS = (1.2, 8)  # wider than the median of any logged rock


def named_column(table: Table, mnemonic: str, setting: str) -> int:
    """Return the column that a user named, in any letter case."""
    for part in ("label", "name"):
        for index, column in enumerate(table.columns):
            if getattr(column, part).casefold() == mnemonic.strip().casefold():
                return index
    names = ", ".join(column.label for column in table.columns)
    raise InputError(
        f'{table.source} has no curve "{mnemonic}", named in {setting}. It has {names}.'
    )


def unit_setting(column: Column, unit: str) -> str:
    """Return the setting that gives a curve a unit."""
    name = column.label if ":" in column.label else column.name
    key = name if re.fullmatch("[A-Za-z0-9_-]+", name) else repr(name)
    return f'units = {{ {key} = "{unit}" }}'


def role_columns(table: Table, role: str) -> list[int]:
    """Return the columns whose mnemonic belongs to a role, the best first."""
    mnemonics = ROLES[role].mnemonics.split()
    ranked = []
    for index, column in enumerate(table.columns):
        key = key_of(re.sub(_EDITED, "", column.name, flags=re.I))
        if key in mnemonics:
            ranked.append((mnemonics.index(key), index))
    return [index for _, index in sorted(ranked)]


def recognise_curves(
    file: LogFile, chosen: Mapping[str, int], units: Mapping[int, str]
) -> tuple[dict[str, Array], dict[str, str]]:
    """Return the values and the mnemonic of every role found, given the user's choices.

    A fault in Vp, Vs, density or a curve that the user named is an error. Any other curve is left
    out with a warning, so that it cannot hold up an inversion that does not need it.
    """
    table = file.table
    curves: dict[str, Array] = {}
    mnemonics: dict[str, str] = {}
    vp_unit = None
    for role in ROLES:
        try:
            index = chosen[role] if role in chosen else _best_column(file, role, chosen)
            if index is None:
                continue
            column = table.columns[index]
            raw = _values(file, index)
            if np.isnan(raw).all():
                raise InputError(f"{table.source}: curve {column.label} holds only nulls.")
            unit = _unit(table.source, column, role, raw, units.get(index), vp_unit)
        except InputError as error:
            if role in ELASTIC or role in chosen:
                raise
            logger.warning("%s The curve is left out.", error)
            continue
        vp_unit = unit if role == "vp" else vp_unit
        values = _physical(file, index, role, unit.convert(raw))
        if np.isfinite(values).any():
            curves[role] = values
            mnemonics[role] = column.label if file.is_las else column.name
    _check_ratio(table.source, curves, mnemonics)
    return curves, mnemonics


def _values(file: LogFile, index: int) -> Array:
    return without_nulls(file.table.numbers(index), 999.25, 9999, 9999.25, 99999, *file.nulls)


def _best_column(file: LogFile, role: str, chosen: Mapping[str, int]) -> int | None:
    """Take the best mnemonic, unless another curve covers more than twice as much."""
    table = file.table
    free = [index for index in role_columns(table, role) if index not in chosen.values()]
    values = {index: _values(file, index) for index in free}
    counts = {i: np.sum(v > 0 if role in ELASTIC else ~np.isnan(v)) for i, v in values.items()}
    usable = [index for index in free if counts[index]]
    if not usable:
        return None
    best = next(index for index in usable if 2 * counts[index] >= max(counts.values()))
    if len(usable) > 1 and role in ELASTIC:
        labels = ", ".join(table.columns[index].label for index in usable)
        logger.warning(
            f"{table.source}: {labels} could each be {role}; {table.columns[best].label} is used. "
            f'Set curves = {{ {role} = "..." }} to choose.'
        )
    return best


def _unit(
    source: str, column: Column, role: str, raw: Array, given: str | None, vp_unit: Unit | None
) -> Unit:
    """Return a curve's unit: as set, as labelled if the values agree, or the only one that fits."""
    quantity = ROLES[role].quantity
    low, high = ROLES[role].usual
    if quantity is None or len(QUANTITIES[quantity]) == 1:
        return Unit("", 1)
    label = given or column.unit
    stated = find_unit(label, quantity)
    curve = f"{source}: curve {column.label}"
    if given and not stated:
        raise InputError(f'{curve} cannot be in "{given}". In units, use {unit_names(quantity)}.')
    if quantity == "fraction":
        return stated if given and stated else _fraction_unit(curve, column, raw, stated)
    if role == "density_correction":
        return _correction_unit(curve, column, raw, stated, bool(given))
    median = np.median(raw[raw > 0]) if (raw > 0).any() else np.nanmedian(raw)
    if stated and given:
        low, high = ROLES[role].physical
    if stated and low / _LABEL_SLACK <= stated.convert(median) <= high * _LABEL_SLACK:
        return stated
    fitting = _fitting_units(column, role, median, vp_unit)
    if len(fitting) == 1 and key_of(label) in _NO_UNIT:
        logger.warning("%s has no unit; by its values it is in %s.", curve, fitting[0].name)
        return fitting[0]
    said = f"is labelled {label}" if key_of(label) not in _NO_UNIT else "has no unit"
    said = f"is set to {label}" if given else said
    said += "" if is_unit(label) or key_of(label) in _NO_UNIT else " (an unknown unit)"
    if not fitting:
        raise InputError(
            f"{curve} {said}, and its median of {median:.4g} is not a usual {role} in any unit. "
            f'Choose another curve with curves = {{ {role} = "..." }}, or set '
            f"{unit_setting(column, '...')} to one of {unit_names(quantity)}."
        )
    raise InputError(
        f"{curve} {said}, but its median of {median:.4g} looks like "
        f"{' or '.join(unit.name for unit in fitting)}. "
        f"Set {unit_setting(column, fitting[0].name)} for this well if that is right."
    )


def _fitting_units(column: Column, role: str, median: Array, vp_unit: Unit | None) -> list[Unit]:
    low, high = ROLES[role].usual
    units = [unit for unit in QUANTITIES[str(ROLES[role].quantity)] if unit.name != "kft/s"]
    fitting = [unit for unit in units if low <= unit.convert(median) <= high]
    if ROLES[role].quantity != "velocity":
        return fitting
    is_slowness = bool(re.match(r"dt|ac|.?sonic", column.key))
    fitting = [unit for unit in fitting if unit.reciprocal == is_slowness] or fitting
    return [unit for unit in fitting if unit == vp_unit] or fitting


def _fraction_unit(curve: str, column: Column, raw: Array, stated: Unit | None) -> Unit:
    """Percent and fraction differ a hundredfold, so the values settle it whatever the label."""
    if stated is None and key_of(column.unit) not in _NO_UNIT:
        raise InputError(
            f"{curve} is in {column.unit}, which is neither a fraction nor a percentage. "
            f"Set {unit_setting(column, 'v/v')} if it is a fraction."
        )
    top = np.nanpercentile(raw, 90)
    if top > 150:  # this and 1.5 below allow half as much again as 100 % or 1
        raise InputError(
            f"{curve} reaches {top:.4g}, which is neither a fraction nor a percentage."
        )
    is_percent = top > 1.5 or (stated is not None and stated.name == "%" and np.nanmax(raw) > 1.5)
    fraction, percent = QUANTITIES["fraction"][:2]
    unit, other = (percent, fraction) if is_percent else (fraction, percent)
    if unit != stated and (stated or is_percent) and top > 0:
        said = f"labelled {column.unit}" if column.unit else "unlabelled"
        logger.warning(
            f"{curve} is {said}, but by its values it is read as {unit.name}. "
            f"Set {unit_setting(column, other.name)} if that is wrong."
        )
    return unit


def _correction_unit(
    curve: str, column: Column, raw: Array, stated: Unit | None, given: bool
) -> Unit:
    """A correction lies about zero, so its size tells the unit where its median cannot."""
    size = np.nanpercentile(np.abs(raw), 90)
    grams, kilograms = QUANTITIES["density"]
    unit = kilograms if size > 1 else grams
    if stated and (given or stated == unit or size == 0):
        return stated
    if key_of(column.unit) not in _NO_UNIT:
        raise InputError(
            f"{curve} is labelled {column.unit}, but its size of {size:.4g} looks like "
            f"{unit.name}. Set {unit_setting(column, unit.name)} for this well if that is right."
        )
    logger.warning("%s has no unit; by its values it is in %s.", curve, unit.name)
    return unit


def _physical(file: LogFile, index: int, role: str, values: Array) -> Array:
    """Blank values that no rock could give, and warn of those that were not declared nulls."""
    low, high = ROLES[role].physical
    slack = _FRACTION_SLACK if ROLES[role].quantity == "fraction" else 0
    good = (values >= low - slack) & (values <= high + slack)
    written = file.table.numbers(index)
    lost = np.sum(~good & ~np.isnan(written) & ~np.isin(written, file.nulls))
    if lost:
        label = file.table.columns[index].label
        logger.warning(
            f"{file.table.source}: {lost} of {len(values)} samples of {label} are undeclared "
            "nulls or unphysical, and are left out."
        )
    return np.where(good, values.clip(low, high), np.nan)


def _check_ratio(source: str, curves: Mapping[str, Array], mnemonics: Mapping[str, str]) -> None:
    if "vp" not in curves or "vs" not in curves:
        return
    ratio = curves["vp"] / curves["vs"]
    if np.isfinite(ratio).any() and not _VPVS[0] <= np.nanmedian(ratio) <= _VPVS[1]:
        raise InputError(
            f"{source}: {mnemonics['vp']} and {mnemonics['vs']} give a median Vp/Vs of "
            f"{np.nanmedian(ratio):.2f}, which rock does not have. Set the right unit with units = "
            f'{{ {mnemonics["vs"]} = "..." }}, or the right curves with curves = {{ vs = "..." }}.'
        )
