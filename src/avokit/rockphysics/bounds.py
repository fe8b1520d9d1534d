"""Averages and bounds for the moduli of a mixture.

`values` and `fractions` hold one entry per constituent. Each entry is a number or an array, and
all of them broadcast together. The fractions are of volume and must add up to one.
"""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.elastic import floats

_ROUNDING = 1e-3  # fractions read from a file have few digits


def voigt(values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return sum(f M): the upper bound on a modulus (Voigt, 1910), and exact for density."""
    parts = _constituents(values, fractions)
    return np.asarray(sum(np.where(share == 0, 0, share * value) for value, share in parts))


def reuss(values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return 1/sum(f/M): the lower bound on a modulus (Reuss, 1929)."""
    parts = _constituents(values, fractions)
    with np.errstate(divide="ignore", invalid="ignore"):
        compliance = sum(np.where(share == 0, 0, share / value) for value, share in parts)
        return np.asarray(1 / compliance)


def hill(values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return the mean of the Voigt and Reuss bounds (Hill, 1952)."""
    values, fractions = list(values), list(fractions)
    return (voigt(values, fractions) + reuss(values, fractions)) / 2


def wood(bulk_gpa: Iterable[ArrayLike], fractions: Iterable[ArrayLike]) -> Array:
    """Return the bulk modulus of a fine mix of fluids, their Reuss average (Wood, 1955)."""
    return reuss(bulk_gpa, fractions)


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
    """
    if bound not in ("lower", "upper"):
        raise InputError(f'The Hashin-Shtrikman bound is "lower" or "upper", not {bound!r}.')
    share = as_fraction(fraction)
    soft, stiff = floats(*end_member), floats(*mineral)
    bulk, shear = soft if bound == "lower" else stiff
    with np.errstate(invalid="ignore"):
        zeta = np.where(shear == 0, 0, shear * (9 * bulk + 8 * shear) / (6 * bulk + 12 * shear))
    mixed_bulk, mixed_shear = (
        np.maximum(reuss([first + z, second + z], [share, 1 - share]) - z, 0)
        for first, second, z in zip(soft, stiff, (4 / 3 * shear, zeta), strict=True)
    )
    return mixed_bulk, mixed_shear


def as_fraction(values: ArrayLike) -> Array:
    """Return `values` with NaN where they lie outside 0 to 1 by more than a float's rounding."""
    values = np.asarray(values, float)
    return np.where(np.abs(values - 0.5) <= 0.5 + 1e-6, np.clip(values, 0, 1), np.nan)


def _constituents(
    values: Iterable[ArrayLike], fractions: Iterable[ArrayLike]
) -> list[tuple[Array, Array]]:
    """Pair values with their fractions, which are NaN where negative."""
    amounts, shares = floats(*values), floats(*fractions)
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
    return [
        (amount, as_fraction(share / total)) for amount, share in zip(amounts, shares, strict=True)
    ]
