"""The parabolic Radon transform by frequency, and the Wiener filter that is built on it."""

import numpy as np

from avokit.conditioning.demultiple.residuals import AVO_TERMS
from avokit.core.arrays import Array

HIGHER_TERMS = 2  # of AVO, beyond intercept and gradient, whose power is measured
_ITERATIONS = 15  # found to be enough: forty removed no more
_STABILISER = 1e-3  # noise is never less than this share of the data's power


def parabolas(frequency_hz: Array, squared: Array, moveout_ms: Array) -> Array:
    """Return the Radon operator exp(-2 pi i f q u), as (frequency, offset, moveout).

    `squared` is u, the square of each offset over that at which the moveout is q.
    """
    delay = np.outer(squared, moveout_ms).astype(np.float32)
    phase = (-2e-3 * np.pi * frequency_hz).astype(np.float32)[:, None, None] * delay
    operator = np.empty(phase.shape, np.complex64)
    operator.real = np.cos(phase)
    operator.imag = np.sin(phase)
    return operator


def beyond_primaries(squared: Array, live: Array) -> Array:
    """Return orthonormal rows (row, offset) that span what primaries cannot fit at `live`."""
    basis = np.linalg.qr(np.vander(squared[live], AVO_TERMS), mode="complete")[0]
    rows = np.zeros((live.sum() - AVO_TERMS, len(squared)), np.float32)
    rows[:, live] = basis[:, AVO_TERMS:].T
    return rows


def higher_avo(squared: Array, live: Array) -> Array:
    """Return the next polynomials of AVO, as (offset, term), of unit RMS at `live`."""
    basis = np.linalg.qr(np.vander(squared[live], AVO_TERMS + HIGHER_TERMS, increasing=True))[0]
    terms = np.zeros((len(squared), HIGHER_TERMS), np.float32)
    terms[live] = basis[:, AVO_TERMS:] * np.sqrt(live.sum())
    return terms


def fit_powers(data: Array, operator: Array, floor: Array) -> tuple[Array, Array]:
    """Return the likeliest power of each parabola, and of the noise at each frequency.

    `data` is (frequency, row, gather) and `operator` (frequency, row, moveout). The data's
    covariance is taken as L diag(power) L* + noise I, with noise of at least `floor`. The update
    is that of sparse Bayesian learning, which drives the power of needless parabolas to zero.
    """
    gathers = data.shape[2]
    level = np.mean(np.abs(data) ** 2, (1, 2))
    floor = floor + _STABILISER * level.mean()
    noise = level / 2 + floor
    seen = np.mean(np.abs(operator) ** 2, (0, 1))
    power = np.full(len(seen), level.mean() / seen.sum())
    for _ in range(_ITERATIONS):
        inverse = np.linalg.inv(_covariance(operator, power, noise))
        whitened = inverse @ data
        found = np.sum(np.abs(_adjoint(whitened) @ operator) ** 2, (0, 1)) / gathers
        expected = np.sum((operator.conj() * (inverse @ operator)).real, (0, 1))
        power = power * found / np.maximum(expected, 1e-30)
        unexplained = np.sum(np.abs(whitened) ** 2, (1, 2)) / gathers
        noise = np.maximum(noise * unexplained / np.einsum("fkk->f", inverse).real, floor)
    return power, noise


def wiener_filter(operator: Array, rows: Array, power: Array, noise: Array, chosen: Array) -> Array:
    """Return matrices (frequency, offset, offset) from residuals to multiples.

    `chosen` is the share of each column's power that is multiples.
    The parabolas come out whole, with the part of them that looks like a primary.
    """
    seen = rows @ operator
    cross = (operator * (power * chosen).astype(np.float32)) @ _adjoint(seen)
    return cross @ np.linalg.inv(_covariance(seen, power, noise)) @ rows


def _covariance(operator: Array, power: Array, noise: Array) -> Array:
    covariance = (operator * power.astype(np.float32)) @ _adjoint(operator)
    np.einsum("fkk->fk", covariance)[:] += noise[:, None]
    return covariance


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)
