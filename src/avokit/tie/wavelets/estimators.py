"""Wavelets other than by least squares: White's, statistical, and given ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.wavelet import Wavelet
from avokit.modelling.wavelets import rotate
from avokit.tie.pair import Pair
from avokit.tie.wavelets.least_squares import FOLDS, WaveletFit, fold_of_samples
from avokit.tie.wavelets.spectra import Spectra

Estimator = Callable[[Sequence[Pair]], tuple[Sequence[Wavelet], Array]]  # wavelets, relative errors

_LAG_WINDOW = 1.5  # its length over the wavelet's: a shorter one would shave the side lobes
_SCALES_DIFFER = 0.5  # relative spread expected between the stacks' scales
_UNFITTED_ERROR = 0.15  # of a shape that was not fitted to the wells


def cross_validated(estimator: Estimator, pairs: Sequence[Pair]) -> WaveletFit:
    """Run an estimator on all of the ties, and again with each block left out."""
    wavelets, error = estimator(pairs)
    blocks = [fold_of_samples(pair) for pair in pairs]
    held_out = [0 * pair.seismic for pair in pairs]
    for fold in range(FOLDS):
        rest = [
            replace(pair, weight=pair.weight * (b != fold))
            for pair, b in zip(pairs, blocks, strict=True)
        ]
        others = estimator(rest)[0]
        for pair, block, synthetic in zip(pairs, blocks, held_out, strict=True):
            synthetic += (block == fold) * pair.synthetic(others)
    return WaveletFit(tuple(wavelets), error, tuple(held_out))


def white(pairs: Sequence[Pair], spectra: Spectra, length_ms: float) -> tuple[list[Wavelet], Array]:
    """Return the smoothed cross-spectrum over the reflectivity's smoothed power (White, 1980).

    A Papoulis lag window of length L has the bandwidth b = 3.408 / L. With predictability P over a
    tie of length T, the wavelet's normalised mean square error is (1 - P) / (P b T).
    """
    size = 2 * max(len(spectra.frequency_hz) - 1, pairs[0].time.count)
    reach = np.minimum(
        np.abs(fft.fftfreq(size, 1 / size)) * spectra.dt_ms / (_LAG_WINDOW * length_ms / 2), 1
    )
    window = np.sin(np.pi * reach) / np.pi + (1 - reach) * np.cos(np.pi * reach)
    spikes, seismic = (
        fft.rfft([np.sqrt(pair.weight) * traces(pair) for pair in pairs], size)
        for traces in (Pair.spikes, lambda pair: pair.seismic)
    )

    def smoothed(products: Array) -> Array:
        lagged = fft.irfft(products.sum(0)) * window
        half = len(spectra.frequency_hz) - 1
        return fft.rfft(np.concatenate([lagged[:, :half], lagged[:, -half:]], 1))

    cross = smoothed(seismic * spikes.conj())
    power = smoothed(np.abs(spikes) ** 2).real
    response = cross / (power + 0.01 * power.mean(1, keepdims=True) + 1e-300)
    product = 3.408 * sum(pair.length_ms for pair in pairs) / (_LAG_WINDOW * length_ms)
    # Where the coherence is no more than chance, the ratio is noise and is faded out.
    coherence = np.abs(cross) ** 2 / (power * smoothed(np.abs(seismic) ** 2).real + 1e-300)
    response *= np.clip(coherence * max(product, 4) / 2 - 0.5, 0, 1)
    wavelets = [Wavelet(values, spectra.dt_ms) for values in spectra.to_time(response, length_ms)]
    # Smoothing over so few independent frequencies explains some noise too.
    explained = np.clip(
        1 - (1 - predictability(pairs, wavelets)) * product / max(product - 1, 0.1), 0.01, 1
    )
    return wavelets, np.sqrt((1 - explained) / (explained * product))


def statistical(
    pairs: Sequence[Pair], spectra: Spectra, length_ms: float, phase_deg: float | None
) -> tuple[list[Wavelet], Array]:
    """Return the seismic's own spectra at one phase: the given one, or the wells'."""
    shapes = spectra.zero_phase(length_ms)
    if phase_deg is None:
        along, across = (_projections(pairs, [rotate(w, turn) for w in shapes]) for turn in (0, 90))
        energy = along[2] + 1e-300
        phase_deg = float(
            np.degrees(np.arctan2(np.sum(across[0] / energy), np.sum(along[0] / energy)))
        )
    return scaled(pairs, [rotate(shape, phase_deg) for shape in shapes])


def scaled(pairs: Sequence[Pair], shapes: Sequence[Wavelet]) -> tuple[list[Wavelet], Array]:
    """Return wavelets at the seismic's scale and polarity.

    A stack with almost no reflectivity cannot show its own scale, and leans on the others'.
    """
    cross, power, energy = _projections(pairs, shapes) + 1e-300
    samples = sum(pair.length_ms for pair in pairs) / 20
    variance = np.maximum(energy - cross**2 / power, 1e-4 * energy.mean()) / (samples * power)
    common = np.sum(cross / power / variance) / np.sum(1 / variance)
    own = 1 / (1 + variance / (_SCALES_DIFFER * common) ** 2)
    scales = common + own * (cross / power - common)
    wavelets = [
        Wavelet(shape.amplitude * k, shape.dt_ms) for shape, k in zip(shapes, scales, strict=True)
    ]
    return wavelets, np.minimum(np.sqrt(own * variance / scales**2 + _UNFITTED_ERROR**2), 1)


def predictability(pairs: Sequence[Pair], wavelets: Sequence[Wavelet]) -> Array:
    """Return the share of each stack's energy that its synthetics explain."""
    cross, power, energy = _projections(pairs, wavelets)
    return (2 * cross - power) / (energy + 1e-300)


def _projections(pairs: Sequence[Pair], wavelets: Sequence[Wavelet]) -> Array:
    """Return (3, stack): sums of seismic times synthetic, synthetic squared and seismic squared."""
    sums = np.zeros((3, len(wavelets)))
    for pair in pairs:
        synthetic = pair.synthetic(wavelets)
        sums += np.sum(
            pair.weight * np.array([pair.seismic * synthetic, synthetic**2, pair.seismic**2]), -1
        )
    return sums
