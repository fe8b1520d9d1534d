"""Attenuation that changes across the map, as under shallow gas.

Geology also changes a spectrum from place to place, but differently at each level. A loss in the
overburden tilts the spectra of all levels alike, so it is what several time windows have in common.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage, signal, special

from avokit.core.arrays import Array
from avokit.core.grid import Region
from avokit.core.seismic import StackSource
from avokit.core.signal import fade_in
from avokit.core.time import TimeAxis
from avokit.modelling.variation import WaveletVariation

_WINDOW_MS = 200.0  # long enough for a spectrum
_FEWEST_WINDOWS = 3
_TRIAL_NODES = 5  # along each axis, for a first look that costs little
_MOST_NODES = 40  # so that the cost does not grow with the survey
_NODE_BINS = 3  # traces are averaged this far across at each node
_CHANCE = 0.01  # strict, since a false map harms more than a faint true one helps


def with_lateral_loss(
    variation: WaveletVariation, stacks: StackSource, window: TimeAxis, band_hz: tuple[float, float]
) -> WaveletVariation:
    """Return the variation with a map of t*, if the windows agree on one beyond chance."""
    if window.count * window.dt_ms < _FEWEST_WINDOWS * _WINDOW_MS:
        return variation
    for nodes in (_TRIAL_NODES, _MOST_NODES):
        counts = [np.clip(size // _NODE_BINS, 1, nodes) for size in stacks.grid.shape]
        rows, columns = (
            ((np.arange(count) + 0.5) * size / count).astype(int)
            for count, size in zip(counts, stacks.grid.shape, strict=True)
        )
        losses = _losses(stacks, window, band_hz, rows, columns)
        ratio, chance = _agreement(losses)
        if ratio <= (1.0 if nodes == _TRIAL_NODES else chance):
            return variation
    common = (1 - 1 / ratio) * losses.mean(-1)
    nearest = ndimage.distance_transform_edt(np.isnan(common), return_indices=True)[1]
    return replace(
        variation,
        lateral_loss_ms=common[tuple(nearest)],
        inlines=stacks.grid.inlines[rows],
        crosslines=stacks.grid.crosslines[columns],
    )


def _losses(
    stacks: StackSource, window: TimeAxis, band_hz: tuple[float, float], rows: Array, columns: Array
) -> Array:
    """Return t* in ms (row, column, window) by the spectral ratio to the survey's mean spectrum."""
    length = round(_WINDOW_MS / window.dt_ms)
    frequency = fft.rfftfreq(2 * length, window.dt_ms / 1000)
    inside = (frequency >= band_hz[0]) & (frequency <= band_hz[1])
    nodes = [(slice(i, i + 1), slice(j, j + 1)) for i in rows for j in columns]
    regions = [stacks.grid.widen(node, _NODE_BINS // 2) for node in nodes]
    power = np.array([_signal_power(stacks, region, window, length) for region in regions])
    power = power[..., inside].clip(0)
    known = power.any(-1).all(-1)
    losses = np.full(power.shape[:2], np.nan)
    if known.any():
        power = power[known] / power[known].mean(-1, keepdims=True)
        # The floor keeps notches, which geology makes, from steering the slope.
        ratio = np.log(power + 0.05)
        ratio -= ratio.mean(0)
        weight = power.mean(0) / (power.mean(0) + 0.2)
        centre = np.sum(weight * frequency[inside], -1) / weight.sum(-1)
        centred = frequency[inside] - centre[:, None]
        slope = np.sum(weight * centred * ratio, -1) / np.sum(weight * centred**2, -1)
        losses[known] = -1000 * slope / (2 * np.pi)
    return losses.reshape(len(rows), len(columns), -1)


def _signal_power(stacks: StackSource, region: Region, window: TimeAxis, length: int) -> Array:
    """Return (window, frequency). Adjacent near stacks share their signal, but not their noise."""
    part = stacks.read(region).crop(window)
    near = slice(len(part.names) // 2 + 1)
    live = part.grid.live
    traces = part.amplitude[live][:, near] * fade_in(part.fold[live][:, near] > 0, length // 4)
    count = window.count // length
    pieces = traces[..., : count * length].reshape(*traces.shape[:2], count, length)
    spectra = fft.rfft(pieces * signal.windows.tukey(length, 0.5), 2 * length)
    if spectra.shape[1] == 1:
        return np.sum(np.abs(spectra) ** 2, (0, 1))
    return np.sum((spectra[:, 1:] * spectra[:, :-1].conj()).real, (0, 1))


def _agreement(losses: Array) -> tuple[float, float]:
    """Return the F ratio of what the windows share, and the ratio that chance seldom exceeds."""
    known = np.isfinite(losses[..., 0])
    if known.sum() < 4:
        return 0.0, np.inf
    windows = losses.shape[-1]
    own = losses - losses.mean(-1, keepdims=True)
    within = np.mean(own[known] ** 2) * windows / (windows - 1) + 1e-30
    # Neighbouring nodes see the same geology, so they count as fewer independent ones.
    independent = float(known.sum())
    for axis in range(2):
        products = own.swapaxes(0, axis)[1:] * own.swapaxes(0, axis)[:-1]
        if np.isfinite(products).any():
            likeness = np.clip(np.nanmean(products) / within * windows / (windows - 1), 0, 0.99)
            independent *= (1 - likeness**2) / (1 + likeness**2)
    freedoms = max(independent, 2.0)
    chance = special.fdtri(freedoms, freedoms * (windows - 1), 1 - _CHANCE)
    return float(windows * losses[known].mean(-1).var() / within), float(chance)
