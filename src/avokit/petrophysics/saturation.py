"""Water saturation from resistivity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.petrophysics.repair import MAD_TO_SIGMA
from avokit.rockphysics.validity import positive


class PickettFit(NamedTuple):
    """The line of water-filled rock on a Pickett plot.

    Attributes
    ----------
    water_resistivity
        The product a Rw of the tortuosity factor and the water's resistivity, in ohm m.
    cementation_exponent
        Archie's m.
    scatter
        The standard deviation of log10 resistivity about the line.
    """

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

    Parameters
    ----------
    resistivity
        The deep resistivity Rt in ohm m.
    porosity
        As a fraction.
    water_resistivity
        Rw in ohm m.
    cementation_exponent, saturation_exponent, tortuosity
        Archie's m, n and a.

    Returns
    -------
    array
        Water saturation as a fraction of the pore space.

    Examples
    --------
    >>> from avokit.petrophysics import archie
    >>> float(archie(resistivity=20, porosity=0.25, water_resistivity=0.05).round(2))
    0.2
    """
    wet = tortuosity * positive(water_resistivity) / positive(porosity) ** cementation_exponent
    return np.minimum((wet / positive(resistivity)) ** (1 / saturation_exponent), 1)


def fit_pickett(
    resistivity: ArrayLike, porosity: ArrayLike, cementation_exponent: float | None = None
) -> PickettFit:
    """Fit log Rt = log(a Rw) - m log porosity to clean, water-filled samples (Pickett, 1966).

    Unless it is given, m is the ratio of the two spreads (the reduced major axis), because least
    squares would take the noise in porosity for a lower m. The line goes through the median.

    Parameters
    ----------
    resistivity
        The deep resistivity Rt in ohm m.
    porosity
        As a fraction.
    cementation_exponent
        Archie's m, if it is to be held.

    Returns
    -------
    PickettFit
        The line, and the scatter about it.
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
    scatter = MAD_TO_SIGMA * np.median(np.abs(apparent - centre))
    return PickettFit(float(10**centre), cementation_exponent, float(scatter))


def resistivity_at(resistivity: ArrayLike, from_c: ArrayLike, to_c: ArrayLike) -> Array:
    """Return a brine's resistivity at another temperature: R (T1 + 21.5)/(T2 + 21.5), by Arps.

    Parameters
    ----------
    resistivity
        In ohm m, at `from_c`.
    from_c, to_c
        The temperatures T1 and T2 in degrees C.

    Returns
    -------
    array
        Ohm m at `to_c`.
    """
    return np.asarray(resistivity, float) * np.add(from_c, 21.5) / np.add(to_c, 21.5)
