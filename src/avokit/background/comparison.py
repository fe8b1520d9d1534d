"""Each well's logs beside those of its neighbours, layer for layer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from avokit.background.carrying import LayeredLogs
from avokit.core.arrays import Array
from avokit.wells.timed import WellSamples

_NEIGHBOURS = 4  # farther wells of a large survey may well be in other rock
_SHORTEST_OVERLAP_MS = 100.0  # over less, one bed that differs would pass for an offset
_PARTS = 3  # of the overlap; gas or a thick body seldom fills most of every one
_SMOOTHING_MS = 25.0  # what this Gaussian removes from a log is about the seismic band
_SMOOTHEST = 0.003  # RMS; logs smoother than this count as equally smooth


@dataclass(frozen=True, eq=False)
class Difference:
    """One curve of a well less that of each neighbour that has it in the same layers.

    Attributes
    ----------
    neighbours : integer array (neighbour,)
        Their numbers, nearest first.
    median : array (neighbour,)
        Over the whole overlap.
    throughout : array (neighbour,)
        As much as holds in every third of the overlap; NaN if the thirds are too short to tell.
    """

    neighbours: Array
    median: Array
    throughout: Array

    @property
    def typical(self) -> float:
        """The median over the neighbours, or zero if there are none."""
        return float(np.median(self.median)) if len(self.median) else 0.0

    @property
    def against_all(self) -> float:
        """As much as holds throughout against every neighbour. It takes two to outvote a well."""
        votes = self.throughout[np.isfinite(self.throughout)]
        return least_shared(votes) if len(votes) > 1 else 0.0


def compare_wells(
    layered: LayeredLogs, samples: Sequence[WellSamples], places_m: Array
) -> list[tuple[list[Difference], list[Difference]]]:
    """Return for each well how the three properties differ in level, and in ln RMS of detail.

    A predicted Vs or density is no evidence, and is left out. AI needs only the sonic log.
    """
    measured = np.array([[one.logged, *one.measured[1:]] for one in samples], float)
    curves = np.concatenate([layered.logs, _log_roughness(layered), measured], 1)
    extended = replace(layered, logs=curves)
    count = len(curves)
    differences = []
    for well in range(count):
        # Row k takes well k alone to the layers of this one.
        carried, covered = extended.carry(np.eye(count), np.tile(layered.tops[well], (count, 1)))
        known = (carried[:, 6:] > 0.99) & (covered[:, None] > 0.5) & (measured[well] > 0)
        known[well] = False
        nearest = np.argsort(np.linalg.norm(places_m - places_m[well], axis=1))
        residual = curves[well] - carried
        found = [
            _difference(residual[:, curve], known[:, curve % 3], nearest, layered.time.dt_ms)
            for curve in range(6)
        ]
        differences.append((found[:3], found[3:]))
    return differences


def least_shared(values: Array) -> float:
    """Return the value nearest to zero if all have one sign, and otherwise zero."""
    return float(np.clip(0, values.min(), values.max())) if len(values) else 0.0


def _log_roughness(layered: LayeredLogs) -> Array:
    width = _SMOOTHING_MS / layered.time.dt_ms
    detail = layered.logs - ndimage.gaussian_filter1d(layered.logs, width)
    return 0.5 * np.log(ndimage.gaussian_filter1d(detail**2, width) + _SMOOTHEST**2)


def _difference(residual: Array, known: Array, nearest: Array, dt_ms: float) -> Difference:
    overlap_ms = known.sum(1) * dt_ms
    neighbours = nearest[overlap_ms[nearest] > _SHORTEST_OVERLAP_MS][:_NEIGHBOURS]
    median = np.zeros(len(neighbours))
    throughout = np.full(len(neighbours), np.nan)
    for index, other in enumerate(neighbours):
        shared = residual[other, known[other]]
        median[index] = np.median(shared)
        if overlap_ms[other] > _PARTS * _SHORTEST_OVERLAP_MS:
            parts = np.array([np.median(part) for part in np.array_split(shared, _PARTS)])
            throughout[index] = least_shared(parts)
    return Difference(neighbours, median, throughout)
