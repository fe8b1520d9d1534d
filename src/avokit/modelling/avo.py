"""Reflection coefficients of one interface against the angle of incidence."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.elastic import floats
from avokit.rockphysics.validity import flag_doubtful, reports_range

_PAST_CRITICAL = "past the critical angle, where only zoeppritz holds"
_FLUID_VSVP = 1e-9  # keeps the shear slowness of a fluid finite


def zoeppritz(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike
) -> Array:
    """Return the exact PP reflection coefficient of a plane wave (Aki and Richards, 1980, 5.39).

    Either layer may be a fluid, with a Vs of zero.

    Parameters
    ----------
    upper, lower : sequences of three array_like
        Vp and Vs in m/s and density in g/cm3, above and below the interface.
    angle_deg : array_like
        The angle of incidence in the upper layer. All seven values broadcast together.

    Returns
    -------
    array
        Positive at normal incidence where impedance rises downwards. It is real unless some angle
        is past critical. Then it is complex, and multiplies a wavelet's positive frequencies.

    Examples
    --------
    Shale over gas sand, which brightens with angle:

    >>> from avokit.modelling import zoeppritz
    >>> zoeppritz((2700, 1250, 2.35), (2500, 1600, 2.10), [0, 15, 30]).round(3)
    array([-0.094, -0.11 , -0.154])
    """
    vp1, vs1, density1 = (1.0 * np.asarray(value) for value in upper)  # float32 stays so
    vp2, vs2, density2 = (1.0 * np.asarray(value) for value in lower)
    vs1, vs2 = np.maximum(vs1, _FLUID_VSVP * vp1), np.maximum(vs2, _FLUID_VSVP * vp2)
    p_squared = (np.sin(np.radians(angle_deg)) / vp1) ** 2
    qp1, qs1, qp2, qs2 = (_vertical_slowness(v, p_squared) for v in (vp1, vs1, vp2, vs2))

    # The letters are Aki and Richards's.
    d = 2 * (density2 * vs2**2 - density1 * vs1**2)
    b = density2 - d * p_squared
    c = density1 + d * p_squared
    a = b - density1
    f = b * qs1 + c * qs2
    h = (a - d * qp2 * qs1) * p_squared
    odd = qp1 * (b * f - d * qs2 * h)
    even = c * qp2 * f + a * h
    return (odd - even) / (odd + even)


@reports_range(_PAST_CRITICAL)
def aki_richards(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike
) -> Array:
    """Return the PP reflection coefficient for small contrasts (Aki and Richards, 1980).

    With k = (Vs/Vp)^2, d for lower less upper, and plain symbols for means::

        R = dVp/(2 Vp cos^2) - 4 k sin^2 dVs/Vs + (1 - 4 k sin^2) drho/(2 rho)

    The angle is that of incidence, as in the inversion, and not its mean with the transmitted one.

    Parameters
    ----------
    upper, lower : sequences of three array_like
        Vp and Vs in m/s and density in g/cm3, above and below the interface.
    angle_deg : array_like
        The angle of incidence in the upper layer. All seven values broadcast together.

    Returns
    -------
    array
        The reflection coefficient; NaN past the critical angle.
    """
    return shuey(upper, lower, angle_deg, terms=3)  # the same sum, grouped by angle


@reports_range(_PAST_CRITICAL)
def fatti(upper: Sequence[ArrayLike], lower: Sequence[ArrayLike], angle_deg: ArrayLike) -> Array:
    """Return `aki_richards` recast in P and S impedance (Fatti and others, 1994).

    In the notation of `aki_richards`::

        R = (1 + tan^2) dAI/(2 AI) - 8 k sin^2 dSI/(2 SI) - (tan^2 - 4 k sin^2) drho/(2 rho)

    Parameters
    ----------
    upper, lower : sequences of three array_like
        Vp and Vs in m/s and density in g/cm3, above and below the interface.
    angle_deg : array_like
        The angle of incidence in the upper layer. All seven values broadcast together.

    Returns
    -------
    array
        The reflection coefficient; NaN past the critical angle.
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
    """Return the PP reflection coefficient by intercept, gradient and curvature (Shuey, 1985).

    With A and B from `intercept_gradient`, and C = dVp/(2 Vp)::

        R = A + B sin^2 + C (tan^2 - sin^2)

    Parameters
    ----------
    upper, lower : sequences of three array_like
        Vp and Vs in m/s and density in g/cm3, above and below the interface.
    angle_deg : array_like
        The angle of incidence in the upper layer. All seven values broadcast together.
    terms : {2, 3}
        Two terms leave out C, and hold to about 30 degrees.

    Returns
    -------
    array
        The reflection coefficient; NaN past the critical angle.
    """
    if terms not in (2, 3):
        raise InputError(f"Shuey's approximation has 2 or 3 terms, not {terms!r}.")
    vp1, vp2, angle = floats(upper[0], lower[0], angle_deg)
    sin2, tan2 = _squared_sine_and_tangent(vp1, vp2, angle)
    intercept, gradient = intercept_gradient(upper, lower)
    if terms == 2:
        flag_doubtful(np.abs(angle) > 30, "two terms hold to about 30 degrees")
        return intercept + gradient * sin2
    return intercept + gradient * sin2 + _half_contrast(vp1, vp2) * (tan2 - sin2)


