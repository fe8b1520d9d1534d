"""How well an inversion recovered a wedge."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.elastic import ElasticCubes
from avokit.core.printing import short_repr
from avokit.core.signal import peak_position
from avokit.modelling.wedge import Wedge

TOLERANCE = 0.25  # of the true thickness, and of the true contrast

_FINER = 16  # readings per sample
_SHARES = (np.arange(200) + 0.5) / 200  # where a stretch is read for its mean


@dataclass(frozen=True, eq=False)
class WedgeMeasures:
    """The wedge's tuning, and what the inversion made of each trace.

    Attributes
    ----------
    thickness_ms : array (trace,)
        The truth.
    amplitude : array (trace, stack)
        The tuning curves: the largest absolute amplitude without noise.
    tuning_thickness_ms : float
        Where the curve of the strongest stack peaks.
    apparent_thickness_ms : array (trace,)
        The summed time over which the inverted (ln AI, ln Vp/Vs) is nearer sand than shale.
    properties : array (trace, 3)
        AI, Vp/Vs and density: geometric means over the true bed.
    contrast_error : array (trace,)
        The length of the contrast's error in (ln AI, ln Vp/Vs), over that of the true contrast.
        The contrast is against the inverted shale, one period above and one below the bed.
    """

    thickness_ms: Array
    amplitude: Array
    tuning_thickness_ms: float
    apparent_thickness_ms: Array
    properties: Array
    contrast_error: Array

    __repr__ = short_repr

    @property
    def recovered(self) -> Array:
        """True for the beds whose thickness and contrast are both within 25 %."""
        miss_ms = np.abs(self.apparent_thickness_ms - self.thickness_ms)
        return (miss_ms < TOLERANCE * self.thickness_ms) & (self.contrast_error < TOLERANCE)

    @property
    def recovered_range_ms(self) -> tuple[float, float] | None:
        """The first and last thickness of the longest unbroken run of recovered beds."""
        runs, count = ndimage.label(self.recovered)
        if count == 0:
            return None
        longest = self.thickness_ms[runs == 1 + np.bincount(runs)[1:].argmax()]
        return float(longest[0]), float(longest[-1])

    @property
    def thinnest_bed_ms(self) -> float | None:
        """The thinnest bed that is recovered along with all thicker ones; None if there is none."""
        from_here_on = np.logical_and.accumulate(self.recovered[::-1])[::-1]
        return float(self.thickness_ms[from_here_on][0]) if from_here_on.any() else None


def measure_wedge(wedge: Wedge, cubes: ElasticCubes) -> WedgeMeasures:
    """Compare inverted cubes with the wedge that their stacks came from."""
    from scipy.interpolate import CubicSpline

    time = cubes.time
    shale, sand = wedge.log_elastic.T
    fine_ms = np.linspace(time.start_ms, time.end_ms, _FINER * (time.count - 1) + 1)
    values = CubicSpline(time.times_ms, cubes.log_elastic[0], axis=-1)(fine_ms)
    contrast = (sand - shale)[:2]
    sandiness = contrast @ (values[:, :2] - shale[:2, None]) / (contrast @ contrast)

    def mean(first_ms: Array, length_ms: Array | float) -> Array:
        """Return each trace's mean (trace, 3) over a stretch that starts below the top."""
        at_ms = wedge.top_ms + first_ms[:, None] + np.outer(length_ms, _SHARES)
        index = np.rint((at_ms - time.start_ms) * _FINER / time.dt_ms).astype(int)
        return np.take_along_axis(values, index.clip(0, len(fine_ms) - 1)[:, None], -1).mean(-1)

    base = wedge.thickness_ms
    period_ms = 1000 / wedge.definition.frequency_hz
    top = np.zeros_like(base)
    inside = mean(top, base)
    around = (mean(top - period_ms, period_ms) + mean(base, period_ms)) / 2
    error = (inside - around)[:, :2] - contrast
    return WedgeMeasures(
        thickness_ms=wedge.thickness_ms,
        amplitude=wedge.tuning_curve(wedge.thickness_ms),
        tuning_thickness_ms=_tuning_thickness_ms(wedge),
        apparent_thickness_ms=np.count_nonzero(sandiness > 0.5, axis=-1) * time.dt_ms / _FINER,
        properties=np.exp(inside),
        contrast_error=np.linalg.norm(error, axis=1) / np.linalg.norm(contrast),
    )


def _tuning_thickness_ms(wedge: Wedge) -> float:
    step_ms = 10 / wedge.definition.frequency_hz  # a hundredth of a period
    curves = wedge.tuning_curve(step_ms * np.arange(80))
    return step_ms * peak_position(curves[:, curves.max(0).argmax()])
