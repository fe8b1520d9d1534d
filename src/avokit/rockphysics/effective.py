"""Effective media: the moduli of a solid with inclusions, which may be empty, fluid or solid.

An inclusion is a `Mineral`; a fluid is one with no shear modulus. Inclusions are isolated, so
fluid in them has its high-frequency effect. The iterations treat each sample on its own: a result
does not depend on the other samples in the call.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import as_fraction, hashin_shtrikman, reuss, voigt, zeta
from avokit.rockphysics.elastic import floats
from avokit.rockphysics.minerals import Mineral
from avokit.rockphysics.shapes import SHAPES, Moduli, spheroid_factors, spheroid_geometry
from avokit.rockphysics.validity import choose, flag_doubtful, non_negative, positive, reports_range

_COLLAPSED = 1e-6  # a shear modulus this far below the solid's belongs to a suspension
_LOG_STEP = 0.25  # the most that ln K or ln G changes in one Runge-Kutta step
_NEWTON_STEPS = 100  # a generous limit; a sample that has not converged by then is NaN


@reports_range("too many inclusions for a dilute model")
def kuster_toksoz(
    host: Mineral,
    inclusion: Mineral,
    fraction: ArrayLike,
    aspect_ratio: ArrayLike = 1.0,
    shape: str = "spheroid",
) -> tuple[Array, Array]:
    """Return bulk and shear moduli in GPa with dilute inclusions (Kuster and Toksoz, 1974).

    (K - K_m)(K_m + z)/(K + z) = x (K_i - K_m) P with z = 4 G_m/3, and likewise for G.
    Results outside the Reuss and Voigt bounds are NaN.

    Parameters
    ----------
    host, inclusion
        The two phases. A fluid is a `Mineral` with no shear modulus.
    fraction
        The inclusions' share of the volume.
    aspect_ratio
        The axis of symmetry over the other two: below 1 is oblate.
    shape
        "spheroid", "penny", "sphere", "needle" or "disk". Only the first two have an aspect ratio.

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    bulk, shear, inner_bulk, inner_shear = floats(*_moduli(host), *_moduli(inclusion))
    share = as_fraction(fraction)
    ratio = positive(aspect_ratio)
    factors = choose(SHAPES, shape, "inclusion shape")
    if shape == "disk" and (inner_shear == 0).any():
        raise InputError('Empty or fluid disks leave no rigidity at all. Use the shape "penny".')
    if shape in ("spheroid", "penny"):
        flag_doubtful(share > ratio, "Kuster-Toksoz needs less porosity than the aspect ratio")
    p, q = factors((bulk, shear), (inner_bulk, inner_shear), ratio)
    mixed = (
        _scattered(bulk, 4 / 3 * shear, share * (inner_bulk - bulk) * p),
        _scattered(shear, zeta(bulk, shear), share * (inner_shear - shear) * q),
    )
    phases = ([bulk, inner_bulk], [shear, inner_shear])
    shares = [1 - share, share]
    tight = (hashin_shtrikman(*phases, shares, bound) for bound in ("lower", "upper"))
    flag_doubtful(~_within(mixed, *tight), "Kuster-Toksoz has left the Hashin-Shtrikman bounds")
    wide = ([average(values, shares) for values in phases] for average in (reuss, voigt))
    possible = _within(mixed, *wide)
    return np.where(possible, mixed[0], np.nan), np.where(possible, mixed[1], np.nan)


