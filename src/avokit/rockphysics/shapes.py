"""Berryman's (1980) factors P and Q: how much more a randomly oriented inclusion strains.

Hosts and inclusions are pairs of bulk and shear modulus. Every shape takes an aspect ratio, and
those that have none ignore it.
"""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.rockphysics.bounds import zeta

Moduli = tuple[Array, Array]


def sphere(host: Moduli, inclusion: Moduli, aspect_ratio: ArrayLike = 1) -> Moduli:
    """Return P and Q of a sphere."""
    k, g = host
    ki, gi = inclusion
    z = zeta(*host)
    return (k + 4 / 3 * g) / (ki + 4 / 3 * g), (g + z) / (gi + z)


def needle(host: Moduli, inclusion: Moduli, aspect_ratio: ArrayLike) -> Moduli:
    """Return P and Q of an endless cylinder."""
    (k, g), (ki, gi) = host, inclusion
    gamma = g * (3 * k + g) / (3 * k + 7 * g)
    radial = ki + g + gi / 3
    q = 4 * g / (g + gi) + 2 * (g + gamma) / (gi + gamma) + (ki + 4 / 3 * g) / radial
    return (k + g + gi / 3) / radial, q / 5


def disk(host: Moduli, inclusion: Moduli, aspect_ratio: ArrayLike) -> Moduli:
    """Return P and Q of an endless sheet. Q is infinite unless the sheet is solid."""
    k, g = host
    ki, gi = inclusion
    z = zeta(*inclusion)
    return (k + 4 / 3 * gi) / (ki + 4 / 3 * gi), (g + z) / (gi + z)


def penny(host: Moduli, inclusion: Moduli, aspect_ratio: ArrayLike) -> Moduli:
    """Return P and Q of a crack: a soft spheroid, to first order in its aspect ratio."""
    (k, g), (ki, gi) = host, inclusion
    beta = g * (3 * k + g) / (3 * k + 4 * g)
    opening = np.pi * np.asarray(aspect_ratio)
    normal = ki + 4 / 3 * gi + opening * beta
    q = 1 + 8 * g / (4 * gi + opening * (g + 2 * beta)) + 2 * (ki + 2 / 3 * (gi + g)) / normal
    return (k + 4 / 3 * gi) / normal, q / 5


def spheroid(host: Moduli, inclusion: Moduli, aspect_ratio: ArrayLike) -> Moduli:
    """Return P and Q of a spheroid: oblate below an aspect ratio of 1 and prolate above."""
    return spheroid_factors(host, inclusion, *spheroid_geometry(aspect_ratio))


def spheroid_geometry(aspect_ratio: ArrayLike) -> tuple[Array, Array]:
    """Return Berryman's theta and f, which depend on the aspect ratio alone."""
    ratio = np.asarray(aspect_ratio, float)
    flat = 1 - ratio**2
    with np.errstate(divide="ignore", invalid="ignore"):
        root = np.sqrt(np.abs(flat))
        arc = np.where(flat > 0, np.arccos(ratio), np.arccosh(ratio))
        theta = ratio * (arc / root - ratio) / flat
        f = ratio**2 * (3 * theta - 2) / flat
    round_ = np.abs(flat) < 1e-3  # both are 0/0 at a sphere, so take their series
    theta = np.where(round_, 2 / 3 - 2 / 15 * flat - 8 / 105 * flat**2, theta)
    f = np.where(round_, -2 / 5 + 6 / 35 * flat, f)
    return theta, f


def spheroid_factors(host: Moduli, inclusion: Moduli, t: Array, f: Array) -> Moduli:
    """Return P and Q from the `spheroid_geometry`, which an iteration need compute only once."""
    (k, g), (ki, gi) = host, inclusion
    a = gi / g - 1
    b = (ki / k - gi / g) / 3
    r = g / (k + 4 / 3 * g)
    d = 3 - 4 * r
    along = b * t * d
    across = b * (1 - t) * d
    f1 = 1 + a * (1.5 * (f + t) - r * (1.5 * f + 2.5 * t - 4 / 3))
    f2 = 1 + a * (1 + 1.5 * (f + t) - r * (1.5 * f + 2.5 * t)) + b * d
    f2 = f2 + a / 2 * (a + 3 * b) * d * (f + t - r * (f - t + 2 * t**2))
    f3 = 1 + a * (1 - f - 1.5 * t + r * (f + t))
    f4 = 1 + a / 4 * (f + 3 * t - r * (f - t))
    f5 = a * (r * (f + t - 4 / 3) - f) + along
    f6 = 1 + a * (1 + f - r * (f + t)) + across
    f7 = 2 + a / 4 * (3 * f + 9 * t - r * (3 * f + 5 * t)) + along
    f8 = a * (1 - f / 2 - 1.5 * t + r * (f / 2 + 2.5 * t - 2)) + across
    f9 = a * (r * (f - t) - f) + along
    return f1 / f2, (2 / f3 + 1 / f4 + (f4 * f5 + f6 * f7 - f8 * f9) / (f2 * f4)) / 5


SHAPES: Mapping[str, Callable[[Moduli, Moduli, ArrayLike], Moduli]] = {
    shape.__name__: shape for shape in (spheroid, sphere, needle, disk, penny)
}
