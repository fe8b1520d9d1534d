"""Templates as TOML files that a person can read and change."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from avokit.core.errors import InputError
from avokit.io.text.decoding import write_text
from avokit.io.text.toml import Schema, read_toml, validate
from avokit.rockphysics import Fluid, Mineral, quiet
from avokit.templates.building import USUAL_BED_MS, stated_covariance
from avokit.templates.fluids import Fluids
from avokit.templates.frames import frame_name, make_frame
from avokit.templates.labels import Labelling
from avokit.templates.rocks import DRY_CLAY, Burial, Compaction, Rock
from avokit.templates.template import Correction, Misfit, RockClass, Template
from avokit.workflow.job.file import given
from avokit.workflow.job.template_settings import (
    FluidKeys,
    Fraction,
    FrameKeys,
    Material,
    NamedSolid,
    checked,
)

FORMAT, VERSION = "avokit template", 1

_HEADER = """\
# A rock physics template. Depths are TVDSS in m, moduli in GPa, densities in g/cm3, and the rest
# fractions. Covariances and corrections are in ln AI, ln Vp/Vs and ln density: 0.05 is about 5 %.
"""
_COMMENTS = {
    "bed_ms": "the mean two-way thickness of a bed",
    "surface_m": "the sea bed or the ground",
    "gradient_mpa_per_km": "of effective pressure",
    "compaction": "total porosity at a depth, and its decay",
    "clay": "share of the solid",
    "correction": "rows of depth and what is added to the physics; delete if you change the rock",
    "covariance": "between beds; delete it for the customary one",
    "log_covariance": "between log samples",
    "logged_m": "0 if no well had this class",
}

_Row = tuple[float, float, float]
_Matrix = tuple[_Row, _Row, _Row]


class _Burial(Schema):
    surface_m: float | None = None
    gradient_mpa_per_km: float | None = None
    surface_temperature_c: float | None = None
    gradient_c_per_km: float | None = None


class _Labels(Schema):
    clay_cutoff: float | None = None
    saturation_cutoff: float | None = None
    hydrocarbon: str | None = None
    facies: dict[int, str] | None = None
    clean: tuple[str, ...] | None = None


class _Compaction(Schema):
    porosity: Fraction
    depth_m: float
    rate_per_km: Annotated[float, Field(ge=0, le=5)]
    spread: Fraction | None = None
    limits: tuple[Fraction, Fraction] | None = None


class _Rock(Schema):
    frame: FrameKeys
    compaction: _Compaction
    clay: Fraction
    grain_mineral: NamedSolid
    clay_mineral: NamedSolid | None = None


class _Class(Schema):
    name: str
    rock: str
    proportion: float
    hydrocarbon: str | None = None
    water_saturation: float | None = None
    logged_m: float | None = None
    covariance: _Matrix | None = None
    log_covariance: _Matrix | None = None
    correction: tuple[tuple[float, float, float, float], ...] = ()


class _Misfit(Schema):
    vp: float
    vs: float
    density: float
    depth_m: tuple[float, float]
    predicted: tuple[str, ...] = ()
    covariance: _Matrix


class _File(Schema):
    format: str
    version: int
    bed_ms: Annotated[float, Field(gt=0)] = USUAL_BED_MS
    burial: _Burial = _Burial()
    fluids: FluidKeys = FluidKeys()
    labels: _Labels = _Labels()
    rocks: dict[str, Annotated[_Rock, BeforeValidator(partial(checked, _Rock))]]
    classes: tuple[_Class, ...]
    misfit: dict[str, Annotated[_Misfit, BeforeValidator(partial(checked, _Misfit))]] = Field(
        default_factory=dict
    )


@quiet()
def read_template(path: str | Path) -> Template:
    """Read a template that `write_template` or a person wrote."""
    tables = read_toml(path)
    if tables.get("format") != FORMAT:
        raise InputError(
            f'{path} is not a template: it lacks the line format = "{FORMAT}". Make one with '
            "`avokit template`."
        )
    if tables.get("version", VERSION) != VERSION:
        raise InputError(
            f"{path} is a template of version {tables['version']!r}, and this avokit reads version "
            f"{VERSION}. Upgrade avokit."
        )
    file = validate(_File, tables, path)
    with located(path):
        burial, fluids = Burial(**given(file.burial)), make_fluids(file.fluids)
        rocks = {name: _rock(name, table) for name, table in file.rocks.items()}
        kinds = tuple(_class(table, rocks, burial, fluids) for table in file.classes)
        misfit = {
            name: Misfit(**given(table, "covariance"), covariance=np.array(table.covariance))
            for name, table in file.misfit.items()
        }
        labels = Labelling(**given(file.labels))
        return Template(rocks, kinds, file.bed_ms, burial, fluids, labels, misfit)


def write_template(path: str | Path, template: Template) -> None:
    """Write a template, which `read_template` gives back exactly. Its frames must be built in."""
    parts = [
        _HEADER + _lines({"format": FORMAT, "version": VERSION, "bed_ms": template.bed_ms}),
        "[burial]\n" + _lines(template.burial),
        "[fluids]\n" + _lines(template.fluids),
        "[labels]\n" + _lines(template.labelling),
    ]
    for name, rock in template.rocks.items():
        parts.append(f"[rocks.{_key(name)}]\n" + _lines(_rock_table(name, rock)))
    for kind in template.classes:
        rows = np.vstack([kind.correction.depth_m, kind.correction.values]).T
        table = _table(kind) | {"correction": rows if rows.any() else None}
        parts.append("[[classes]]\n" + _lines(table))
    for name, misfit in template.misfit.items():
        parts.append(f"[misfit.{_key(name)}]\n" + _lines(misfit, comments={}))
    write_text(path, "\n".join(parts))


def make_fluids(table: FluidKeys) -> Fluids:
    """Return the fluids that a table of a job or a template file states."""
    keys: dict[str, Any] = {
        key: Fluid(**given(value)) if isinstance(value, Material) else value
        for key, value in given(table).items()
    }
    return Fluids(**keys)


@contextmanager
def located(place: str | Path) -> Iterator[None]:
    """Put a file or a key before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _rock(name: str, table: _Rock) -> Rock:
    with located(f"rocks.{name}"):
        clay = Mineral(**given(table.clay_mineral)) if table.clay_mineral else DRY_CLAY
        trend, grain = Compaction(**given(table.compaction)), Mineral(**given(table.grain_mineral))
        rock = Rock(make_frame(table.frame), trend, table.clay, grain, clay)
        if table.compaction.limits is None:
            rock = rock.within_range()
            rock.check_porosity(name)
        return rock


