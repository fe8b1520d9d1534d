"""The cubes that a job writes only on request, and the stacks' intercept and gradient."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from avokit.conditioning.stacking import intercept_and_gradient
from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.grid import Region
from avokit.core.seismic import StackSource
from avokit.inversion.attributes import ATTRIBUTES
from avokit.inversion.result import Inversion
from avokit.workflow.job.schema import Job
from avokit.workflow.output.names import file_names

Labels = dict[str, tuple[str, str]]  # published name to property and unit


@dataclass(frozen=True)
class Extras:
    """What is asked for. `labels` and `values` go through the cubes in the same order."""

    cubes: Sequence[str]
    realisations: int
    seed: int

    @classmethod
    def of(cls, job: Job) -> "Extras":
        """Return a job's requests."""
        return cls(
            tuple(dict.fromkeys(job.output.cubes)), job.inversion.realisations, job.inversion.seed
        )

    def bytes_per_bin(self, stacks: StackSource) -> int:
        """Return the memory that making them takes, beyond the inversion's."""
        return 48 * len(stacks.names) * stacks.time.count if self.cubes or self.realisations else 0

    def labels(self, stack_names: Sequence[str]) -> Labels:
        """Return the name, property and unit of each cube."""
        labels: Labels = {}
        for kind in self.cubes:
            if kind in ATTRIBUTES:
                labels[kind] = ATTRIBUTES[kind][:2]
            elif kind == "resolution":
                labels |= {
                    f"{p}_resolution": (f"{LABELS[p]}: share owed to the seismic", "fraction")
                    for p in PROPERTIES
                }
            elif kind in ("intercept", "gradient"):
                labels[kind] = f"AVO {kind} of the stacks", "amplitude"
            else:
                for name, stem in zip(stack_names, file_names(stack_names), strict=True):
                    labels[f"{kind}/{stem}"] = f"{kind.capitalize()} of stack {name}", "amplitude"
        for number in range(1, self.realisations + 1):
            for p in PROPERTIES:
                labels[f"realisations/{p}_{number}"] = (
                    f"{LABELS[p]}, realisation {number} of seed {self.seed}",
                    UNITS[p],
                )
        return labels

    def values(self, result: Inversion, source: StackSource, region: Region) -> Iterator[Array]:
        """Yield each cube's values in `region`, which `result` covers."""
        for kind in self.cubes:
            if kind in ATTRIBUTES:
                yield result.cube(kind).values
            elif kind == "resolution":
                yield from (result.resolution(name).values for name in PROPERTIES)
            elif kind in ("intercept", "gradient"):
                yield intercept_and_gradient(source.read(region).crop(result.time))[
                    kind == "gradient"
                ].values
            else:
                stacks = source.read(region)
                traces = result.synthetics(stacks).amplitude
                if kind == "residuals":
                    traces = stacks.crop(result.time).amplitude - traces
                yield from traces.transpose(2, 0, 1, 3)
        for number in range(1, self.realisations + 1):
            drawn = result.realisation(number, self.seed)
            yield from (drawn.cube(name).values for name in PROPERTIES)
