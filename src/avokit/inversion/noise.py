"""What the synthetics leave unexplained: its level, colour and likeness between stacks."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from avokit.core.arrays import Array
from avokit.core.signal import fade_in, whitening_filter

_COLOUR_MS = 100.0  # the length of the whitening filter: about one wavelet
_WHITE_SHARE = 0.03  # no frequency is trusted without limit
_SHRINKAGE = 0.15  # of the correlations between stacks, towards none
_QUIETEST = 0.02  # noise over signal, in amplitude: the convolutional model is no better
_LEAST_FOLD = 0.02  # of the highest; a sample with less has been found to be mere noise
_SYSTEMATIC_SHARE = 0.25  # at least this much of the misfit does not fall with fold


@dataclass(frozen=True, eq=False)
class Noise:
    """A sample's variance is `systematic` + `random` / fold, each given per stack.

    `correlation` (stack, stack) and the `whitening` filter describe the noise once that variance
    is divided out. `model_error` is the systematic part's amplitude over that of the synthetics.
    """

    systematic: Array
    random: Array
    correlation: Array
    whitening: Array
    model_error: float = 0.0

    def weights(self, fold: Array) -> Array:
        """Return 1 / standard deviation for folds (..., stack, time); zero at fold zero."""
        systematic, random = (x.astype(np.float32)[:, None] for x in (self.systematic, self.random))
        return np.sqrt(fold / (systematic * fold + random))

    def draw(self, shape: tuple[int, ...], generator: np.random.Generator) -> Array:
        """Return noise (..., stack, time) of unit variance, with this colour and correlation."""
        length = fft.next_fast_len(shape[-1] + len(self.whitening), real=True)
        white = generator.standard_normal((*shape[:-1], length), np.float32)
        spectrum = fft.rfft(np.linalg.cholesky(self.correlation).astype(np.float32) @ white)
        spectrum /= fft.rfft(self.whitening, length)
        return fft.irfft(spectrum, length)[..., : shape[-1]]


def estimate_noise(
    seismic: Array,
    synthetic: Array,
    fold: Array,
    reliability: Array,
    dt_ms: float,
    random: Array | None,
    wavelet_error: Array,
) -> Noise:
    """Return the noise that the ties show.

    Parameters
    ----------
    seismic, synthetic, fold : arrays (well, stack, time)
        Fold is zero outside the tie.
    reliability : array (well,)
        Each well's weight. One of zero counts only where no other well has a tie.
    random : array (stack,), optional
        The variance at fold one of what differs from trace to trace. Without it, half the misfit.
    wavelet_error : array (stack,)
        The wavelets were fitted to these traces, so their error is added to the misfit.
    """
    live = fold > _LEAST_FOLD * fold.max((0, 2), keepdims=True)
    fold = fold * live
    residual = (seismic - synthetic) * live
    weight = live * np.maximum(reliability, 1e-6)[:, None, None]
    count = weight.sum((0, 2))

    def mean(values: Array) -> Array:
        return np.sum(values * weight, (0, 2)) / np.maximum(count, 1e-30)

    misfit = mean(residual**2) + (wavelet_error**2 + _QUIETEST**2) * mean(synthetic**2)
    # A stack that no well ties has no usable wavelet, so it gets almost no weight.
    misfit = np.where(count > 0, misfit, 1e6 * misfit.max())
    inverse_fold = np.where(count > 0, mean(1 / np.maximum(fold, 1e-6)), 1)
    fold_dependent = 0.5 * misfit if random is None else random * inverse_fold
    fold_dependent = np.clip(fold_dependent, 0.01 * misfit, (1 - _SYSTEMATIC_SHARE) * misfit)
    stacks = len(count)
    noise = Noise(
        misfit - fold_dependent, fold_dependent / inverse_fold, np.eye(stacks), np.ones(1)
    )

    # A step at the end of a tie would pass for noise at every frequency.
    scaled = residual * noise.weights(fold) * fade_in(live, round(0.5 * _COLOUR_MS / dt_ms))
    scaled *= np.sqrt(weight / weight.max())
    whitening = whitening_filter(scaled, max(round(_COLOUR_MS / dt_ms), 2), _WHITE_SHARE)
    white = np.concatenate(ndimage.convolve1d(scaled, whitening, mode="constant"), axis=1)
    products = white @ white.T + 1e-12 * np.eye(stacks)
    correlation = products / np.sqrt(np.outer(np.diag(products), np.diag(products)))
    correlation = (1 - _SHRINKAGE) * correlation + _SHRINKAGE * np.eye(stacks)
    relative = noise.systematic / (mean(synthetic**2) + 1e-300)
    model_error = float(np.sqrt(np.median(relative[count > 0])))
    return Noise(noise.systematic, noise.random, correlation, whitening, model_error)
