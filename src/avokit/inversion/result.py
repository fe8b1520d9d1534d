"""What an inversion returns."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS, ElasticCubes
from avokit.core.errors import InputError
from avokit.core.facies import Facies
from avokit.core.seismic import AngleStacks, Cube
from avokit.inversion.attributes import ATTRIBUTES
from avokit.inversion.solver.batch import Estimate, Solved
from avokit.templates.trends import ClassModel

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
    solved: Solved  # before facies, and on the solver's own samples
    departure: Array  # of the live traces after facies, likewise

    @property
    def _estimate(self) -> Estimate:
        return self.solved.estimate[self.solved.inner]

    @property
    def depth_m(self) -> Array:
        """The wells' mean depth below the datum at each sample."""
        return self.inverter.depth_m[self.inverter.model_time.samples_of(self.time)]

    def cube(self, name: str) -> Cube:
        """Return "ai", "vpvs", "density", "si", "vp", "vs", "poisson", "lambda_rho" or "mu_rho"."""
        if name in PROPERTIES:
            return super().cube(name)
        if name not in ATTRIBUTES:
            raise InputError(
                f"There is no cube {name!r}, only {', '.join([*PROPERTIES, *ATTRIBUTES])}."
            )
        label, unit, formula = ATTRIBUTES[name]
        return Cube(
            formula(*np.moveaxis(np.exp(self.log_elastic), 2, 0)), self.grid, self.time, label, unit
        )

    def std(self, name: str) -> Cube:
        """Return the posterior standard deviation of "ai", "vpvs" or "density", in its unit."""
        values = self.log_std[:, :, _index(name)] * self.cube(name).values
        return Cube(values, self.grid, self.time, f"{LABELS[name]} standard deviation", UNITS[name])

    def resolution(self, name: str) -> Cube:
        """Return the share of a property's prior variance that the seismic removes, from 0 to 1.

        It counts all frequencies, and what is gained by correlation with the other two.
        """
        index, values = _index(name), np.zeros(self.log_std[:, :, 0].shape, np.float32)
        prior = self.inverter.solver.prior_variance(self._estimate.doubt)[:, index]
        share = (prior - self._estimate.variance[:, index]) / (
            prior + self.inverter.extra_variance[index]
        )
        values[self.grid.live] = self.inverter.feed.decimation.stretch(share, self.time).clip(0, 1)
        return Cube(values, self.grid, self.time, f"{LABELS[name]} resolution", "fraction")

    def synthetics(self, stacks: AngleStacks) -> AngleStacks:
        """Return the result's synthetics, at the angles and mutes of the inverted `stacks`."""
        live, amplitude = self.grid.live, np.zeros_like(stacks.crop(self.time).amplitude)
        angle_deg = stacks.crop(self.inverter.model_time).angle_deg[live]
        amplitude[live] = self.inverter.synthetics(
            self._estimate.background, self.departure, angle_deg
        )
        return replace(
            stacks.crop(self.time), amplitude=amplitude * (stacks.crop(self.time).fold > 0)
        )

    def classify(self, template: ClassModel) -> Facies:
        """Return the class probabilities, allowing for the result's resolution and its error."""
        inverter = self.inverter.with_template(template)
        facies = inverter.finish(self.solved, self.log_background).facies
        assert facies is not None
        return facies

    def realisation(self, number: int, seed: int = 0) -> ElasticCubes:
        """Return one draw from the posterior; the same number and seed give the same cubes.

        Draws are Gaussian about the result, with its standard deviations; they add no beds.
        """
        values = self.log_elastic + self.log_std * self.inverter.errors.draw(
            self.grid, seed, number
        )
        clip_to_bounds(values, self.grid.live)
        return ElasticCubes(values, self.grid, self.time)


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


def _index(name: str) -> int:
    if name not in PROPERTIES:
        raise InputError(f"The inverted properties are {', '.join(PROPERTIES)}, not {name!r}.")
    return PROPERTIES.index(name)
