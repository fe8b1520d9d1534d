"""Porosity, clay and water saturation from inverted cubes, as a mixture over the classes."""

from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import ElasticCubes
from avokit.core.errors import InputError
from avokit.core.facies import Facies
from avokit.core.grid import Grid
from avokit.core.kernels import kernel
from avokit.core.printing import short_repr
from avokit.core.seismic import Cube
from avokit.core.time import TimeAxis
from avokit.inversion.facies.model import FaciesModel
from avokit.inversion.gaussian import GaussianModel
from avokit.inversion.result import Inversion
from avokit.reservoir.sensitivity import NAMES, class_response
from avokit.templates.template import Template

LABELS = {"porosity": "Total porosity", "clay": "Clay", "water_saturation": "Water saturation"}


@dataclass(frozen=True, eq=False)
class Reservoir:
    """Rock properties as fractions, NaN where a sample is unclassified or a bin is dead.

    Seismic barely separates low from high gas saturation. The saturation of pay is therefore close
    to the template's by assumption, and its standard deviation is wide to allow for that.

    Attributes
    ----------
    means, deviations : arrays (inline, crossline, 3, time)
        Of porosity, clay and water saturation.
    net_probability, pay_probability : arrays (inline, crossline, time)
        That the rock is under the template's clay cut-off, and that it holds hydrocarbon.
    pay_fill, pay_fill_std : arrays (inline, crossline, time)
        Bulk volume of hydrocarbon, porosity times (1 - Sw), if the sample is pay.
    vp : array (inline, crossline, time)
        The inverted velocity in m/s, at every live sample.
    note : str
        That of the facies, which says so if they are inferred from AI. The cubes carry it.
    """

    means: Array
    deviations: Array
    net_probability: Array
    pay_probability: Array
    pay_fill: Array
    pay_fill_std: Array
    vp: Array
    grid: Grid
    time: TimeAxis
    note: str = ""

    __repr__ = short_repr

    def cube(self, name: str) -> Cube:
        """Return the mean of "porosity", "clay" or "water_saturation"."""
        return Cube(
            self.means[:, :, _index(name)],
            self.grid,
            self.time,
            LABELS[name],
            "fraction",
            self.note,
        )

    def std(self, name: str) -> Cube:
        """Return a property's standard deviation, with the uncertainty of the class."""
        values = self.deviations[:, :, _index(name)]
        return Cube(
            values,
            self.grid,
            self.time,
            f"{LABELS[name]} standard deviation",
            "fraction",
            self.note,
        )

    @property
    def porosity(self) -> Cube:
        """Total porosity: in shale it counts the water bound to clay."""
        return self.cube("porosity")

    @property
    def clay(self) -> Cube:
        """Clay as a share of the solid, on the scale of the wells' clay logs."""
        return self.cube("clay")

    @property
    def water_saturation(self) -> Cube:
        """The share of the pores that holds water."""
        return self.cube("water_saturation")

    @property
    def unclassified(self) -> int:
        """How many samples of live traces are masked."""
        return int(np.isnan(self.net_probability)[self.grid.live].sum())


@dataclass(frozen=True, eq=False)
class ReservoirModel:
    """Each class's trend and `ClassResponse`, stacked, and which classes are `net` and `pay`."""

    trends: Array
    usual: Array
    gain: Array
    variance: Array
    hidden: Array
    net: Array
    pay: Array

    @classmethod
    def plan(
        cls, model: GaussianModel, learnt: FaciesModel | None, template: Template
    ) -> "ReservoirModel":
        """Return the model of an inversion that has learnt this template."""
        assert learnt
        depth_m = model.depth_m[model.window]
        classes = zip(template.class_names, learnt.scatter_gain, learnt.scatter_error, strict=True)
        responses = [
            class_response(template, name, depth_m, gain, error) for name, gain, error in classes
        ]
        clay = np.array([template.rocks[kind.rock].clay for kind in template.classes])
        parts = (
            template.trends(depth_m, model.time).mean,
            *zip(*responses, strict=True),
            clay <= template.labelling.clay_cutoff,
            [kind.hydrocarbon is not None for kind in template.classes],
        )
        return cls(*(np.array(part, np.float32, order="C") for part in parts))

    def apply(self, cubes: ElasticCubes, facies: Facies) -> Reservoir:
        """Return the properties of any part of the survey."""
        count = cubes.time.count
        logs, probabilities = (
            np.ascontiguousarray(x, np.float32).reshape(-1, *x.shape[2:])
            for x in (cubes.log_elastic, facies.probabilities)
        )
        found = np.zeros((*cubes.grid.shape, 10, count), np.float32)
        model = self.trends, self.usual, self.gain, self.variance, self.hidden, self.net, self.pay
        _mix(logs, probabilities, *model, found.reshape(-1, 10, count))
        masked = (facies.codes.values == 0) | ~cubes.grid.live[..., None]
        np.copyto(found, np.nan, where=masked[:, :, None])
        vp = np.exp(cubes.log_elastic[:, :, 0] - cubes.log_elastic[:, :, 2], dtype=np.float32)
        return Reservoir(
            means=found[:, :, :3],
            deviations=found[:, :, 3:6],
            net_probability=found[:, :, 6],
            pay_probability=found[:, :, 7],
            pay_fill=found[:, :, 8],
            pay_fill_std=found[:, :, 9],
            vp=vp,
            grid=cubes.grid,
            time=cubes.time,
            note=facies.codes.note,
        )


