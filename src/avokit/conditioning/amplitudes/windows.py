"""The signal's strength in short time windows that follow the structure.

Noise does not dim with the signal, so a trace's own energy would hide part of any gain. The product
of two neighbouring angle stacks holds their common signal alone, since they share no traces. It is
taken between analytic traces, so that a small time shift turns its phase and leaves its size.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.grid import Region
from avokit.core.seismic import AngleStacks, StackSource

WINDOW_MS = 32.0  # about a period, so that one bed spoils few windows
_LEAST_LIVE = 0.7  # of a window; with less, a mute or a pinch-out has changed what it holds
_LEAST_COHERENCE = 0.2  # between two stacks; below it, chance products of the noise pass for signal
_BINS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows between `edges_ms` where the horizons have their usual times, and moving with them.

    Attributes
    ----------
    surfaces : array (inline, crossline, horizon)
    usual_ms : array (horizon,)
    shares : array (horizon, edge)
        How much of each horizon's relief an edge follows.
    """

    edges_ms: Array
    surfaces: Array
    usual_ms: Array
    shares: Array

    @classmethod
    def along(cls, surfaces: Array, live: Array, first_ms: float, last_ms: float) -> "Windows":
        """Return as many windows as fit between two times."""
        edges = np.arange(first_ms, last_ms + 1e-6, WINDOW_MS)
        usual = np.median(surfaces[live], 0)
        shares = [np.interp(edges, usual, one) for one in np.eye(len(usual))]
        return cls(edges, surfaces, usual, np.reshape(shares, (len(usual), len(edges))))

    def __len__(self) -> int:
        return len(self.edges_ms) - 1

    def products(self, stacks: StackSource, region: Region) -> Array:
        """Return complex (3, inline, crossline, pair of stacks, window); zero where not live.

        The three are the pair's mean product, the geometric mean of its two powers, and one.
        """
        rows, columns = region
        step = max(_BINS_AT_ONCE // (columns.stop - columns.start), 1)
        starts = range(rows.start, rows.stop, step)
        strips = [(slice(first, min(first + step, rows.stop)), columns) for first in starts]
        return np.concatenate([self._products(stacks.read(part), part) for part in strips], 1)

    def _products(self, stacks: AngleStacks, region: Region) -> Array:
        # An analytic trace has no negative frequencies, so every other sample holds all of it.
        time = stacks.time[::2]
        live = (stacks.fold > 0) & stacks.grid.live[..., None, None]
        length = fft.next_fast_len(time.count)
        spectrum = fft.rfft(np.where(live, stacks.amplitude, 0), 2 * length)
        analytic = fft.ifft(spectrum[..., :length])[..., : time.count]
        both = live[:, :, :-1, ::2] & live[:, :, 1:, ::2]
        power = analytic.real**2 + analytic.imag**2

        edges_ms = self.edges_ms + (self.surfaces[region] - self.usual_ms) @ self.shares
        edges = ((edges_ms - time.start_ms) / time.dt_ms).clip(0, time.count - 1)[:, :, None]
        nearest = np.rint(edges).astype(int)

        def summed(values: Array) -> Array:
            """Return each window's sum, with the share of a sample that an edge cuts."""
            values = values * both
            running = np.cumsum(values, -1, np.result_type(values, float))
            beyond = (nearest + 0.5 - edges) * np.take_along_axis(values, nearest, -1)
            return np.diff(np.take_along_axis(running, nearest, -1) - beyond)

        count = summed(np.ones(1))
        counted = count >= _LEAST_LIVE * WINDOW_MS / time.dt_ms
        product = summed(analytic[:, :, :-1] * analytic[:, :, 1:].conj())
        powers = np.sqrt(np.abs(summed(power[:, :, :-1]) * summed(power[:, :, 1:])))
        return np.stack([product, powers, count]) * (counted / np.maximum(count, 1))


def log_amplitude(products: Array) -> Array:
    """Return the signal's log amplitude from sums of `Windows.products`; NaN where it has none."""
    signal, power, count = np.abs(products)
    known = (signal > 0) & (power > 0)
    # Judged over all windows: choosing single ones would favour those that noise has raised.
    coherence = np.abs(np.sum(products[0] / np.where(known, power, np.inf), -1, keepdims=True))
    known &= coherence > _LEAST_COHERENCE * known.sum(-1, keepdims=True)
    return 0.5 * np.log(np.where(known, signal, np.nan) / np.where(known, count, 1))
