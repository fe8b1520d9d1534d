"""What `avokit template` does with its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from avokit.commands.template.summary import describe_template, save_plot
from avokit.core.errors import InputError
from avokit.core.well import ROLE_UNITS, Well
from avokit.io.guards import file_errors, protect_inputs
from avokit.io.text.toml import Schema, read_toml, validate
from avokit.io.wells.well import read_well
from avokit.templates.logs import AnyWell
from avokit.wells.intervals import window_depths
from avokit.workflow.inputs.template import Interval, make_template, with_wells_surface
from avokit.workflow.job import schema
from avokit.workflow.job.file import change, input_files, read_job
from avokit.workflow.job.template_file import write_template


@dataclass(frozen=True)
class LogOptions:
    """How to read log files: see `read_well`."""

    curves: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    kb_m: float | None = None


class _Options(Schema):
    template: schema.Template


def run_template(
    files: Sequence[Path],
    settings: Mapping[str, Any],
    output: Path,
    reading: LogOptions,
    colour: str = "class",
    plot_depth_m: float | None = None,
) -> str:
    """Make a template, save it and its plot, and return its description.

    `files` are a job, or logs, or a saved template with or without either. `settings` are keys of
    [template]. A saved template is plotted and scored, and not written again.
    """
    tables = [path for path in files if path.suffix.lower() == ".toml"]
    saved = [path for path in tables if "rocks" in read_toml(path) or "format" in read_toml(path)]
    jobs = [p for p in tables if p not in saved]
    logs = [p for p in files if p not in tables]
    if len(saved) > 1 or len(jobs) > 1 or (jobs and (logs or reading != LogOptions())):
        raise InputError(
            "Give one job or some log files, and at most one template. A job says itself how its "
            "wells are read."
        )
    changes = {f"template.{key}": value for key, value in settings.items()}
    changes |= {"template.file": saved[0].absolute()} if saved else {}
    label = None if colour in ("class", "depth", *ROLE_UNITS) else colour
    if jobs:
        table, wells, interval_m, read = _from_job(jobs[0], changes, bool(saved))
    else:
        table = _from_options(changes, bool(logs))
        read = []
        wells = [_read(path, reading) for path in logs]
        interval_m = table.interval_m
    picture = output.with_suffix(".png")
    targets = [picture] if table.file else [output, picture]
    _prepare_output(output, targets, [*files, *read])
    template = make_template(table, wells, interval_m)
    text = describe_template(template, wells, interval_m)
    if label:
        wells = _coloured(logs, reading, label)
        colour = "facies"
    save_plot(picture, template, wells, colour, plot_depth_m, label)
    if not table.file:
        write_template(output, template)
    return f"{text}\n\nWrote {' and '.join(map(str, targets))}"


def _from_job(
    path: Path, changes: Mapping[str, Any], replaced: bool
) -> tuple[schema.Template, Sequence[AnyWell], Interval | None, list[Path]]:
    """Take the wells as a run does: tied to their checkshots, and near the inversion's window."""
    from avokit.workflow.inputs.survey import read_inputs

    job = read_job(path, {"template": {}, **changes} if replaced else changes)
    inputs = read_inputs(job)
    table = with_wells_surface(job.template or schema.Template(), inputs.wells)
    interval_m = table.interval_m or window_depths(inputs.timed, inputs.window)
    return table, inputs.timed, interval_m, [file for _, file in input_files(job)]


def _from_options(changes: Mapping[str, Any], has_logs: bool) -> schema.Template:
    if not has_logs and not {"template.file", "template.depth_m"} & set(changes):
        raise InputError(
            "Give log files or a job to calibrate on, or --depth-m to build a template without."
        )
    tables: dict[str, Any] = {"template": {}}
    for key, value in changes.items():
        change(tables, key, value)
    return validate(_Options, tables, "The options").template


def _read(path: Path, reading: LogOptions) -> Well:
    return read_well(path, curves=reading.curves, units=reading.units, kb_m=reading.kb_m)


def _coloured(paths: Sequence[Path], reading: LogOptions, mnemonic: str) -> list[Well]:
    """Return the wells with the named curve in the "facies" role, which takes values as written."""
    if not paths:
        raise InputError(
            f"The plot cannot be coloured by {mnemonic!r}. Use class, depth, "
            f"{', '.join(ROLE_UNITS)}, or with log files the mnemonic of any curve."
        )
    wells = []
    other = replace(reading, curves={**reading.curves, "facies": mnemonic})
    for path in paths:
        well = _read(path, reading)
        values = _read(path, other).logs.curves["facies"]
        logs = replace(well.logs, curves={**well.logs.curves, "facies": values})
        wells.append(replace(well, logs=logs))
    return wells


def _prepare_output(output: Path, targets: Sequence[Path], inputs: Sequence[Path]) -> None:
    if output.suffix.lower() != ".toml":
        raise InputError(f"The output is {output}. Name a file that ends in .toml.")
    protect_inputs(targets, inputs, "Choose another --output.")
    if output in targets and output.is_file() and "format" not in read_toml(output):
        raise InputError(f"{output} exists and is not a template. Choose another --output.")
    with file_errors(f"{output.parent} cannot be made"):
        output.parent.mkdir(parents=True, exist_ok=True)
