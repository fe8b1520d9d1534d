"""The few gathers from which the multiples of a whole survey are measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avokit.conditioning.demultiple.residuals import residuals, tent
from avokit.core.arrays import Array
from avokit.core.seismic import Gathers

_BAND_FLOOR = 0.01  # of the stack's peak power; weaker frequencies are left as they are


@dataclass(frozen=True, eq=False)
class Sample:
    """Gathers at common offsets, each scaled so that a burst of noise cannot outweigh the rest.

    Attributes
    ----------
    alone, pooled : arrays (gather, offset, time)
        What primaries leave of each gather, and of it pooled with its neighbours.
    stack : array (gather, time)
        The mean of each gather's live traces.
    live : array (offset, time)
        The share of the gathers that, once pooled, have a sample there.
    """

    alone: Array
    pooled: Array
    stack: Array
    live: Array

    @classmethod
    def of(
        cls,
        patches: Sequence[Gathers],
        centres: Sequence[tuple[int, int]],
        offsets: Array,
        radius: int,
    ) -> "Sample":
        """Return the gather at the centre of each patch, whose bins lie within `radius` of it."""
        parts = []
        for patch, centre in zip(patches, centres, strict=True):
            total, fold = residuals(patch, offsets)
            rows, columns = (
                tent(radius)[radius - index :][:size]
                for index, size in zip(centre, patch.grid.shape, strict=True)
            )
            taps = np.outer(rows, columns)
            weight = np.tensordot(taps, fold, 2)
            pooled = np.tensordot(taps, total, 2) / (weight + 1e-20)
            alone = total[centre] / (fold[centre] + 1e-20)
            traces = patch.amplitude[centre]
            stack = traces.sum(0) / np.maximum(np.count_nonzero(traces, axis=0), 1)
            scale = float(np.sqrt(np.mean(traces**2, dtype=float))) or np.inf
            parts.append((alone / scale, pooled / scale, stack / scale, weight > 0))
        alone, pooled, stack, live = map(np.array, zip(*parts, strict=True))
        return cls(alone, pooled, stack, live.mean(0))


def signal_band(power: Array) -> slice:
    """Return the frequencies that matter in a smooth power spectrum, never zero frequency."""
    strong = np.flatnonzero(power[1:] >= _BAND_FLOOR * power[1:].max()) + 1
    return slice(int(strong[0]), int(strong[-1]) + 1)
