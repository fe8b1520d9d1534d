"""Wavelets by damped least squares, jointly over wells and softly over neighbouring stacks.

Each wavelet is the statistical one times a smooth complex factor,
W(f) = A(f) exp(i phase) sum (a_j + i b_j) g_j(f), so it stays compact and within the band. The
Gaussian prior on a and b is the damping, and cross-validation on blocks of the logs sets it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet
from avokit.tie.pair import Pair
from avokit.tie.wavelets.spectra import Spectra

FOLDS = 5
_KNOT_STEP = 0.17  # in ln(1 + f / 10 Hz): band edges are sharper at low frequency
_SMOOTH_OVER = 0.5  # likewise
# Cross-validation chooses one value from each of these three.
_AMPLITUDE_FREEDOM = (0.05, 0.15, 0.4)
_PHASE_FREEDOM = (0.02, 0.1, 0.3, 0.8)  # radians
_STACK_LIKENESS_DEG = (5.0, 40.0, 300.0)


@dataclass(frozen=True, eq=False)
class WaveletFit:
    """Wavelets, their relative RMS error, and synthetics from fits that left each block out."""

    wavelets: tuple[Wavelet, ...]
    error: Array
    held_out: tuple[Array, ...]


def fold_of_samples(pair: Pair) -> Array:
    """Return the block, of `FOLDS` that follow each other in time, that holds each sample."""
    share = np.cumsum(pair.weight.sum(0)) / max(pair.weight.sum(), 1e-300)
    return np.minimum((share * FOLDS).astype(int), FOLDS - 1)


def fit_wavelets(
    pairs: Sequence[Pair],
    spectra: Spectra,
    angles_deg: Array,
    length_ms: float,
    constant_phase: bool,
) -> WaveletFit:
    """Return a wavelet per stack from aligned wells."""
    axis = np.log1p(spectra.frequency_hz / 10)
    knots = np.arange(0, np.log1p(2 * spectra.band_hz[1] / 10) + _KNOT_STEP, _KNOT_STEP)
    bumps = np.exp(
        -0.5 * ((np.minimum(axis, knots[-1]) - knots[:, None]) / (0.6 * _KNOT_STEP)) ** 2
    )
    shapes = spectra.amplitude[:, None] * (bumps / bumps.sum(0))
    phase = np.zeros(len(angles_deg))
    variance = None
    for last in (False, True):
        rotated = shapes * np.exp(1j * phase)[:, None, None]
        basis = spectra.to_time(np.concatenate([rotated, 1j * rotated], 1), length_ms)
        designs = [_design(pair, basis) for pair in pairs]
        system = _NormalEquations(pairs, designs, spectra, variance)
        priors = [_prior(knots, angles_deg, 0.15, 0.02, 40.0, turn=1.0)]
        if last:
            phase_freedoms = (0.0,) if constant_phase else _PHASE_FREEDOM
            settings = product(_AMPLITUDE_FREEDOM, phase_freedoms, _STACK_LIKENESS_DEG)
            priors = [
                _prior(knots, angles_deg, *s, turn=0.0 if constant_phase else 0.3) for s in settings
            ]
        prior = min(priors, key=system.held_out_misfit)
        coefficients, covariance = system.solve(prior)
        wavelets = tuple(
            Wavelet(w, spectra.dt_ms) for w in np.einsum("sk,skt->st", coefficients, basis)
        )
        phase = np.radians([wavelet.phase_deg for wavelet in wavelets])
        variance = system.residual_variance(coefficients)
    left_out = system.held_out(prior)
    held_out = tuple(
        np.einsum("stk,tsk->st", design, left_out[fold_of_samples(pair)])
        for pair, design in zip(pairs, designs, strict=True)
    )
    spread = np.einsum("skl,skt,slt->s", covariance, basis, basis)
    energy = np.array([np.sum(wavelet.amplitude**2) for wavelet in wavelets])
    return WaveletFit(wavelets, np.sqrt(spread / (energy + 1e-300)), held_out)


def _design(pair: Pair, basis: Array) -> Array:
    """Return (stack, time, coefficient): the synthetic of each basis wavelet."""
    half = basis.shape[-1] // 2
    lagged = sliding_window_view(np.pad(pair.spikes(), ((0, 0), (half, half))), 2 * half + 1, -1)
    return np.ascontiguousarray(lagged[..., ::-1]) @ basis.transpose(0, 2, 1)


def _prior(
    knots: Array,
    angles_deg: Array,
    amplitude: float,
    phase: float,
    likeness_deg: float,
    turn: float,
) -> Array:
    """Return the covariance of all coefficients. Every stack's own scale is left free."""
    alike = np.exp(-np.abs(angles_deg[:, None] - angles_deg) / likeness_deg)
    smooth = np.exp(-np.abs(knots[:, None] - knots) / _SMOOTH_OVER)
    shared = np.kron(np.diag([amplitude, phase]) ** 2, smooth)
    own = np.kron(np.diag([1.0, turn]) ** 2, np.ones_like(smooth))
    return np.kron(alike, shared) + np.kron(np.eye(len(alike)), own)


