"""Bayesian classification of inverted cubes.

Inverted values are smoother and noisier than rocks. Imaginary wells drawn from the class trends
are therefore modelled and inverted as the survey was, and the classes are learnt from the result.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.kernels import kernel
from avokit.core.seismic import Cube
from avokit.core.time import TimeAxis
from avokit.inversion.classes import ClassModel
from avokit.inversion.inverter import Inverter
from avokit.inversion.result import Inversion

_WELLS = 256
_SMOOTHING_MS = 120.0
_FAR = 30.0  # squared Mahalanobis distance that one sample of a class in a million exceeds


@dataclass(frozen=True, eq=False)
class Facies:
    """Class probabilities (inline, crossline, class, time), and the most probable class.

    `codes` counts the classes of `names` from 1. It is 0 where a sample is far from all of them;
    the probabilities there only rank classes of which none fits.
    """

    names: tuple[str, ...]
    probabilities: Array
    codes: Cube

    def probability(self, name: str) -> Cube:
        """Return the probability of one class."""
        if name not in self.names:
            raise InputError(f"There is no class {name!r}; the classes are {self.names}.")
        values = self.probabilities[:, :, self.names.index(name)]
        return Cube(values, self.codes.grid, self.codes.time, f"Probability of {name}", "fraction")


@dataclass(frozen=True, eq=False)
class Classifier:
    """Each class as a Gaussian of the inverted logarithms, changing smoothly with time.

    `mean` is (class, 3, time); `whitening` (class, 3, 3, time) turns a departure from it into unit
    normals; `offset` (class, time) is the log of the prior over the Gaussian's volume.
    """

    names: tuple[str, ...]
    mean: Array
    whitening: Array
    offset: Array
    time: TimeAxis

    @classmethod
    def train(cls, inverter: Inverter, template: ClassModel) -> "Classifier":
        """Learn a template's classes from imaginary wells."""
        trends = template.trends(inverter.depth_m, inverter.model_time)
        generator = np.random.default_rng(0)
        kinds, logs = trends.draw(_WELLS, generator)
        window = trends.time.samples_of(inverter.time)
        inverted = inverter.simulate(logs, generator)
        width = _SMOOTHING_MS / inverter.time.dt_ms
        means, whitenings = [], []
        for index, trend in enumerate(trends.mean[..., window]):
            member = (kinds[:, None, window] == index).astype(np.float32)
            count = member.sum(0)
            mean = trend + _local_mean(np.sum(member * (inverted - trend), 0), count, width)
            away = member * (inverted - mean)
            covariance = _local_mean(np.einsum("npt,nqt->pqt", away, away), count, 2 * width)
            covariance = np.moveaxis(covariance, -1, 0) + 1e-6 * np.eye(3)
            means.append(mean)
            whitenings.append(np.linalg.inv(np.linalg.cholesky(covariance)))
        offset = np.log(trends.proportions)[:, None] + np.linalg.slogdet(np.array(whitenings))[1]
        arrays = np.array(means), np.moveaxis(np.array(whitenings), 1, -1), offset
        return cls(
            trends.names, *(np.ascontiguousarray(x, np.float32) for x in arrays), inverter.time
        )

    def classify(self, log_elastic: Array, grid: Grid) -> Facies:
        """Classify inverted logarithms (inline, crossline, 3, time)."""
        traces = np.ascontiguousarray(log_elastic, np.float32).reshape(-1, 3, self.time.count)
        distance = np.zeros((len(traces), len(self.names), self.time.count), np.float32)
        _squared_distances(traces, self.mean, self.whitening, distance)
        near = distance.min(1) < _FAR
        score = self.offset - np.float32(0.5) * distance
        score -= score.max(1, keepdims=True)
        probability = np.exp(np.maximum(score, -60, out=score), out=score)
        probability /= probability.sum(1, keepdims=True)
        codes = (near * (probability.argmax(1) + 1)).astype(np.uint8).reshape(*grid.shape, -1)
        probability = probability.reshape(*grid.shape, len(self.names), -1)
        return Facies(self.names, probability, Cube(codes, grid, self.time, "Facies", "class code"))


def classify(result: Inversion, template: ClassModel) -> Facies:
    """Return the class probabilities of inverted cubes, by Bayes' rule."""
    return Classifier.train(result.inverter, template).classify(result.log_elastic, result.grid)


def _local_mean(total: Array, count: Array, width: float) -> Array:
    smooth_total, smooth_count = (ndimage.gaussian_filter1d(x, width) for x in (total, count))
    return smooth_total / np.maximum(smooth_count, 1e-6)


@kernel
def _squared_distances(traces: Array, mean: Array, whitening: Array, distance: Array) -> None:
    for n in range(len(traces)):
        for k in range(len(mean)):
            for row in range(3):
                for t in range(traces.shape[2]):
                    unit = np.float32(0)
                    for p in range(3):
                        unit += whitening[k, row, p, t] * (traces[n, p, t] - mean[k, p, t])
                    distance[n, k, t] += unit * unit
