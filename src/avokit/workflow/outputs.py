"""The files that a job will write, known before any work."""

from collections.abc import Iterator, Sequence

from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.time import TimeAxis
from avokit.reservoir import properties as reservoir
from avokit.reservoir.maps import MAPS
from avokit.workflow.extras import Extras, Labels
from avokit.workflow.output.names import file_names
from avokit.workflow.record import Record
from avokit.workflow.reservoir import MAP_AXIS


def stack_labels(names: Sequence[str]) -> Labels:
    """Return the amplitude, fold and angle cubes of each stack in turn."""
    labels = {}
    for name, stem in zip(names, file_names(names), strict=True):
        labels[f"stacks/{stem}"] = f"Angle stack {name}", "amplitude"
        labels[f"stacks/fold/{stem}"] = f"Live fold of stack {name}", "traces"
        labels[f"stacks/angle/{stem}"] = f"Mean angle of stack {name}", "degrees"
    return labels


def background_labels() -> Labels:
    """Return the cubes of the low-frequency model."""
    return {
        f"background/{name}": (f"Background {LABELS[name]}", UNITS[name]) for name in PROPERTIES
    }


def invert_labels(record: Record) -> Labels:
    """Return the cubes that the inversion writes."""
    labels = {name: (LABELS[name], UNITS[name]) for name in PROPERTIES}
    labels |= {
        f"{name}_std": (f"{LABELS[name]} standard deviation", UNITS[name]) for name in PROPERTIES
    }
    labels |= Extras.of(record.inputs.job).labels(record.inputs.stack_names)
    if record.template:
        names = record.template.class_names
        legend = ", ".join(f"{code} {name}" for code, name in enumerate(names, 1))
        labels["facies"] = f"Facies: {legend}", "class code"
        for name, stem in zip(names, file_names(names), strict=True):
            labels[f"probability_{stem}"] = f"Probability of {name}", "fraction"
    return labels


def planned_cubes(record: Record) -> dict[str, dict[str, TimeAxis]]:
    """Return the name and samples of each cube, published or not, by stage."""
    inputs, job = record.inputs, record.inputs.job
    names = list(reservoir.LABELS) if job.reservoir or job.maps else []
    names += ["clay_from_velocity"] if job.reservoir and job.reservoir.clay_from_velocity else []
    rock = [f"reservoir/{name}{suffix}" for name in names for suffix in ("", "_std")]
    return {
        "stack": dict.fromkeys(stack_labels(inputs.stack_names), inputs.time),
        "tie": {},
        "background": dict.fromkeys(background_labels(), inputs.window),
        "invert": dict.fromkeys(invert_labels(record), inputs.window),
        "classify": dict.fromkeys(rock, inputs.window)
        | {f"maps/{number}": MAP_AXIS for number in range(len(job.maps))},
    }


def planned_names(record: Record, stages: Sequence[str]) -> Iterator[str]:
    """Yield the final name of every file that `stages` can write."""
    inputs, cubes = record.inputs, planned_cubes(record)
    for stage in stages:
        yield from (f"{name}.sgy" for name, time in cubes[stage].items() if time is not MAP_AXIS)
    if "tie" in stages:
        yield from (f"wavelets/{stem}.txt" for stem in file_names(inputs.stack_names))
    if "invert" in stages:
        yield from (f"wells/{stem}.las" for stem in file_names(w.name for w in inputs.wells))
    if "classify" in stages:
        for stem in file_names(zone.label for zone in inputs.job.maps):
            yield from (f"maps/{stem}/{name.removesuffix('_m')}.txt" for name in MAPS)
    yield from ("report.html", "summary.json")
