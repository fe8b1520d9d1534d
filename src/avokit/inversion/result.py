"""What an inversion returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS, ElasticCubes
from avokit.core.facies import Facies
from avokit.core.seismic import Cube
from avokit.inversion.batch import Estimate

if TYPE_CHECKING:
    from avokit.inversion.inverter import Inverter

# No rock lies outside these; 2 / sqrt(3) in Vp/Vs would be a bulk modulus of zero.
BOUNDS = {"ai": (1000.0, 30000.0), "vpvs": (1.3, 15.0), "density": (1.1, 3.3)}


@dataclass(frozen=True, eq=False)
class Inversion(ElasticCubes):
    """The posterior mean as `ai`, `vpvs` and `density`, and how far it can be trusted.

    Attributes
    ----------
    log_std : array (inline, crossline, 3, time)
        Posterior standard deviations of the logarithms, which are relative errors.
    clipped : integer array (3,)
        How many samples of each property were held at a physical bound.
    facies
        The classes, if the inversion had a template.
    """

    log_std: Array
    log_background: Array
    clipped: Array
    facies: Facies | None
    inverter: "Inverter"
    estimate: Estimate

    @property
    def depth_m(self) -> Array:
        """The wells' mean depth below the datum at each sample."""
        return self.inverter.depth_m[self.inverter.model_time.samples_of(self.time)]

    def std(self, name: str) -> Cube:
        """Return the posterior standard deviation of "ai", "vpvs" or "density", in its unit."""
        values = self.cube(name).values * self.log_std[:, :, PROPERTIES.index(name)]
        return Cube(values, self.grid, self.time, f"{LABELS[name]} standard deviation", UNITS[name])


def clip_to_bounds(log_elastic: Array, live: Array) -> Array:
    """Clip (inline, crossline, 3, time) in place, and count each property's clipped samples."""
    counts = np.zeros(3, int)
    for index, name in enumerate(PROPERTIES):
        low, high = np.log(BOUNDS[name]).astype(np.float32)
        values = log_elastic[:, :, index]
        if values.min() < low or values.max() > high:
            counts[index] = np.count_nonzero(((values < low) | (values > high))[live])
            np.clip(values, low, high, out=values)
    return counts
