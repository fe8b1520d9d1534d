"""Water saturation from resistivity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.validity import positive


class PickettFit(NamedTuple):
    """The line of water-filled rock: a Rw in ohm m, m, and the scatter about it in decades."""

    water_resistivity: float
    cementation_exponent: float
    scatter: float


def archie(
    resistivity: ArrayLike,
    porosity: ArrayLike,
    water_resistivity: ArrayLike,
    cementation_exponent: float = 2.0,
    saturation_exponent: float = 2.0,
    tortuosity: float = 1.0,
) -> Array:
    """Return Sw = (a Rw/(porosity^m Rt))^(1/n), at most 1, of clean rock (Archie, 1942).

    Resistivities are in ohm m at the formation's temperature. Rock without pores gives NaN.
    """
    wet = tortuosity * positive(water_resistivity) / positive(porosity) ** cementation_exponent
    return np.minimum((wet / positive(resistivity)) ** (1 / saturation_exponent), 1)


def fit_pickett(
    resistivity: ArrayLike, porosity: ArrayLike, cementation_exponent: float | None = None
) -> PickettFit:
    """Fit log Rt = log(a Rw) - m log porosity to clean, water-filled samples (Pickett, 1966).

    Unless it is given, m is the ratio of the two spreads (the reduced major axis), because least
    squares would take the noise in porosity for a lower m. The line goes through the median.
    """
    x, y = np.broadcast_arrays(np.log10(positive(porosity)), np.log10(positive(resistivity)))
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    if len(x) < 3:
        raise InputError("A Pickett fit needs three samples with both porosity and resistivity.")
    if cementation_exponent is None:
        if np.ptp(x) == 0 or np.cov(x, y)[0, 1] >= 0:
            raise InputError(
                "Resistivity does not fall with porosity in these samples, so a Pickett fit "
                "cannot find m. Give cementation_exponent."
            )
        cementation_exponent = float(y.std() / x.std())
    apparent = y + cementation_exponent * x
    centre = np.median(apparent)
    scatter = 1.4826 * np.median(np.abs(apparent - centre))
    return PickettFit(float(10**centre), cementation_exponent, float(scatter))


def resistivity_at(resistivity: ArrayLike, from_c: ArrayLike, to_c: ArrayLike) -> Array:
    """Return a brine's resistivity at another temperature: R (T1 + 21.5)/(T2 + 21.5), by Arps."""
    return np.asarray(resistivity, float) * np.add(from_c, 21.5) / np.add(to_c, 21.5)
