"""Wavelets and their spectra, coloured from the nearest stack to the farthest."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet
from avokit.plot import style

_PHASE_LEVEL = 0.2  # of the peak amplitude; below it the phase is mostly noise


def plot_wavelets(
    wavelets: Sequence[Wavelet], names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw wavelets against time, with a legend if they have `names`."""
    smooth = [wavelet.resample(wavelet.dt_ms / 4) for wavelet in wavelets]
    ax = _curves(ax, [(wavelet.times_ms, wavelet.amplitude) for wavelet in smooth], names)
    ax.axvline(0, color="0.7", linewidth=0.6, zorder=0)
    ax.set(xlabel="Time (ms)", ylabel="Amplitude per unit reflectivity")
    return ax


def plot_amplitude_spectra(
    wavelets: Sequence[Wavelet], names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw the wavelets' amplitude spectra, as shares of the highest peak among them."""
    frequency, spectra = _spectra(wavelets)
    amplitude = np.abs(spectra) / (np.abs(spectra).max() or 1)
    ax = _curves(ax, [(frequency, row) for row in amplitude], names)
    ax.set(xlabel="Frequency (Hz)", ylabel="Amplitude (share of the peak)")
    ax.set(xlim=(0, frequency[-1]), ylim=(0, 1.05))
    return ax


def plot_phase_spectra(
    wavelets: Sequence[Wavelet], names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw the wavelets' phase wherever they keep a fifth of their peak amplitude."""
    frequency, spectra = _spectra(wavelets)
    # With the axis centred on the mean phase, reversed polarity does not jump across it.
    middle = 90 * np.round(np.angle(np.sum(spectra * np.abs(spectra)), deg=True) / 90)
    phase = (np.angle(spectra, deg=True) - middle + 180) % 360 - 180 + middle
    weak = np.abs(spectra) < _PHASE_LEVEL * np.abs(spectra).max(1, keepdims=True)
    phase[weak | (np.abs(np.diff(phase, prepend=phase[:, :1])) > 180)] = np.nan
    ax = _curves(ax, [(frequency, row) for row in phase], names)
    ax.set(xlabel="Frequency (Hz)", ylabel="Phase (degrees)", xlim=(0, frequency[-1]))
    ax.set_yticks(middle + np.arange(-180, 181, 90))
    return ax


def _spectra(wavelets: Sequence[Wavelet]) -> tuple[Array, Array]:
    highest = max(min(1.2 * w.band_hz(0.1)[1], 500 / w.dt_ms) for w in wavelets)
    frequency = np.linspace(0, highest, 160)
    return frequency, np.array([wavelet.spectrum(frequency) for wavelet in wavelets])


def _curves(ax: Axes | None, curves: Sequence[tuple[Array, Array]], names: Sequence[str]) -> Axes:
    if names and len(names) != len(curves):
        raise InputError(f"There are {len(curves)} wavelets but {len(names)} names. Give one each.")
    ax = style.axes_or_new(ax, (6, 4))
    colours = style.stack_colours(len(curves))
    lines = [ax.plot(*xy, color=colour)[0] for xy, colour in zip(curves, colours, strict=True)]
    if names:
        labels = [style.literal(name) for name in names]
        ax.legend(lines, labels, loc="upper right", fontsize="small", frameon=False)
    return ax
