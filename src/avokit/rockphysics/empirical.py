"""Regressions for brine-filled rock, to stand in for a log that is missing."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import as_fraction, hill
from avokit.rockphysics.validity import doubt, positive, reports_range

# Vs as a polynomial in Vp, both in km/s, highest power first.
_SHEAR_LINES = {
    "sand": (0.80416, -0.85588),
    "shale": (0.76969, -0.86735),
    "limestone": (-0.05508, 1.01677, -1.03049),
    "dolomite": (0.58321, -0.07775),
}


def greenberg_castagna(vp: ArrayLike, fractions: Mapping[str, ArrayLike]) -> Array:
    """Return Vs in m/s of brine-filled rock from Vp in m/s (Greenberg and Castagna, 1992).

    `fractions` maps any of "sand", "shale", "limestone" and "dolomite" to its share of the solid;
    they add up to one. The result is the mean of the arithmetic and harmonic averages of the pure
    rocks' Vs. It is too low where there is gas, and NaN where Vp is too low to give any Vs.
    """
    unknown = [name for name in fractions if name not in _SHEAR_LINES]
    if unknown:
        raise InputError(
            f"Greenberg-Castagna has no line for {unknown[0]!r}. Use {', '.join(_SHEAR_LINES)}."
        )
    return hill([_shear_line(vp, _SHEAR_LINES[name]) for name in fractions], fractions.values())


def mudrock(vp: ArrayLike) -> Array:
    """Return Vs = (Vp - 1360)/1.16 in m/s (Castagna and others, 1985); NaN up to 1360 m/s."""
    return _shear_line(vp, (1 / 1.16, -1.36 / 1.16))


def gardner(vp: ArrayLike, factor: float = 0.31, exponent: float = 0.25) -> Array:
    """Return density = factor Vp^exponent in g/cm3 from Vp in m/s (Gardner and others, 1974)."""
    vp = np.asarray(vp, float)
    return factor * np.where(vp > 0, vp, np.nan) ** exponent


@reports_range("resistivity or depth not above zero, or clay outside 0 to 1")
def faust(resistivity: ArrayLike, depth_m: ArrayLike, clay: ArrayLike = 0.0) -> Array:
    """Return Vp in m/s of water-filled rock from deep resistivity in ohm m (Faust, 1953).

    The slowness in us/ft is (422 + 33.2 clay) (R z)^(-1/6), as fitted by Bilalova (2017), with z
    the depth below the seabed. Above 100 m use `shallow_faust`. Hydrocarbons make it too fast.
    """
    depth = positive(depth_m)
    doubt(depth < 100, "Faust's law fails in the top 100 m")
    return 304800 * (positive(resistivity) * depth) ** (1 / 6) / (422 + 33.2 * as_fraction(clay))


def _shear_line(vp: ArrayLike, coefficients: tuple[float, ...]) -> Array:
    vs = 1000 * np.polyval(coefficients, np.asarray(vp, float) / 1000)
    return np.where(vs > 0, vs, np.nan)