def estimate_reservoir(result: Inversion, template: Template) -> Reservoir:
    """Return porosity, clay and water saturation with their errors, by inverting the template.

    Each class k gives a mean m_k and a variance v_k through the template's sensitivities and the
    inversion's own resolution. With the class probabilities p_k, the mean is m = sum p_k m_k and
    the variance sum p_k (v_k + (m_k - m)^2).

    Parameters
    ----------
    result
        If it was inverted without this template it is classified first, which takes seconds.
    template
        Gives the classes and their rock physics.

    Returns
    -------
    Reservoir
        Cubes on the result's grid and time axis. `map_zone` sums them into maps.
    """
    result = result.with_template(template)
    assert result.facies
    model = ReservoirModel.plan(result.posterior.model, result.posterior.facies, template)
    return model.apply(result, result.facies)


def _index(name: str) -> int:
    if name not in NAMES:
        raise InputError(f"The reservoir properties are {', '.join(NAMES)}, not {name!r}.")
    return NAMES.index(name)


@kernel
def _mix(
    logs: Array,
    probabilities: Array,
    trends: Array,
    usual: Array,
    gain: Array,
    variance: Array,
    hidden: Array,
    net: Array,
    pay: Array,
    found: Array,
) -> None:
    """Fill `found` (trace, 10, time) with the arrays of `Reservoir`, in their order.

    The indices are k for the class, e the elastic value, p the rock property and t the time.
    """
    count = logs.shape[2]
    departure = np.empty((3, count), np.float32)
    own = np.empty((3, count), np.float32)
    sums = np.empty((10, count))
    for trace in range(len(logs)):
        departure[:] = logs[trace]
        sums[:] = 0
        for k in range(len(trends)):
            for e in range(3):
                for t in range(count):
                    departure[e, t] -= probabilities[trace, k, t] * trends[k, e, t]
        for k in range(len(trends)):
            chance = probabilities[trace, k]
            for p in range(3):
                slope = gain[k, p]
                for t in range(count):
                    change = slope[0, t] * departure[0, t] + slope[1, t] * departure[1, t]
                    unclipped = usual[k, p, t] + change + slope[2, t] * departure[2, t]
                    value = min(max(unclipped, 0.0), 1.0)
                    own[p, t] = value
                    sums[p, t] += chance[t] * value
                    sums[3 + p, t] += chance[t] * (value**2 + variance[k, p, t] + hidden[k, p])
            for t in range(count):
                pores = own[0, t]
                share = 1 - own[2, t]
                weight = pay[k] * chance[t]
                fill = pores * share
                error = share**2 * variance[k, 0, t] + pores**2 * variance[k, 2, t]
                sums[6, t] += net[k] * chance[t]
                sums[7, t] += weight
                sums[8, t] += weight * fill
                sums[9, t] += weight * (fill**2 + error)
        for t in range(count):
            # The probabilities sum to one only to rounding, which would swamp a small variance.
            total = 1e-30
            for k in range(len(trends)):
                total += probabilities[trace, k, t]
            for p in range(3):
                mean = sums[p, t] / total
                found[trace, p, t] = mean
                found[trace, 3 + p, t] = np.sqrt(max(sums[3 + p, t] / total - mean**2, 0.0))
            fill = sums[8, t] / max(sums[7, t], 1e-30)
            found[trace, 6, t], found[trace, 7, t] = sums[6, t], sums[7, t]
            found[trace, 8, t] = fill
            found[trace, 9, t] = np.sqrt(max(sums[9, t] / max(sums[7, t], 1e-30) - fill**2, 0.0))
