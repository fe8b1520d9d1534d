"""Templates as TOML files that a person can read and change."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from avokit.core.errors import InputError
from avokit.io.guards import located
from avokit.io.text.decoding import write_text
from avokit.io.text.toml import Schema, entries, read_toml, toml_key, toml_table, validate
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

FORMAT = "avokit template"
VERSION = 1

_HEADER = """\
# A rock physics template. Depths are TVDSS in m, moduli in GPa, densities in g/cm3, and the rest
# fractions. Covariances and corrections are in ln AI, ln Vp/Vs and ln density: 0.05 is about 5 %.\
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


_NamedMisfit = Annotated[_Misfit, BeforeValidator(partial(checked, _Misfit))]


class _File(Schema):
    format: str
    version: int
    bed_ms: Annotated[float, Field(gt=0)] = USUAL_BED_MS
    burial: _Burial = _Burial()
    fluids: FluidKeys = FluidKeys()
    labels: _Labels = _Labels()
    rocks: dict[str, Annotated[_Rock, BeforeValidator(partial(checked, _Rock))]]
    classes: tuple[_Class, ...]
    misfit: dict[str, _NamedMisfit] = Field(default_factory=dict)


@quiet()
def read_template(path: str | Path) -> Template:
    """Read a rock physics template from a TOML file.

    Parameters
    ----------
    path : str or Path
        A file from `write_template` or `avokit template`, which may have been edited by hand.

    Returns
    -------
    Template
        A class whose covariance the file leaves out gets the customary one for its rock.
    """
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
        burial = Burial(**given(file.burial))
        fluids = make_fluids(file.fluids)
        rocks = {name: _rock(name, table) for name, table in file.rocks.items()}
        return Template(
            rocks=rocks,
            classes=tuple(_class(table, rocks, burial, fluids) for table in file.classes),
            bed_ms=file.bed_ms,
            burial=burial,
            fluids=fluids,
            labelling=Labelling(**given(file.labels)),
            misfit={
                name: Misfit(**given(table, "covariance"), covariance=np.array(table.covariance))
                for name, table in file.misfit.items()
            },
        )


def write_template(path: str | Path, template: Template) -> None:
    """Write a rock physics template as commented TOML, which `read_template` gives back exactly.

    Parameters
    ----------
    path : str or Path
        The file, which is replaced if it exists.
    template : Template
        Its frames must be among `rockphysics.FRAMES`, since a file cannot hold your own code.

    Examples
    --------
    >>> import tempfile
    >>> import avokit
    >>> template = avokit.build_template(2000)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     avokit.write_template(f"{folder}/template.toml", template)
    ...     saved = avokit.read_template(f"{folder}/template.toml")
    >>> saved.class_names == template.class_names
    True
    """
    tables = {
        _HEADER: {"format": FORMAT, "version": VERSION, "bed_ms": template.bed_ms},
        "[burial]": template.burial,
        "[fluids]": template.fluids,
        "[labels]": template.labelling,
    }
    for name, rock in template.rocks.items():
        tables[f"[rocks.{toml_key(name)}]"] = _rock_table(name, rock)
    parts = [toml_table(heading, table, _COMMENTS) for heading, table in tables.items()]
    for kind in template.classes:
        rows = np.vstack([kind.correction.depth_m, kind.correction.values]).T
        table = entries(kind) | {"correction": rows if rows.any() else None}
        parts.append(toml_table("[[classes]]", table, _COMMENTS))
    for name, misfit in template.misfit.items():
        parts.append(toml_table(f"[misfit.{toml_key(name)}]", misfit))
    write_text(path, "\n".join(parts))


def make_fluids(table: FluidKeys) -> Fluids:
    """Return the fluids that a table of a job or a template file states."""
    keys: dict[str, Any] = {
        key: Fluid(**given(value)) if isinstance(value, Material) else value
        for key, value in given(table).items()
    }
    return Fluids(**keys)


def _rock(name: str, table: _Rock) -> Rock:
    with located(f"rocks.{name}"):
        clay = Mineral(**given(table.clay_mineral)) if table.clay_mineral else DRY_CLAY
        trend = Compaction(**given(table.compaction))
        grain = Mineral(**given(table.grain_mineral))
        rock = Rock(make_frame(table.frame), trend, table.clay, grain, clay)
        if table.compaction.limits is None:
            rock = rock.within_range()
            rock.check_porosity(name)
        return rock


def _class(table: _Class, rocks: Mapping[str, Rock], burial: Burial, fluids: Fluids) -> RockClass:
    keys = given(table, "correction")
    keys |= {key: np.array(keys[key]) for key in ("covariance", "log_covariance") if key in keys}
    lacks_saturation = table.hydrocarbon and table.water_saturation is None
    lacks_hydrocarbon = not table.hydrocarbon and table.water_saturation not in (None, 1)
    if lacks_saturation or lacks_hydrocarbon:
        raise InputError(
            f"The class {table.name} needs both a hydrocarbon and a water_saturation below 1, or "
            "neither."
        )
    if table.correction:
        depth, *values = np.array(table.correction).T
        # A change of 2 in the logarithm is a factor of 7, so larger ones are mistaken percentages.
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
    compaction = entries(rock.compaction)
    # Left out, the limits follow the frame when a person changes it.
    low, high = rock.compaction.limits
    if rock.within_range().compaction.limits == (low, high) and rock.compaction.porosity <= high:
        del compaction["limits"]
    frame = {"model": model} | entries(rock.frame)
    return entries(rock) | {"frame": frame, "compaction": compaction}
