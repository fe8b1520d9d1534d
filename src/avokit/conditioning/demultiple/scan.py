"""The test for multiples: whether more events curve down with offset than curve up.

Noise, AVO and random residual moveout favour neither direction. Multiples are slower than the
primaries that arrive with them, so after NMO they all curve down.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from avokit.conditioning.demultiple.radon import parabolas
from avokit.conditioning.demultiple.sample import signal_band
from avokit.core.arrays import Array
from avokit.core.printing import short_repr
from avokit.core.time import TimeAxis

SIGNIFICANT = 4.5  # standard errors; chance seldom reaches this at any of a hundred moveouts
_SMOOTHING_HZ = 5.0  # of the stack's spectrum
_MOST_FREQUENCIES = 120  # keeps the scan of long traces quick
_TAIL = 0.2  # the multiples' moveouts end where their excess has fallen to this share of its peak


@dataclass(frozen=True, eq=False)
class CurvatureScan:
    """The power along parabolas, once flat events are taken out. Each array is (moveout,).

    Attributes
    ----------
    moveout_ms
        At the farthest offset.
    down, up
        The power of events that arrive that much later there, and earlier. Their mean is one.
    significance
        By how many standard errors `down` exceeds `up`.
    """

    moveout_ms: Array
    down: Array
    up: Array
    significance: Array

    __repr__ = short_repr

    @property
    def largest_moveout_ms(self) -> float:
        """Where the significant excess ends; the first moveout if there is none."""
        excess = (self.down - self.up) * (self.significance >= SIGNIFICANT)
        if excess.max() <= 0:
            return float(self.moveout_ms[0])
        return float(self.moveout_ms[excess >= _TAIL * excess.max()][-1])


def scan_curvature(
    residuals: Array, stack: Array, offsets: Array, time: TimeAxis, span_ms: tuple[float, float]
) -> CurvatureScan:
    """Scan residuals (gather, offset, time) over a span of moveouts, within the stack's band."""
    frequency_hz = fft.rfftfreq(time.count, time.dt_ms / 1000)
    width = max(round(_SMOOTHING_HZ / frequency_hz[1]), 1)
    band = signal_band(ndimage.uniform_filter1d(np.sum(np.abs(fft.rfft(stack)) ** 2, 0), width))
    band = slice(band.start, band.stop, -(-(band.stop - band.start) // _MOST_FREQUENCIES))
    frequency_hz = frequency_hz[band]
    step_ms = 500 / frequency_hz[-1]
    moveout_ms = np.arange(span_ms[0], span_ms[1] + step_ms / 2, step_ms)
    operator = parabolas(frequency_hz, (offsets / offsets[-1]) ** 2, moveout_ms)
    spectra = np.ascontiguousarray(fft.rfft(residuals)[..., band].transpose(2, 0, 1))
    down, up = (np.sum(np.abs(part @ operator) ** 2, 1) for part in (spectra.conj(), spectra))
    # Levelled, each frequency is one independent vote.
    level = np.mean(down + up, 1, keepdims=True) / 2 + 1e-30
    excess = (down - up) / level
    error = excess.std(0) / np.sqrt(max(len(excess) - 1, 1))
    significance = excess.mean(0) / np.where(error > 0, error, np.inf)
    return CurvatureScan(moveout_ms, (down / level).mean(0), (up / level).mean(0), significance)