def _class(table: _Class, rocks: Mapping[str, Rock], burial: Burial, fluids: Fluids) -> RockClass:
    keys = given(table, "correction")
    keys |= {key: np.array(keys[key]) for key in ("covariance", "log_covariance") if key in keys}
    if (
        table.water_saturation is None
        if table.hydrocarbon
        else table.water_saturation not in (None, 1)
    ):
        raise InputError(
            f"The class {table.name} needs both a hydrocarbon and a water_saturation below 1, or "
            "neither."
        )
    if table.correction:
        depth, *values = np.array(table.correction).T
        if (np.diff(depth) <= 0).any() or np.abs(values).max() > 2:
            raise InputError(
                f"The correction of {table.name} needs rows of increasing depth, each with three "
                "changes in the logarithm, such as 0.05 for 5 %."
            )
        keys["correction"] = Correction(depth, np.array(values))
    keys.setdefault("covariance", np.eye(3))
    kind = RockClass(**keys)
    if table.covariance is None and table.rock in rocks:
        return replace(kind, covariance=stated_covariance(rocks[table.rock], kind, burial, fluids))
    return kind


def _rock_table(name: str, rock: Rock) -> dict[str, Any]:
    if (model := frame_name(rock.frame)) is None:
        raise InputError(
            f"The frame of {name} is your own code, which a file cannot hold. Use the template "
            "from Python, or choose one of rockphysics.FRAMES."
        )
    compaction = _table(rock.compaction)
    # Left out, the limits follow the frame when a person changes it.
    low, high = rock.compaction.limits
    if rock.within_range().compaction.limits == (low, high) and rock.compaction.porosity <= high:
        del compaction["limits"]
    return _table(rock) | {"frame": {"model": model} | _table(rock.frame), "compaction": compaction}


def _table(value: Any) -> dict[Any, Any]:
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    return {key: each for key, each in value.items() if each is not None}


def _lines(table: Any, comments: Mapping[str, str] = _COMMENTS) -> str:
    lines = []
    for key, value in _table(table).items():
        first, *rest = f"{key} = {_value(value)}".split("\n")
        lines += [first + (f"  # {comments[key]}" if key in comments else ""), *rest]
    return "\n".join(lines) + "\n"


def _value(value: Any) -> str:
    """Return TOML with a matrix's row or a small table on each line, as libraries will not."""
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return "[\n" + "".join(f"    {_value(row)},\n" for row in value.tolist()) + "]"
    if is_dataclass(value) or isinstance(value, Mapping):
        pairs = (f"{_key(key)} = {_value(each)}" for key, each in _table(value).items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(np.asarray(value).tolist(), ensure_ascii=False)


def _key(key: str | int) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _value(key)
