"""Averages and bounds for the moduli of a mixture.

`values` and `fractions` hold one entry per constituent. Each entry is a number or an array, and
all of them broadcast together. The fractions are of volume and must add up to one.
"""

from collections.abc import Iterable
from functools import reduce
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.elastic import floats

_ROUNDING = 1e-3  # fractions read from a file have few digits


def voigt(values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return sum(f M): the upper bound on a modulus (Voigt, 1910), and exact for density.

    Parameters
    ----------
    values
        One modulus or density for each constituent. Each is a number or an array.
    fractions
        One volume fraction for each constituent. They add up to one.

    Returns
    -------
    array
        In the unit of `values`.
    """
    parts = _constituents(values, fractions)
    return np.asarray(sum(np.where(share == 0, 0, share * value) for value, share in parts))


def reuss(values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return 1/sum(f/M): the lower bound on a modulus (Reuss, 1929).

    Parameters
    ----------
    values
        One modulus or density for each constituent. Each is a number or an array.
    fractions
        One volume fraction for each constituent. They add up to one.

    Returns
    -------
    array
        In the unit of `values`.
    """
    parts = _constituents(values, fractions)
    with np.errstate(divide="ignore", invalid="ignore"):
        compliance = sum(np.where(share == 0, 0, share / value) for value, share in parts)
        return np.asarray(1 / compliance)


def hill(values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return the mean of the Voigt and Reuss bounds (Hill, 1952).

    Parameters
    ----------
    values
        One modulus or density for each constituent. Each is a number or an array.
    fractions
        One volume fraction for each constituent. They add up to one.

    Returns
    -------
    array
        In the unit of `values`.

    Examples
    --------
    >>> from avokit.rockphysics import hill
    >>> float(hill([37, 21], [0.8, 0.2]).round(2))
    32.95
    """
    values = list(values)
    fractions = list(fractions)
    return (voigt(values, fractions) + reuss(values, fractions)) / 2


def wood(bulk_gpa: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return the bulk modulus of a fine mix of fluids, their Reuss average (Wood, 1955).

    Parameters
    ----------
    bulk_gpa
        One modulus for each constituent.
    fractions
        One volume fraction for each constituent. They add up to one.

    Returns
    -------
    array
        GPa.
    """
    return reuss(bulk_gpa, fractions)


def brie(
    liquid_gpa: ArrayLike, gas_gpa: ArrayLike, liquid_saturation: ArrayLike, exponent: ArrayLike = 3
) -> Array:
    """Return the bulk modulus of a patchy mix, (K_l - K_g) S^e + K_g (Brie and others, 1995).

    An exponent of 1 is Voigt's bound. A large one would fall below Wood's, and is held there.

    Parameters
    ----------
    liquid_gpa, gas_gpa
        The bulk moduli K_l and K_g.
    liquid_saturation
        The liquid's share S of the pores.
    exponent
        Brie's e, 1 or more.

    Returns
    -------
    array
        GPa.
    """
    liquid, gas, power = floats(liquid_gpa, gas_gpa, exponent)
    if (power < 1).any():
        raise InputError(f"Brie's exponent is {power.min():g}; it must be 1 or more, usually 3.")
    share = as_fraction(liquid_saturation)
    return np.maximum((liquid - gas) * share**power + gas, wood([liquid, gas], [share, 1 - share]))


def hashin_shtrikman(
    bulk_gpa: Iterable[ArrayLike],
    shear_gpa: Iterable[ArrayLike],
    fractions: Iterable[ArrayLike],
    bound: Literal["lower", "upper"],
) -> tuple[Array, Array]:
    """Return a bound on the bulk and shear moduli of any number of phases (Berryman, 1995).

    M = 1/sum(f/(M_i + z)) - z, with z as in `modified_hashin_shtrikman`, made of the least or the
    greatest K and G among the phases that are present. They need not belong to one phase.

    Parameters
    ----------
    bulk_gpa, shear_gpa
        One modulus for each constituent.
    fractions
        One volume fraction for each constituent. They add up to one.
    bound
        "lower" or "upper".

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    _check_bound(bound)
    bulks = floats(*bulk_gpa)
    shears = floats(*shear_gpa)
    shares = floats(*fractions)
    extreme = np.fmin if bound == "lower" else np.fmax
    bulk, shear = (
        reduce(extreme, [np.where(f > 0, m, np.nan) for m, f in _constituents(values, shares)])
        for values in (bulks, shears)
    )
    mixed_bulk = _shifted_reuss(bulks, shares, 4 / 3 * shear)
    mixed_shear = _shifted_reuss(shears, shares, zeta(bulk, shear))
    return mixed_bulk, mixed_shear


def modified_hashin_shtrikman(
    fraction: ArrayLike,
    end_member: tuple[ArrayLike, ArrayLike],
    mineral: tuple[ArrayLike, ArrayLike],
    bound: Literal["lower", "upper"] = "lower",
) -> tuple[Array, Array]:
    """Return bulk and shear moduli between a soft end member and the mineral.

    M = 1/(x/(M_e + z) + (1 - x)/(M_m + z)) - z, where z is 4G/3 for the bulk modulus and
    G (9K + 8G)/(6K + 12G) for the shear modulus (Hashin and Shtrikman, 1963).

    Parameters
    ----------
    fraction
        The end member's share x, such as porosity over critical porosity. NaN outside 0 to 1.
    end_member, mineral
        Bulk and shear modulus in GPa.
    bound
        Whose moduli make z: the end member's ("lower") or the mineral's ("upper").

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    _check_bound(bound)
    share = as_fraction(fraction)
    soft = floats(*end_member)
    stiff = floats(*mineral)
    bulk, shear = soft if bound == "lower" else stiff
    shares = [share, 1 - share]
    mixed_bulk = _shifted_reuss([soft[0], stiff[0]], shares, 4 / 3 * shear)
    mixed_shear = _shifted_reuss([soft[1], stiff[1]], shares, zeta(bulk, shear))
    return mixed_bulk, mixed_shear


def zeta(bulk: Array, shear: Array) -> Array:
    """Return G (9K + 8G)/(6K + 12G), which is to shear what 4G/3 is to compression."""
    with np.errstate(invalid="ignore"):
        return np.where(shear == 0, 0, shear * (9 * bulk + 8 * shear) / (6 * bulk + 12 * shear))


def as_fraction(values: ArrayLike) -> Array:
    """Return `values` with NaN where they lie outside 0 to 1 by more than a float's rounding."""
    values = np.asarray(values, float)
    return np.where(np.abs(values - 0.5) <= 0.5 + 1e-6, np.clip(values, 0, 1), np.nan)


def _check_bound(bound: str) -> None:
    if bound not in ("lower", "upper"):
        raise InputError(f'The Hashin-Shtrikman bound is "lower" or "upper", not {bound!r}.')


def _shifted_reuss(values: Iterable[Array], fractions: Iterable[Array], shift: Array) -> Array:
    return np.maximum(reuss([value + shift for value in values], fractions) - shift, 0)


def _constituents(
    values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]
) -> list[tuple[Array, Array]]:
    """Pair values with their fractions, which are NaN where negative."""
    amounts = floats(*values)
    shares = floats(*fractions)
    if len(amounts) != len(shares):
        raise InputError(
            f"A mixture of {len(amounts)} constituents needs as many fractions, not {len(shares)}."
        )
    total = np.asarray(sum(shares))
    wrong = np.abs(total - 1) > _ROUNDING
    if wrong.any():
        raise InputError(
            f"The fractions of a mixture add up to {total[wrong][0]:g}, not 1. "
            "Give every constituent, as a fraction and not in per cent."
        )
    normalised = [as_fraction(share / total) for share in shares]
    return list(zip(amounts, normalised, strict=True))
