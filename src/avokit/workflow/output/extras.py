"""The cubes that the inversion writes only on request: output.cubes, and realisations."""

from collections.abc import Iterator

from avokit.conditioning.stacking import intercept_and_gradient
from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.grid import Region
from avokit.core.seismic import StackSource
from avokit.inversion.attributes import ATTRIBUTES
from avokit.inversion.result import Inversion
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.output.names import named_files

_BYTES_PER_STACK_SAMPLE = 48  # room for a dozen arrays the size of the stacks


class Extras:
    """What a job asks for. `labels` and `values` go through the cubes in the same order."""

    def __init__(self, inputs: Inputs) -> None:
        self.kinds = tuple(dict.fromkeys(inputs.job.output.cubes))
        self.realisations = inputs.job.inversion.realisations
        self.seed = inputs.job.inversion.seed
        self.stack_names = inputs.stack_names

    def bytes_per_bin(self, stacks: StackSource) -> int:
        """Return the memory that making them takes, beyond the inversion's."""
        samples = len(stacks.names) * stacks.time.count
        return _BYTES_PER_STACK_SAMPLE * samples if self.kinds or self.realisations else 0

    def labels(self) -> dict[str, tuple[str, str]]:
        """Return the title and unit of each cube, by its name."""
        labels: dict[str, tuple[str, str]] = {}
        for kind in self.kinds:
            if kind in ATTRIBUTES:
                labels[kind] = ATTRIBUTES[kind][:2]
            elif kind == "resolution":
                for name in PROPERTIES:
                    title = f"{LABELS[name]}: share owed to the seismic"
                    labels[f"{name}_resolution"] = title, "fraction"
            elif kind in ("intercept", "gradient"):
                labels[kind] = f"AVO {kind} of the stacks", "amplitude"
            else:
                for name, file in named_files(kind + "/{}", self.stack_names).items():
                    labels[file] = f"{kind.capitalize()} of stack {name}", "amplitude"
        for number in range(1, self.realisations + 1):
            for name in PROPERTIES:
                title = f"{LABELS[name]}, realisation {number} of seed {self.seed}"
                labels[f"realisations/{name}_{number}"] = title, UNITS[name]
        return labels

    def sources(self) -> dict[str, str]:
        """Return the property or attribute that each cube shows, if it shows one."""
        sources: dict[str, str] = {kind: kind for kind in self.kinds if kind in ATTRIBUTES}
        for name in PROPERTIES:
            if "resolution" in self.kinds:
                sources[f"{name}_resolution"] = name
            for number in range(1, self.realisations + 1):
                sources[f"realisations/{name}_{number}"] = name
        return sources

    def values(self, result: Inversion, source: StackSource, region: Region) -> Iterator[Array]:
        """Yield each cube's values in `region`, which `result` covers."""
        for kind in self.kinds:
            if kind in ATTRIBUTES:
                yield result.cube(kind).values
            elif kind == "resolution":
                yield from (result.resolution(name).values for name in PROPERTIES)
            elif kind in ("intercept", "gradient"):
                intercept, gradient = intercept_and_gradient(source.read(region).crop(result.time))
                yield intercept.values if kind == "intercept" else gradient.values
            else:
                stacks = source.read(region)
                traces = result.synthetics(stacks).amplitude
                if kind == "residuals":
                    traces = stacks.crop(result.time).amplitude - traces
                yield from traces.transpose(2, 0, 1, 3)
        for number in range(1, self.realisations + 1):
            drawn = result.realisation(number, self.seed)
            yield from (drawn.cube(name).values for name in PROPERTIES)