def self_consistent(
    phases: Sequence[Mineral], fractions: Sequence[ArrayLike], aspect_ratios: Sequence[ArrayLike]
) -> tuple[Array, Array]:
    """Return bulk and shear moduli in GPa of spheroids of any phases (Berryman, 1980).

    They solve sum(x (K_i - K) P_i) = 0 and sum(x (G_i - G) Q_i) = 0, with the mixture as the host.
    Where the solids no longer connect, the result is a suspension with no shear modulus.

    Parameters
    ----------
    phases
        The constituents. A fluid is a `Mineral` with no shear modulus.
    fractions
        One volume fraction for each constituent. They add up to one.
    aspect_ratios
        One for each constituent; 1 is a sphere.

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    if len(aspect_ratios) != len(phases):
        raise InputError(f"{len(phases)} phases need as many aspect ratios.")
    bulks = [phase.bulk_gpa for phase in phases]
    shears = [phase.shear_gpa for phase in phases]
    start = voigt(bulks, fractions), voigt(shears, fractions)
    theta, f = zip(*(spheroid_geometry(positive(ratio)) for ratio in aspect_ratios), strict=True)
    table, shape = _columns(*start, *bulks, *shears, *fractions, *theta, *f)
    state = table[:2].copy()
    constituents = table[2:].reshape(5, len(phases), -1)
    floor = _COLLAPSED * state[1]
    state[:, np.isnan(table).any(0)] = np.nan
    active = np.flatnonzero(state[1] > 0)
    for _ in range(_NEWTON_STEPS):
        if not active.size:
            break
        old = state[:, active]
        state[:, active] = new = _newton_step(old, constituents[..., active])
        active = active[(np.abs(new / old - 1).max(0) > 1e-8) & (new[1] > floor[active])]
    state[:, active] = np.nan
    bulk, shear = state.reshape(2, *shape)
    suspended = shear <= floor.reshape(shape)
    return np.where(suspended, reuss(bulks, fractions), bulk), np.where(suspended, 0, shear)


def differential_medium(
    host: Mineral,
    inclusion: Mineral,
    fraction: ArrayLike,
    aspect_ratios: Sequence[ArrayLike],
    shares: Sequence[ArrayLike] = (1.0,),
) -> tuple[Array, Array]:
    """Return bulk and shear moduli in GPa as inclusions are added little by little (Norris, 1985).

    (1 - y) dK/dy = (K_i - K) sum(w P) from y = 0 to `fraction`, and likewise for G. The spheroids
    have a spectrum of `aspect_ratios`, whose `shares` w of the inclusions' volume add up to one.

    Parameters
    ----------
    host, inclusion
        The two phases. A fluid is a `Mineral` with no shear modulus.
    fraction
        The inclusions' share of the volume.
    aspect_ratios, shares
        Each kind of inclusion's aspect ratio, and its share of them all.

    Returns
    -------
    bulk, shear : arrays
        GPa.
    """
    mean_ratio = voigt(aspect_ratios, shares)  # refuses shares that do not match or add up
    theta, f = zip(*(spheroid_geometry(positive(ratio)) for ratio in aspect_ratios), strict=True)
    span = -np.log(np.maximum(1 - as_fraction(fraction), 1e-12)) + 0 * mean_ratio
    host_moduli = map(positive, _moduli(host))
    inner_moduli = map(non_negative, _moduli(inclusion))
    table, shape = _columns(span, *host_moduli, *inner_moduli, *shares, *theta, *f)
    table[:, np.isnan(table).any(0)] = np.nan
    left = table[0]
    state = np.log(table[1:3])
    inner = table[3:5]
    spectrum = table[5:].reshape(3, len(shares), -1)
    floor = np.where(inner[1] > 0, -np.inf, state[1] + np.log(_COLLAPSED))
    active = np.flatnonzero(left > 0)
    while active.size:
        state[:, active], step = _runge_kutta_step(
            state[:, active], left[active], inner[:, active], spectrum[..., active]
        )
        left[active] -= step
        active = active[(left[active] > 0) & (state[1, active] > floor[active])]
    bulk, shear = np.exp(state)
    suspended = left > 0  # what remains to be added goes into a suspension
    bulk = np.where(suspended, reuss([bulk, inner[0]], [np.exp(-left), -np.expm1(-left)]), bulk)
    return bulk.reshape(shape), np.where(suspended, 0, shear).reshape(shape)


def _moduli(phase: Mineral) -> tuple[ArrayLike, ArrayLike]:
    return phase.bulk_gpa, phase.shear_gpa


def _columns(*values: ArrayLike) -> tuple[Array, tuple[int, ...]]:
    """Return the values broadcast as (value, sample), and the samples' own shape."""
    table = np.stack(np.broadcast_arrays(*floats(*values)))
    return table.reshape(len(values), -1), table.shape[1:]


def _within(moduli: Moduli, least: Sequence[Array], most: Sequence[Array]) -> Array:
    bulk, shear = (
        (value >= low - 1e-9) & (value <= high + 1e-9)
        for value, low, high in zip(moduli, least, most, strict=True)
    )
    return bulk & shear


def _scattered(host: Array, shift: Array, strength: Array) -> Array:
    with np.errstate(divide="ignore"):
        return (host * (host + shift) + shift * strength) / (host + shift - strength)


def _newton_step(state: Array, constituents: Array) -> Array:
    """Step towards the fixed point. Plain iteration is slow where the solids barely connect."""
    bulks, shears, shares, t, f = constituents

    def residual(bulk: Array, shear: Array) -> Array:
        p, q = shares * np.stack(spheroid_factors((bulk, shear), (bulks, shears), t, f))
        mean_bulk = (p * bulks).sum(0) / p.sum(0)
        mean_shear = (q * shears).sum(0) / q.sum(0)
        return np.stack([mean_bulk - bulk, mean_shear - shear])

    bulk, shear = state
    delta = 1e-4
    here = residual(bulk, shear)
    a, c = (residual(bulk * (1 + delta), shear) - here) / delta
    b, d = (residual(bulk, shear * (1 + delta)) - here) / delta
    change = np.stack([b * here[1] - d * here[0], c * here[0] - a * here[1]]) / (a * d - b * c)
    return state * (1 + change / np.maximum(1, -change.min(0) / 0.9))  # stays positive


def _runge_kutta_step(state: Array, left: Array, inner: Array, spectrum: Array) -> Moduli:
    """Advance ln K and ln G in -ln(1 - y), by no more than `left`; return them and the step."""
    shares, t, f = spectrum

    def slope(logarithms: Array) -> Moduli:
        host = np.exp(logarithms)
        factors = spheroid_factors((host[0], host[1]), (inner[0], inner[1]), t, f)
        strain = (shares * np.stack(factors)).sum(1)
        return (inner / host - 1) * strain, strain

    first, strain = slope(state)
    step = np.minimum(left, _LOG_STEP / np.maximum(np.abs(first), strain).max(0))
    second, _ = slope(state + step / 2 * first)
    third, _ = slope(state + step / 2 * second)
    fourth, _ = slope(state + step * third)
    return state + step / 6 * (first + 2 * second + 2 * third + fourth), step
