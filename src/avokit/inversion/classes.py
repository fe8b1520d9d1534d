"""Rock classes as the inversion sees them: Gaussian trends in time, stacked in beds."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from avokit.core.arrays import Array
from avokit.core.time import TimeAxis
from avokit.inversion.linear import matrix_root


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

    def draw(self, count: int, generator: np.random.Generator) -> tuple[Array, Array]:
        """Return the classes (well, time) and logs (well, 3, time) of imaginary wells."""
        shape = (count, self.time.count)
        starts = generator.random(shape) > np.exp(-self.time.dt_ms / self.bed_ms)
        starts[:, 0] = True
        bed = np.cumsum(starts).reshape(shape) - 1
        kinds = generator.choice(len(self.names), bed.max() + 1, p=self.proportions)
        normal = generator.normal(size=(len(kinds), 3))
        scatter = np.einsum("bpq,bq->bp", matrix_root(self.covariance)[kinds], normal)
        logs = self.mean[kinds[bed], :, np.arange(self.time.count)] + scatter[bed]
        return kinds[bed], logs.transpose(0, 2, 1)


class ClassModel(Protocol):
    """Whatever can say how its classes change with depth: a rock physics template."""

    def trends(self, depth_m: Array, time: TimeAxis) -> ClassTrends:
        """Return the classes at samples whose depths below the datum are `depth_m`."""
