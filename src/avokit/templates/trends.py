"""Rock classes as the inversion sees them: Gaussian trends in time, stacked in beds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from avokit.core.arrays import Array, matrix_root
from avokit.core.facies import Facies
from avokit.core.printing import short_repr
from avokit.core.signal import sinc_weights
from avokit.core.time import TimeAxis

_OVERSAMPLING = 3  # beds are drawn on a finer axis, so that they can begin between samples
_FILTER_REACH = 10  # fine samples either side, which hold the anti-alias filter's three lobes
_FILTER_CUTOFF = 0.85  # of the Nyquist frequency, which leaves room for the filter's slope

# How pseudo-wells differ from one another. These are assumed, since a few wells cannot tell.
_BED_SPREAD = 0.25  # the standard deviation of the logarithm of a well's mean bed thickness
_PROPORTION_BEDS = 40.0  # proportions vary as if they were counted from this many beds
_TREND_ERROR = 0.3  # the share of a class's scatter that is common to a whole well


@dataclass(frozen=True, eq=False)
class PseudoWells:
    """Pseudo-wells, in ln AI, ln Vp/Vs and ln density.

    Attributes
    ----------
    classes : array (well, time)
        Indices of the classes.
    logs, scatter : arrays (well, 3, time)
        The upscaled logs, and each bed's departure from its class's trend.
    """

    classes: Array
    logs: Array
    scatter: Array

    __repr__ = short_repr


@dataclass(frozen=True, eq=False)
class ClassTrends:
    """What each class looks like in ln AI, ln Vp/Vs and ln density.

    Attributes
    ----------
    mean : array (class, 3, time)
    covariance : array (class, 3, 3)
        The scatter from bed to bed, without the logs' own noise.
    proportions : array (class,)
        Shares of the section; they sum to one.
    bed_ms
        Mean two-way thickness of a bed. Each bed draws its class by the proportions, so two
        neighbours may be of one class.
    """

    names: tuple[str, ...]
    mean: Array
    covariance: Array
    proportions: Array
    bed_ms: float
    time: TimeAxis

    __repr__ = short_repr

    @property
    def overall(self) -> Array:
        """The mean (3, time) of all classes together."""
        return np.tensordot(self.proportions, self.mean, 1).astype(np.float32)

    def draw(
        self, count: int, generator: np.random.Generator, shift_error_ms: float
    ) -> PseudoWells:
        """Return `count` pseudo-wells whose beds follow these statistics, upscaled as logs are.

        Proportions, bed thickness and the trends themselves vary from well to well, since a few
        real wells fix them only roughly. Each well's classes are shifted against its logs by a
        random time, of standard deviation `shift_error_ms`, to imitate the error of a well tie.
        """
        classes = len(self.names)
        step_ms = self.time.dt_ms / _OVERSAMPLING
        shape = count, _OVERSAMPLING * self.time.count

        # Beds have exponential thicknesses, and are numbered through all the wells.
        bed_ms = self.bed_ms * np.exp(generator.normal(0, _BED_SPREAD, (count, 1)))
        starts = generator.random(shape, np.float32) > np.exp(-step_ms / bed_ms)
        starts[:, 0] = True
        bed = np.cumsum(starts).reshape(shape) - 1
        well = np.nonzero(starts)[0]

        # Each bed draws its class, and its departure from that class's trend.
        shares = generator.dirichlet(_PROPORTION_BEDS * self.proportions, count).cumsum(1)
        kinds = np.sum(generator.random((len(well), 1)) > shares[well, :-1], 1)
        normal = generator.normal(size=(len(well), 3)) * np.sqrt(1 - _TREND_ERROR**2)
        normal += _TREND_ERROR * generator.normal(size=(count, classes, 3))[well, kinds]
        scatter = np.einsum("bpq,bq->pb", matrix_root(self.covariance)[kinds], normal)
        scatter = scatter.astype(np.float32)

        # The trends are smooth already, so only the classes' shares and the scatter are upscaled.
        fractions = _upscaled(np.eye(classes, dtype=np.float32)[kinds].T, bed)
        trends = np.einsum("nkt,kpt->npt", fractions, self.mean.astype(np.float32))

        error = generator.normal(0, shift_error_ms / step_ms, (count, 1))
        shift = np.floor(error + generator.random((count, 1))).astype(int)  # rounds without bias
        samples = np.clip(np.arange(0, shape[1], _OVERSAMPLING) + shift, 0, shape[1] - 1)
        shifted = np.take_along_axis(bed, samples, 1)
        return PseudoWells(
            classes=kinds[shifted],
            logs=trends + _upscaled(scatter, bed),
            scatter=scatter[:, shifted].swapaxes(0, 1),
        )


def _upscaled(values: Array, bed: Array) -> Array:
    """Return values (row, bed) as logs (well, row, time), given each fine sample's `bed`."""
    lags = np.arange(-_FILTER_REACH, _FILTER_REACH + 1)
    taps = sinc_weights(lags * _FILTER_CUTOFF / _OVERSAMPLING, 3)
    taps = (taps / taps.sum()).astype(np.float32)
    padded = np.pad(bed, ((0, 0), (_FILTER_REACH, _FILTER_REACH)), "edge")
    windows = (sliding_window_view(row[padded], len(taps), 1) for row in values)
    return np.stack([window[:, ::_OVERSAMPLING] @ taps for window in windows], 1)


class ClassModel(Protocol):
    """Whatever can say how its classes change with depth: a rock physics template."""

    def trends(self, depth_m: Array, time: TimeAxis) -> ClassTrends:
        """Return the classes at samples whose depths below the datum are `depth_m`."""


class Classifiable(Protocol):
    """An inversion's result, as a template sees it."""

    @property
    def facies(self) -> Facies | None:
        """The classes, if it has any."""

    def with_template(self, template: ClassModel) -> "Classifiable":
        """Return the result with the template's classes."""
