"""Wavelets and their spectra, coloured from the nearest stack to the farthest."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet
from avokit.plot import style
from avokit.plot.arguments import expect_list

_PHASE_LEVEL = 0.2  # of the peak amplitude; below it the phase is mostly noise
AMPLITUDE_LABEL = "Amplitude per unit reflectivity"
SPECTRUM_LABEL = "Amplitude (share of the peak)"


def plot_wavelets(
    wavelets: Sequence[Wavelet], names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw wavelets against time.

    Parameters
    ----------
    wavelets : sequence of Wavelet
        Nearest stack first, as in `Tie.wavelets`.
    names : sequence of str
        One for each wavelet, for a legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    expect_list(Wavelet, wavelets=wavelets)
    ax = _curves(ax, [waveform(wavelet) for wavelet in wavelets], names)
    ax.axvline(0, color="0.7", linewidth=0.6, zorder=0)
    ax.set(xlabel="Time (ms)", ylabel=AMPLITUDE_LABEL)
    return ax


def plot_amplitude_spectra(
    wavelets: Sequence[Wavelet], names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw wavelets' amplitude spectra, as shares of the highest peak among them.

    Parameters
    ----------
    wavelets : sequence of Wavelet
        Nearest stack first, as in `Tie.wavelets`.
    names : sequence of str
        One for each wavelet, for a legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    expect_list(Wavelet, wavelets=wavelets)
    frequency, amplitude, _, _ = spectra(wavelets)
    ax = _curves(ax, [(frequency, row) for row in amplitude], names)
    ax.set(xlabel="Frequency (Hz)", ylabel=SPECTRUM_LABEL, xlim=(0, frequency[-1]), ylim=(0, 1.05))
    return ax


def plot_phase_spectra(
    wavelets: Sequence[Wavelet], names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw wavelets' phase wherever they keep a fifth of their peak amplitude.

    Parameters
    ----------
    wavelets : sequence of Wavelet
        Nearest stack first, as in `Tie.wavelets`.
    names : sequence of str
        One for each wavelet, for a legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    expect_list(Wavelet, wavelets=wavelets)
    frequency, _, phase, ticks = spectra(wavelets)
    ax = _curves(ax, [(frequency, row) for row in phase], names)
    ax.set(xlabel="Frequency (Hz)", ylabel="Phase (degrees)", xlim=(0, frequency[-1]), yticks=ticks)
    return ax


def waveform(wavelet: Wavelet) -> tuple[Array, Array]:
    """Return times and amplitudes, finely enough to be drawn smooth."""
    fine = wavelet.resample(wavelet.dt_ms / 4)
    return fine.times_ms, fine.amplitude


def spectra(wavelets: Sequence[Wavelet]) -> tuple[Array, Array, Array, Array]:
    """Return frequencies, amplitudes and phases (wavelet, frequency), and the phase's ticks."""
    highest = max(min(1.2 * w.band_hz(0.1)[1], 500 / w.dt_ms) for w in wavelets)
    frequency = np.linspace(0, highest, 160)
    values = np.array([wavelet.spectrum(frequency) for wavelet in wavelets])
    amplitude = np.abs(values) / (np.abs(values).max() or 1)
    # With the axis centred on the mean phase, reversed polarity does not jump across it.
    middle = 90 * np.round(np.angle(np.sum(values * amplitude), deg=True) / 90)
    phase = (np.angle(values, deg=True) - middle + 180) % 360 - 180 + middle
    weak = amplitude < _PHASE_LEVEL * amplitude.max(1, keepdims=True)
    phase[weak | (np.abs(np.diff(phase, prepend=phase[:, :1])) > 180)] = np.nan
    return frequency, amplitude, phase, middle + np.arange(-180, 181, 90)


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
