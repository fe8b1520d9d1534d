"""The keys of a job's [template], which `avokit template` and template files share."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from avokit.core.errors import InputError
from avokit.io.text.toml import Schema, validate

LABEL_KEYS = ("facies", "clay_cutoff", "saturation_cutoff", "hydrocarbon", "interval_m")
STATED_KEYS = ("porosity", "clay", "water_saturation")

Fraction = Annotated[float, Field(ge=0, le=1)]


class Material(Schema):
    """A fluid that is the same at every depth."""

    bulk_gpa: float
    density: float


class Solid(Schema):
    """A mineral."""

    bulk_gpa: float
    shear_gpa: float
    density: float


class FluidKeys(Schema):
    """See `Fluids`."""

    salinity: float | None = None
    gas_gravity: float | None = None
    oil_api: float | None = None
    gas_oil_ratio: float | None = None
    brine: Material | None = None
    oil: Material | None = None
    gas: Material | None = None


def checked(schema: type[Schema], value: Any) -> Any:
    """Validate a table that the user named, such as a rock, so that its faults name their keys."""
    try:
        return validate(schema, value, "") if isinstance(value, dict) else value
    except InputError as error:
        raise ValueError(" ".join(line[2:] for line in str(error).splitlines())) from error


def _mineral_by_name(value: Any) -> Any:
    from avokit.rockphysics import MINERALS

    if isinstance(value, str) and value.lower() not in MINERALS:
        raise ValueError(f"give one of {', '.join(MINERALS)}, or bulk_gpa, shear_gpa and density")
    return checked(Solid, vars(MINERALS[value.lower()]) if isinstance(value, str) else value)


NamedSolid = Annotated[Solid, BeforeValidator(_mineral_by_name)]
FrameKeys = Annotated[
    dict[str, Any],
    BeforeValidator(lambda value: {"model": value} if isinstance(value, str) else value),
]


def check_one_source(keys: set[str]) -> None:
    """Refuse keys that would be ignored: a template is read, or built, or calibrated."""
    if "file" in keys and (ignored := sorted(keys - {"file", "classes", *LABEL_KEYS})):
        raise ValueError(
            f"{', '.join(ignored)} cannot be set beside file; change that file instead"
        )
    if "depth_m" not in keys and (ignored := sorted(keys & set(STATED_KEYS))):
        raise ValueError(
            f"{', '.join(ignored)} can be stated only with depth_m, which builds a template in "
            "place of calibrating one"
        )
