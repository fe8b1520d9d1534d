"""What a class's name says: its rock, its fluid, and what is usual for such rock."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from avokit.core.errors import InputError
from avokit.rockphysics import MINERALS, Mineral

DEFAULT_CLASSES = ("shale", "brine_sand", "gas_sand")
PAY_SATURATION = 0.25  # of water, where nothing else gives it
TIGHT_POROSITY = 0.12  # below it, a rock is a solid with pores more than a pack of grains


class Family(NamedTuple):
    """A lithology's usual values; the porosity trends are Sclater and Christie's (1980)."""

    name: str
    words: str  # a pattern for the names of its rocks
    clay: float
    critical_porosity: float
    surface_porosity: float
    rate_per_km: float
    grain: str = "quartz"


SHALE = Family(
    name="shale",
    words="shale|clay|mud|marl",
    clay=0.7,
    critical_porosity=0.6,
    surface_porosity=0.63,
    rate_per_km=0.51,
)
SAND = Family(
    name="sand",
    words="sand|silt",
    clay=0.1,
    critical_porosity=0.4,
    surface_porosity=0.49,
    rate_per_km=0.27,
)
CARBONATE = Family(
    name="carbonate",
    words="carbonate|lime|chalk|dolo|calcite",
    clay=0.05,
    critical_porosity=0.6,
    surface_porosity=0.7,
    rate_per_km=0.71,
    grain="calcite",
)
OTHER = SAND._replace(name="other")


def rock_of(name: str) -> str:
    """Return the rock of a class: "sand" for "gas_sand", and "shale" for "shale"."""
    return re.sub("^(brine|oil|gas)_(?=.)", "", name)


def hydrocarbon_of(name: str) -> str | None:
    """Return "oil" or "gas" if the name of a class starts so."""
    return name[:3] if re.match("(oil|gas)_.", name) else None


def usual_hydrocarbon(classes: Sequence[str]) -> str:
    """Return what pay is taken to hold: "oil" if the classes name only oil, and else "gas"."""
    return "oil" if set(map(hydrocarbon_of, classes)) - {None} == {"oil"} else "gas"


def family_of(rock: str) -> Family:
    """Return the family of a rock by the last lithology in its name: "sandy_shale" is a shale."""
    for word in reversed(re.split("[_-]", rock.lower())):
        for family in (SHALE, SAND, CARBONATE):
            if re.match(family.words, word):
                return family
    return OTHER


def usual_grain(rock: str) -> Mineral:
    """Return the mineral that a rock is named after, or else its family's."""
    return MINERALS[rock if rock in MINERALS and rock != "clay" else family_of(rock).grain]


def check_names(classes: Sequence[str]) -> None:
    """Refuse class names that are repeated, or that cannot be part of a file's name."""
    distinct = {str(name).casefold() for name in classes}
    if isinstance(classes, str) or not 0 < len(distinct) == len(classes):
        raise InputError(f"The template's classes are {classes!r}. List each class once.")
    for name in classes:
        if not re.fullmatch(r"\w[\w-]{0,39}", name) or name == "unclassified":
            raise InputError(
                f"A class cannot be named {name!r}. Use up to 40 letters, digits, _ and -, as in "
                '"gas_sand".'
            )