def intercept_gradient(
    upper: Sequence[ArrayLike], lower: Sequence[ArrayLike]
) -> tuple[Array, Array]:
    """Return the AVO intercept and gradient of an interface (Shuey, 1985).

    In the notation of `aki_richards`::

        A = (dVp/Vp + drho/rho)/2
        B = dVp/(2 Vp) - 2 k (2 dVs/Vs + drho/rho)

    Parameters
    ----------
    upper, lower : sequences of three array_like
        Vp and Vs in m/s and density in g/cm3, above and below the interface.

    Returns
    -------
    intercept, gradient : array
        A and B, in the broadcast shape of the six values.
    """
    above, below = floats(*upper), floats(*lower)
    vp, vs, density = map(_half_contrast, above, below)
    k = ((above[1] + below[1]) / (above[0] + below[0])) ** 2
    return vp + density, vp - 4 * k * (2 * vs + density)


def fit_intercept_gradient(
    amplitudes: ArrayLike, angles_deg: ArrayLike, weights: ArrayLike = 1.0
) -> tuple[Array, Array]:
    """Fit amplitude = A + B sin^2(angle) by least squares at every sample.

    Parameters
    ----------
    amplitudes : array_like (..., angle, time)
        NaN where muted.
    angles_deg : array_like (angle,) or (..., angle, time)
        Angles of incidence, up to about 30 degrees.
    weights : array_like
        Such as the fold; they broadcast against `amplitudes`. Zero also marks a mute.

    Returns
    -------
    intercept, gradient : array (..., time)
        A and B; NaN at samples with fewer than two different angles.
    """
    values, angles, weight = floats(amplitudes, angles_deg, weights)
    if values.ndim < 2 or angles.shape not in (values.shape[-2:-1], values.shape):
        raise InputError(
            f"Amplitudes of shape {values.shape} do not match {angles.size} angles. "
            "Arrange them as (..., angle, time)."
        )
    sin2 = np.sin(np.radians(angles[:, None] if angles.ndim == 1 else angles)) ** 2
    weight = weight * np.isfinite(values)
    values = np.where(np.isfinite(values), values, 0)
    total = np.maximum(weight.sum(-2), 1e-30)
    centre = (weight * sin2).sum(-2) / total
    centred = sin2 - centre[..., None, :]
    spread = (weight * centred**2).sum(-2)
    gradient = (weight * centred * values).sum(-2) / np.where(spread > 1e-20, spread, np.nan)
    return (weight * values).sum(-2) / total - gradient * centre, gradient


def avo_class(intercept: ArrayLike, gradient: ArrayLike, small: float = 0.02) -> Array:
    """Return the AVO class of the top of a bed.

    A negative gradient is class I, IIp, II or III as the intercept falls past `small`, 0 and
    -`small` (Rutherford and Williams, 1989; Ross and Kinman, 1995). A negative intercept with any
    other gradient is class IV (Castagna and Swan, 1997).

    Parameters
    ----------
    intercept, gradient : array_like
        As reflection coefficients, so scale seismic amplitudes first. An increase in impedance
        must be positive.
    small : float
        The largest intercept that counts as near zero.

    Returns
    -------
    array of str
        "I", "IIp", "II", "III" or "IV", and "" where none applies.

    Examples
    --------
    >>> from avokit.modelling import avo_class
    >>> avo_class([0.1, -0.1, -0.1], [-0.2, -0.2, 0.1]).tolist()
    ['I', 'III', 'IV']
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
