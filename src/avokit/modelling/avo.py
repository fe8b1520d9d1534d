"""Reflection coefficients of one interface against the angle of incidence."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.elastic import floats
from avokit.rockphysics.validity import doubt, reports_range

_PAST_CRITICAL = "past the critical angle, where only zoeppritz holds"
_FLUID_VSVP = 1e-9  # keeps the shear slowness of a fluid finite


def zoeppritz(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike
) -> Array:
    """Return the exact PP reflection coefficient of a plane wave (Aki and Richards, 1980, 5.39).

    Parameters
    ----------
    upper, lower
        Vp, Vs and density on each side of the interface. Vs may be zero.
    angle_deg
        The angle of incidence in the upper layer. All seven values broadcast together.

    Returns
    -------
    array
        Positive at normal incidence where impedance rises downwards. It is real unless some angle
        is past critical. Then it is complex, and multiplies a wavelet's positive frequencies.
    """
    vp1, vs1, density1 = (1.0 * np.asarray(value) for value in upper)  # float32 stays so
    vp2, vs2, density2 = (1.0 * np.asarray(value) for value in lower)
    vs1, vs2 = np.maximum(vs1, _FLUID_VSVP * vp1), np.maximum(vs2, _FLUID_VSVP * vp2)
    p_squared = (np.sin(np.radians(angle_deg)) / vp1) ** 2
    qp1, qs1, qp2, qs2 = (_vertical_slowness(v, p_squared) for v in (vp1, vs1, vp2, vs2))

    d = 2 * (density2 * vs2**2 - density1 * vs1**2)
    b = density2 - d * p_squared
    c = density1 + d * p_squared
    a = b - density1
    f = b * qs1 + c * qs2
    h = (a - d * qp2 * qs1) * p_squared
    odd, even = qp1 * (b * f - d * qs2 * h), c * qp2 * f + a * h
    return (odd - even) / (odd + even)


@reports_range(_PAST_CRITICAL)
def aki_richards(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike
) -> Array:
    """Return the PP reflection coefficient for small contrasts (Aki and Richards, 1980).

    R = dVp/(2 Vp cos^2) - 4 k sin^2 dVs/Vs + (1 - 4 k sin^2) drho/(2 rho), with k = (Vs/Vp)^2.
    d is lower less upper, and plain symbols are means. The arguments are those of `zoeppritz`. The
    angle of incidence is used as given, as in the inversion; NaN past the critical angle.
    """
    return shuey(upper, lower, angle_deg, terms=3)  # the same sum, grouped by angle


@reports_range(_PAST_CRITICAL)
def fatti(upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike) -> Array:
    """Return `aki_richards` recast in impedances (Fatti and others, 1994).

    R = (1 + tan^2) dAI/(2 AI) - 8 k sin^2 dSI/(2 SI) - (tan^2 - 4 k sin^2) drho/(2 rho).
    """
    (vp1, vs1, density1), (vp2, vs2, density2) = floats(*upper), floats(*lower)
    sin2, tan2 = _squared_sine_and_tangent(vp1, vp2, angle_deg)
    k = ((vs1 + vs2) / (vp1 + vp2)) ** 2
    return (
        (1 + tan2) * _half_contrast(vp1 * density1, vp2 * density2)
        - 8 * k * sin2 * _half_contrast(vs1 * density1, vs2 * density2)
        - (tan2 - 4 * k * sin2) * _half_contrast(density1, density2)
    )


@reports_range(_PAST_CRITICAL)
def shuey(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike, terms: int = 2
) -> Array:
    """Return R = A + B sin^2 + C (tan^2 - sin^2), with C = dVp/(2 Vp) (Shuey, 1985).

    A and B are `intercept_gradient`. Two `terms` leave out C, and hold to about 30 degrees.
    """
    if terms not in (2, 3):
        raise InputError(f"Shuey's approximation has 2 or 3 terms, not {terms!r}.")
    vp1, vp2, angle = floats(upper[0], lower[0], angle_deg)
    sin2, tan2 = _squared_sine_and_tangent(vp1, vp2, angle)
    intercept, gradient = intercept_gradient(upper, lower)
    if terms == 2:
        doubt(np.abs(angle) > 30, "two terms hold to about 30 degrees")
        return intercept + gradient * sin2
    return intercept + gradient * sin2 + _half_contrast(vp1, vp2) * (tan2 - sin2)


def intercept_gradient(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike]
) -> tuple[Array, Array]:
    """Return A = (dVp/Vp + drho/rho)/2 and B = dVp/(2 Vp) - 2 k (2 dVs/Vs + drho/rho)."""
    above, below = floats(*upper), floats(*lower)
    vp, vs, density = map(_half_contrast, above, below)
    k = ((above[1] + below[1]) / (above[0] + below[0])) ** 2
    return vp + density, vp - 4 * k * (2 * vs + density)


def fit_intercept_gradient(
    amplitudes: ArrayLike, angles_deg: ArrayLike, weights: ArrayLike = 1.0
) -> tuple[Array, Array]:
    """Return the least-squares A and B of amplitude = A + B sin^2, each as (..., time).

    `amplitudes` is (..., angle, time), with NaN or zero weight where muted. `angles_deg` has that
    shape too, or is (angle,). Give angles up to about 30 degrees. Samples with fewer than two
    different angles are NaN.
    """
    values, angles, weight = floats(amplitudes, angles_deg, weights)
    if values.ndim < 2 or angles.shape not in (values.shape[-2:-1], values.shape):
        raise InputError(
            f"Amplitudes of shape {values.shape} do not match {angles.size} angles. "
            "Arrange them as (..., angle, time)."
        )
    sin2 = np.sin(np.radians(angles[:, None] if angles.ndim == 1 else angles)) ** 2
    weight, values = weight * np.isfinite(values), np.where(np.isfinite(values), values, 0)
    total = np.maximum(weight.sum(-2), 1e-30)
    centre = (weight * sin2).sum(-2) / total
    lever = sin2 - centre[..., None, :]
    spread = (weight * lever**2).sum(-2)
    gradient = (weight * lever * values).sum(-2) / np.where(spread > 1e-20, spread, np.nan)
    return (weight * values).sum(-2) / total - gradient * centre, gradient


def avo_class(intercept: ArrayLike, gradient: ArrayLike, small: float = 0.02) -> Array:
    """Return "I", "IIp", "II", "III" or "IV" for the top of a bed, and "" where none applies.

    A negative gradient is class I, IIp, II or III as the intercept falls past `small`, 0 and
    -`small` (Rutherford and Williams, 1989; Ross and Kinman, 1995). A negative intercept with any
    other gradient is class IV (Castagna and Swan, 1997). `small` is a reflection coefficient, so
    scale seismic amplitudes first; an increase in impedance must be positive.
    """
    a, b = floats(intercept, gradient)
    classes = {
        "I": (b < 0) & (a > small),
        "IIp": (b < 0) & (a > 0),
        "II": (b < 0) & (a >= -small),
        "III": (b < 0) & (a < -small),
        "IV": (b >= 0) & (a < 0),
    }
    return np.select(list(classes.values()), list(classes), "")


def _half_contrast(above: Array, below: Array) -> Array:
    total = above + below
    return (below - above) / np.where(total == 0, 1, total)  # two fluids have no shear contrast


def _squared_sine_and_tangent(vp1: Array, vp2: Array, angle_deg: ArrayLike) -> tuple[Array, Array]:
    sin2 = np.sin(np.radians(angle_deg)) ** 2
    sin2 = np.where((sin2 * vp2**2 <= vp1**2) & (np.abs(angle_deg) < 90), sin2, np.nan)
    return sin2, sin2 / (1 - sin2)


def _vertical_slowness(velocity: Array, p_squared: Array) -> Array:
    squared = 1 / velocity**2 - p_squared
    if np.any(squared < 0):
        # The conjugate makes evanescent waves decay under exp(+i omega t), NumPy's convention.
        return np.sqrt(squared + 0j).conj()
    return np.sqrt(squared)
