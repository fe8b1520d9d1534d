"""Rock classes as the inversion sees them: Gaussian trends in time, stacked in beds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from avokit.core.arrays import Array, matrix_root
from avokit.core.facies import Facies
from avokit.core.signal import sinc_weights
from avokit.core.time import TimeAxis

_OVERSAMPLING, _REACH = 3, 10  # beds begin between samples
_BED_SPREAD = 0.25  # in the logarithm of a well's mean bed thickness
_PROPORTION_BEDS = 40.0  # a well's proportions are as sure as from this many beds
_TREND_ERROR = 0.3  # share of a class's scatter that is common to a whole well


@dataclass(frozen=True, eq=False)
class ImaginaryWells:
    """Classes (well, time); logs, and each bed's departure from its trend (well, 3, time)."""

    classes: Array
    logs: Array
    scatter: Array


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

    @property
    def overall(self) -> Array:
        """The mean (3, time) of all classes together."""
        return np.tensordot(self.proportions, self.mean, 1).astype(np.float32)

    def draw(
        self, count: int, generator: np.random.Generator, shift_error_ms: float
    ) -> ImaginaryWells:
        """Return wells whose beds follow these statistics, upscaled as real logs are.

        Proportions, bed thickness and the trends themselves vary from well to well, since a few
        real wells fix them only roughly. The classes are off the logs by the tie's error in time.
        """
        time, classes = self.time, len(self.names)
        step_ms = time.dt_ms / _OVERSAMPLING
        shape = count, _OVERSAMPLING * time.count
        bed_ms = self.bed_ms * np.exp(generator.normal(0, _BED_SPREAD, (count, 1)))
        starts = generator.random(shape, np.float32) > np.exp(-step_ms / bed_ms)
        starts[:, 0] = True
        bed, well = np.cumsum(starts).reshape(shape) - 1, np.nonzero(starts)[0]
        shares = generator.dirichlet(_PROPORTION_BEDS * self.proportions, count).cumsum(1)
        kinds = np.sum(generator.random((len(well), 1)) > shares[well, :-1], 1)
        normal = generator.normal(size=(len(well), 3)) * np.sqrt(1 - _TREND_ERROR**2)
        normal += _TREND_ERROR * generator.normal(size=(count, classes, 3))[well, kinds]
        scatter = np.einsum("bpq,bq->pb", matrix_root(self.covariance)[kinds], normal)
        # Shares of each class and the scatter are upscaled; the trends are smooth already.
        beds = np.vstack([np.eye(classes)[kinds].T, scatter]).astype(np.float32)
        taps = sinc_weights(np.arange(-_REACH, _REACH + 1) * 0.85 / _OVERSAMPLING, 3)
        taps, padded = (
            (taps / taps.sum()).astype(np.float32),
            np.pad(bed, ((0, 0), (_REACH,) * 2), "edge"),
        )
        upscaled = np.stack(
            [
                sliding_window_view(row[padded], len(taps), 1)[:, ::_OVERSAMPLING] @ taps
                for row in beds
            ],
            1,
        )
        logs = np.einsum("nkt,kpt->npt", upscaled[:, :classes], self.mean.astype(np.float32))
        late = np.floor(
            generator.normal(0, shift_error_ms / step_ms, (count, 1)) + generator.random((count, 1))
        )
        where = np.clip(np.arange(0, shape[1], _OVERSAMPLING) + late.astype(int), 0, shape[1] - 1)
        centres = np.take_along_axis(bed, where, 1)
        return ImaginaryWells(
            kinds[centres], logs + upscaled[:, classes:], beds[classes:, centres].swapaxes(0, 1)
        )


class ClassModel(Protocol):
    """Whatever can say how its classes change with depth: a rock physics template."""

    def trends(self, depth_m: Array, time: TimeAxis) -> ClassTrends:
        """Return the classes at samples whose depths below the datum are `depth_m`."""


class Classifiable(Protocol):
    """An inversion's result, as a template sees it."""

    def classify(self, template: ClassModel) -> Facies:
        """Return the probability of each of the template's classes."""
