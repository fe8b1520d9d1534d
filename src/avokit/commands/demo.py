"""The synthetic survey as the files that a user would be given, with a job that inverts it."""

import difflib
import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter, ValidationError

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.horizon import Horizon
from avokit.core.units import FOOT_M
from avokit.core.well import ROLE_UNITS, Well
from avokit.io.guards import file_errors
from avokit.io.segy import write_cube, write_gathers
from avokit.io.text.toml import entries, read_toml, toml_table
from avokit.io.wells.las_writer import Curve, write_las
from avokit.modelling.survey import SurveyDefinition, SyntheticSurvey, make_survey

_DEFINITION_VERSION = 1
_MANIFEST = ".avokit-demo.json"
_MANIFEST_VERSION = 1
_JOB = "job.toml"
_GATHERS = "gathers.sgy"
_VELOCITY = "velocity.sgy"
_CURVES = {
    "vp": ("DTCO", "Compressional slowness"),
    "vs": ("DTSM", "Shear slowness"),
    "density": ("RHOB", "Bulk density"),
    "gamma_ray": ("GR", "Gamma ray"),
    "neutron": ("NPHI", "Neutron porosity"),
    "resistivity": ("RT", "Deep resistivity"),
    "clay": ("VSH", "Clay fraction of the solid"),
    "porosity": ("PHIT", "Total porosity"),
    "water_saturation": ("SW", "Water saturation"),
}

_WELL_COMMENTS = {
    "kb_m": "height of the depth reference above the datum",
    "blind": "informs nothing, and is only scored",
}

_JOB_HEAD = f"""\
# A synthetic survey over a tilted fault block, with gas in its crest.
# Run it with: avokit run {_JOB}
# Paths are relative to this file. Whatever is left out has a default, from the data if possible.

[output]
directory = "out"

[seismic]
gathers = "{_GATHERS}"      # NMO-corrected
domain = "offset"            # or "angle", which needs no velocity
velocity = "{_VELOCITY}"    # on a coarser grid than the gathers
velocity_kind = "rms"        # or "interval"
inline_byte = 189
crossline_byte = 193

[trim]                       # flattens the moveout that NMO left
enabled = true

[angles]                     # the partial stacks, in degrees of incidence
range = [4, 40]
count = 6
"""

_JOB_TAIL = """\
[wavelet]                    # one per stack; its phase and scale come from the wells
method = "least_squares"

# [background]
# high_cut_hz = [6, 10]      # pass and stop; by default, where the seismic band begins

# [inversion]
# window_ms = [1400, 2000]

[template]                   # without this table there is no classification
classes = ["shale", "brine_sand", "gas_sand"]
"""


def write_demo(directory: str | Path, definition: SurveyDefinition | None = None) -> Path:
    """Write a synthetic survey into `directory`, and return the path of its job file.

    A file is replaced only if an earlier call wrote it and it has not been changed since.
    """
    directory = Path(directory)
    with file_errors(f"The demo cannot be written to {directory}", "Choose another folder."):
        directory.mkdir(parents=True, exist_ok=True)
        replaceable = _read_manifest(directory)
        # Before the long work.
        _check_replaceable(directory, [_JOB, _GATHERS, _VELOCITY], replaceable)
        with tempfile.TemporaryDirectory(prefix=".avokit-", dir=directory) as name:
            _write_survey(Path(name), make_survey(definition))
            _move_in(Path(name), directory, replaceable)
    return directory / _JOB


def read_survey_definition(path: str | Path) -> SurveyDefinition:
    """Read a TOML file that holds `version = 1` and any fields of `SurveyDefinition`."""
    table = read_toml(path)
    if (version := table.pop("version", "missing")) != _DEFINITION_VERSION:
        raise InputError(
            f"{path}: the version is {version}. This avokit reads survey definitions that say "
            f"version = {_DEFINITION_VERSION}."
        )
    known = [field.name for field in fields(SurveyDefinition)]
    for key in table:
        if key not in known:
            near = difflib.get_close_matches(key, known, 1)
            remedy = f"Did you mean {near[0]}?" if near else f"The keys are {', '.join(known)}."
            raise InputError(f"{path}: {key} is not a key of a survey definition. {remedy}")
    # As JSON, strict validation takes a list for a tuple, but no text or boolean for a number.
    text = json.dumps(table, default=str)
    try:
        return TypeAdapter(SurveyDefinition).validate_json(text, strict=True)
    except ValidationError as error:
        fault = error.errors()[0]
        if not fault["loc"]:
            raise InputError(f"{path}: {fault['ctx']['error']}") from error
        key = str(fault["loc"][0])
        raise InputError(
            f"{path}: {key} = {table[key]!r} is the wrong kind of value. "
            f"Give one like {json.dumps(getattr(SurveyDefinition, key))}."
        ) from error