class _NormalEquations:
    """The whitened least-squares sums of each block of the logs."""

    def __init__(
        self,
        pairs: Sequence[Pair],
        designs: Sequence[Array],
        spectra: Spectra,
        variance: Array | None,
    ) -> None:
        self.stacks, _, self.size = designs[0].shape
        self.matrix = np.zeros((FOLDS, self.stacks, self.size, self.size))
        self.right = np.zeros((FOLDS, self.stacks, self.size))
        self.whitened = []
        # Only the seismic band holds independent samples.
        density = min(3 * spectra.band_hz[1] * spectra.dt_ms / 1000, 1)
        for well, (pair, design) in enumerate(zip(pairs, designs, strict=True)):
            root = np.sqrt(pair.weight)
            data = spectra.whiten(root * pair.seismic)
            columns = spectra.whiten(root[..., None] * design, axis=1)
            count = np.maximum(np.count_nonzero(root, axis=1), 1)
            self.whitened.append((data, columns, count))
            power = np.sum(data**2, 1) / count
            noise = 0.5 * power if variance is None else np.maximum(variance[well], 1e-4 * power)
            precision = pair.reliability * density / np.where(noise > 0, noise, np.inf)
            block = fold_of_samples(pair)
            for fold in range(FOLDS):
                rows = columns[:, block == fold]
                weighted = rows.transpose(0, 2, 1) * precision[:, None, None]
                self.matrix[fold] += weighted @ rows
                self.right[fold] += (weighted @ data[:, block == fold, None])[..., 0]

    def _system(self, matrix: Array, prior: Array) -> Array:
        blocks = matrix @ prior.reshape(self.stacks, self.size, -1)
        return blocks.reshape(*matrix.shape[:-3], *prior.shape) + np.eye(len(prior))

    def solve(self, prior: Array) -> tuple[Array, Array]:
        """Return the posterior mean (stack, coefficient) and each stack's covariance."""
        covariance = prior @ np.linalg.inv(self._system(self.matrix.sum(0), prior))
        mean = (covariance @ self.right.sum(0).ravel()).reshape(self.stacks, -1)
        return mean, np.einsum("sksl->skl", covariance.reshape(*mean.shape, *mean.shape))

    def held_out(self, prior: Array) -> Array:
        """Return the mean (fold, stack, coefficient) with each block left out in turn."""
        right = (self.right.sum(0) - self.right).reshape(FOLDS, -1, 1)
        solved = np.linalg.solve(self._system(self.matrix.sum(0) - self.matrix, prior), right)
        return (prior @ solved).reshape(FOLDS, self.stacks, -1)

    def held_out_misfit(self, prior: Array) -> float:
        """Return the misfit of the blocks left out, less a constant."""
        mean = self.held_out(prior)
        return float(np.sum(mean * ((self.matrix @ mean[..., None])[..., 0] - 2 * self.right)))

    def residual_variance(self, coefficients: Array) -> Array:
        """Return the whitened residual's variance (well, stack)."""
        return np.array(
            [
                np.sum((data - (columns @ coefficients[..., None])[..., 0]) ** 2, 1) / count
                for data, columns, count in self.whitened
            ]
        )
