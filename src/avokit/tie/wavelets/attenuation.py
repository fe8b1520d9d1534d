"""Q from the ties, and whether NMO stretch changes within a stack.

The seismic's spectrum alone cannot give Q over a second or so, because the geology's spectrum
changes with depth as much as the loss does. At a well the logs take the geology out.
"""

from collections.abc import Sequence

import numpy as np

from avokit.core.arrays import Array
from avokit.core.signal import power_spectrum
from avokit.core.wavelet import Wavelet
from avokit.modelling.convolution import convolve
from avokit.modelling.variation import local_filters
from avokit.tie.pair import Pair
from avokit.tie.result import Tie
from avokit.tie.wavelets.spectra import Spectra

_BLOCK_MS = 100.0  # about a wavelet's length: the misfits of such blocks are nearly independent
_FEWEST_BLOCKS = 6  # fewer give no error that can be believed
_TRIAL_LOSS_MS = 0.5  # for a derivative by finite difference
_SPECTRUM_MS = 250.0  # the shortest window whose spectrum is worth showing
NOTABLE_STRETCH = 0.04  # RMS; about the error of a well-estimated wavelet


def residual_inverse_q(
    pairs: Sequence[Pair], wavelets: Sequence[Wavelet], spectra: Spectra
) -> tuple[float, float]:
    """Return the 1 / Q that the ties' synthetics still lack, and its standard error.

    It is the least-squares fit of the misfit by a loss that grows with time. Each well also gets a
    loss and a gain of its own, and a gain that grows with time, so that none of these passes for Q.
    The error comes from the scatter between blocks of time.
    """
    products = []
    power = 0.0
    for pair in pairs:
        # Residual moveout and NMO stretch dull the far stacks too, so only the nearer half counts.
        mean_angle = pair.angle_deg.mean(1, keepdims=True)
        root = np.sqrt(pair.weight * (mean_angle <= np.median(mean_angle)))
        synthetic = pair.synthetic(wavelets)
        trial = np.full(pair.time.count, _TRIAL_LOSS_MS)
        duller = local_filters(wavelets, trial, pair.angle_deg, None).apply(pair.reflectivity)
        by_loss = (convolve(duller, wavelets) - synthetic) / _TRIAL_LOSS_MS
        time_ms = pair.time.times_ms - pair.time.times_ms.mean()
        terms = [
            pair.seismic - synthetic,
            time_ms * by_loss,
            by_loss,
            synthetic,
            time_ms * synthetic,
        ]
        white = spectra.whiten(root * np.array(terms))
        noise = np.sum(white[0] ** 2, 1) / (pair.window.sum(1) + 1e-30)
        white *= np.sqrt(pair.reliability / np.where(noise > 0, noise, np.inf))[:, None]
        flat = white.reshape(len(terms), -1).T
        left = flat[:, :2] - flat[:, 2:] @ np.linalg.lstsq(flat[:, 2:], flat[:, :2], rcond=None)[0]
        misfit, by_q = left.T.reshape(2, *root.shape)
        block = (np.cumsum(pair.window.max(0)) * pair.time.dt_ms / _BLOCK_MS).astype(int)
        sums = [np.bincount(block, np.sum(by_q * values, 0)) for values in (misfit, by_q)]
        products.append(np.array(sums))
        power += sums[1].sum()
    cross, squares = np.concatenate(products, 1)
    if len(cross) < _FEWEST_BLOCKS or not power > 0:
        return np.nan, np.nan
    inverse_q = cross.sum() / power
    # The jackknife: a block that holds much of the evidence also hides its own misfit.
    left_out = (cross.sum() - cross) / np.maximum(power - squares, 1e-30)
    return float(inverse_q), float(np.sqrt((len(cross) - 1) * left_out.var()))


def tie_centre_ms(pairs: Sequence[Pair]) -> float:
    """Return the time at which wavelets from these ties hold best."""
    weight = sum(pair.weight * pair.seismic**2 for pair in pairs)
    return round(float(np.average(pairs[0].time.times_ms, weights=np.sum(weight, 0) + 1e-300)))


def wavelet_angles(pairs: Sequence[Pair]) -> Array:
    """Return the mean angle (stack,) of the ties."""
    weights = np.concatenate([pair.weight for pair in pairs], 1) + 1e-300
    return np.average(np.concatenate([pair.angle_deg for pair in pairs], 1), 1, weights)


def stretch_within_stacks(pairs: Sequence[Pair], inside: slice) -> float:
    """Return the largest RMS departure of any stack's NMO stretch from that of its wavelet."""
    angle_deg = np.concatenate([pair.angle_deg[:, inside] for pair in pairs], 1)
    live = np.concatenate([pair.seismic[:, inside] != 0 for pair in pairs], 1)
    stretch = np.cos(np.radians(wavelet_angles(pairs)))[:, None] / np.cos(np.radians(angle_deg))
    return float(np.sqrt(np.average(np.log(stretch) ** 2, 1, live + 1e-300)[live.any(1)].max()))


def spectra_by_time(tie: Tie) -> tuple[Array, dict[tuple[float, float], Array]]:
    """Return frequencies, and the power (2, frequency) of seismic and synthetic by time window."""
    times = tie.time.times_ms
    tied = np.flatnonzero(np.any([one.weight.any(0) for one in tie.ties], axis=0))
    count = int(np.clip(len(tied) * tie.time.dt_ms // _SPECTRUM_MS, 1, 3))
    frequency = np.linspace(0, min(2 * tie.band_hz[1], tie.time.nyquist_hz), 80)
    traces = np.array([one.weight * [one.seismic, one.synthetic] for one in tie.ties])
    windows = {}
    for samples in np.array_split(tied, count):
        taper = np.hanning(len(samples) + 2)[1:-1] ** 0.5
        both = traces[..., samples].swapaxes(0, 1) * taper
        power = [power_spectrum(one, tie.time.dt_ms, frequency, _BLOCK_MS) for one in both]
        windows[times[samples[0]], times[samples[-1]]] = np.array(power)
    return frequency, windows