def _write_survey(folder: Path, survey: SyntheticSurvey) -> None:
    write_gathers(folder / _GATHERS, survey.gathers)
    write_cube(folder / _VELOCITY, survey.velocity.cube)
    tables = [_JOB_HEAD]
    if mistie_ms := survey.definition.mistie_ms:
        sense = "late" if mistie_ms > 0 else "early"
        tables.append(
            f"# The checkshots of {survey.wells[0].name} are {abs(mistie_ms):g} ms {sense}, "
            "for the tie to find."
        )
    tables += [_write_well(folder, well) for well in survey.wells]
    tables += [_write_horizon(folder, horizon) for horizon in survey.horizons]
    (folder / _JOB).write_text("\n".join([*tables, _JOB_TAIL]), encoding="utf-8")


def _write_well(folder: Path, well: Well) -> str:
    """Write a well's files, and return its table for the job."""
    files = {"logs": f"{well.name}.las"}
    _write_logs(folder / files["logs"], well)
    if shots := well.checkshots:
        files["checkshots"] = f"{well.name}_checkshots.csv"
        _write_table(folder / files["checkshots"], {"MD_m": shots.depth_m, "TWT_ms": shots.twt_ms})
    if path := well.deviation:
        files["deviation"] = f"{well.name}_deviation.csv"
        angles = {"inclination_deg": path.inclination_deg, "azimuth_deg": path.azimuth_deg}
        _write_table(folder / files["deviation"], {"MD_m": path.md_m, **angles})
    position = {"x": well.x, "y": well.y, "kb_m": well.kb_m}
    table = {"name": well.name, **files, **position, "blind": well.blind or None}
    return toml_table("[[wells]]", table, _WELL_COMMENTS)


def _write_logs(path: Path, well: Well) -> None:
    curves = []
    for role, (mnemonic, description) in _CURVES.items():
        values = well.logs.curves[role]
        unit = ROLE_UNITS[role]
        if unit == "m/s":  # sonic logs are delivered as slowness
            values = 1e6 * FOOT_M / values
            unit = "us/ft"
        curves.append(Curve(mnemonic, unit, values.round(4), description))
    write_las(path, well.name, Curve("DEPT", "m", well.logs.md_m, "Measured depth"), curves)


def _write_horizon(folder: Path, horizon: Horizon) -> str:
    """Write a horizon's picks, and return its table for the job."""
    name = f"{horizon.name}.csv"
    columns = {key: getattr(horizon, key.lower()) for key in ("inline", "crossline", "X", "Y")}
    _write_table(folder / name, entries(columns) | {"TWT_ms": horizon.twt_ms})
    return toml_table("[[horizons]]", {"name": horizon.name, "file": name})


def _write_table(path: Path, columns: Mapping[str, Array]) -> None:
    rows = np.column_stack(list(columns.values())).round(3)
    np.savetxt(path, rows, "%.12g", ",", header=",".join(columns), comments="")


def _move_in(staged: Path, directory: Path, replaceable: set[str]) -> None:
    files = sorted(staged.iterdir())
    _check_replaceable(directory, [file.name for file in files], replaceable)
    # The old files stay listed, so that an interrupted move can be run again.
    listed = sorted(replaceable | {_fingerprint(file) for file in files})
    manifest = staged / _MANIFEST
    manifest.write_text(json.dumps({"version": _MANIFEST_VERSION, "files": listed}, indent=1))
    for file in (manifest, *files):
        file.replace(directory / file.name)


def _read_manifest(directory: Path) -> set[str]:
    """Return the fingerprints of the files that earlier demos wrote here."""
    path = directory / _MANIFEST
    if not path.exists():
        return set()
    try:
        manifest = json.loads(path.read_bytes())
    except ValueError:
        manifest = None
    match manifest:
        case {"version": version, "files": list(files)} if version == _MANIFEST_VERSION:
            return set(map(str, files))
    raise InputError(f"{path} is damaged or from another version of avokit. Choose another folder.")


def _check_replaceable(directory: Path, names: Iterable[str], replaceable: set[str]) -> None:
    for path in (directory / name for name in names):
        if os.path.lexists(path) and not (path.is_file() and _fingerprint(path) in replaceable):
            raise InputError(
                f"{path} was not written by the demo, or has been changed since, and the demo "
                "would replace it. Choose another folder, or move the file away."
            )


def _fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()} {path.name}"
