"""A template from stated physical parameters, with no wells."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics import Mineral, quiet
from avokit.templates.fluids import Fluids
from avokit.templates.frames import FrameChoice, frame_fit, usual_models
from avokit.templates.kinds import (
    DEFAULT_CLASSES,
    OTHER,
    PAY_SATURATION,
    SHALE,
    check_names,
    family_of,
    hydrocarbon_of,
    rock_of,
    usual_hydrocarbon,
)
from avokit.templates.labels import Labelling, clean_rocks
from avokit.templates.rocks import Burial, Compaction, Rock
from avokit.templates.rounding import rounded
from avokit.templates.scatter import sensitivity
from avokit.templates.setting import Setting, check_keys
from avokit.templates.template import RockClass, Template

USUAL_BED_MS = 12.0  # an assumption: about 15 to 20 m of rock
_ASSUMED_SHARES = {"shale": 0.6, "other": 0.3, "pay": 0.05}  # scaled later to sum to one

# By how much a model that no log has checked may miss ln AI, ln Vp/Vs and ln density.
_MODEL_ERROR = np.diag([0.06, 0.05, 0.015]) ** 2


@quiet()
def build_template(
    depth_m: float,
    classes: Sequence[str] = DEFAULT_CLASSES,
    *,
    porosity: Mapping[str, float] | None = None,
    clay: Mapping[str, float] | None = None,
    water_saturation: float = PAY_SATURATION,
    burial: Burial | None = None,
    fluids: Fluids | None = None,
    minerals: Mapping[str, Mineral] | None = None,
    frames: Mapping[str, FrameChoice] | None = None,
) -> Template:
    """Build a template from stated physical parameters, where there are no wells to calibrate on.

    Each class's scatter is widened by the error to be expected of a model that no log has checked.

    Parameters
    ----------
    depth_m
        The TVDSS of the target.
    porosity, clay
        Total porosity at that depth, and clay as a share of the solid, by rock ("sand").
        By default they are those of normally compacted rock (Sclater and Christie, 1980).
    water_saturation
        Of the classes that hold oil or gas.
    classes, burial, fluids, minerals, frames
        As for `calibrate_template`. Frames are friable, or in carbonate a differential medium.

    Returns
    -------
    Template

    Examples
    --------
    >>> import avokit
    >>> import numpy as np
    >>> template = avokit.build_template(2000, porosity={"sand": 0.27})
    >>> for name in template.class_names:
    ...     ai, vpvs, density = np.exp(template.log_elastic(name, depth_m=2000))
    ...     print(f"{name}: AI {ai:.0f}, Vp/Vs {vpvs:.2f}, density {density:.2f}")
    shale: AI 5523, Vp/Vs 2.31, density 2.31
    brine_sand: AI 6018, Vp/Vs 1.94, density 2.21
    gas_sand: AI 4444, Vp/Vs 1.49, density 2.04
    """
    check_names(classes)
    setting = Setting(classes, burial or Burial(), fluids or Fluids(), minerals or {}, frames or {})
    porosity = porosity or {}
    clay = clay or {}
    check_keys("porosity", porosity, setting.rocks)
    check_keys("clay", clay, setting.rocks)
    if not 0 < depth_m - setting.burial.surface_m < 12_000:
        raise InputError(
            f"The template's depth_m is {depth_m:g}. Give the target's TVDSS in m, below the sea "
            f"bed or ground at {setting.burial.surface_m:g} m."
        )
    rocks = {
        name: stated_rock(name, depth_m, setting, porosity.get(name), clay.get(name))
        for name in setting.rocks
    }
    kinds = [
        stated_class(name, rocks[rock_of(name)], setting, water_saturation) for name in classes
    ]
    total = sum(kind.proportion for kind in kinds)
    kinds = [replace(kind, proportion=kind.proportion / total) for kind in kinds]

    template = Template(
        rocks=rocks,
        classes=tuple(kinds),
        bed_ms=USUAL_BED_MS,
        burial=setting.burial,
        fluids=setting.fluids,
        labelling=Labelling(hydrocarbon=usual_hydrocarbon(classes), clean=clean_rocks(classes)),
    )
    return rounded(template)


def stated_rock(
    name: str,
    depth_m: float,
    setting: Setting,
    porosity: float | None = None,
    clay: float | None = None,
) -> Rock:
    """Return a rock with the stated porosity and clay, and otherwise usual for its family."""
    family = family_of(name)
    if family is OTHER and porosity is None:
        raise InputError(
            f"Nothing is known of the rock {name!r}. State its porosity and its mineral, or use "
            "classes such as shale, brine_sand, oil_sand, gas_sand and carbonate."
        )
    buried_km = (depth_m - setting.burial.surface_m) / 1000
    usual = family.surface_porosity * np.exp(-family.rate_per_km * buried_km)
    choice = setting.frames.get(name, usual_models(family, porosity=1)[0])
    frame = frame_fit(choice, family, greatest_porosity=0).frame
    trend = Compaction(float(usual if porosity is None else porosity), depth_m, family.rate_per_km)
    rock = Rock(frame, trend, family.clay if clay is None else clay, *setting.solids(name))
    rock = rock.within_range()
    if porosity is not None:
        rock.check_porosity(name)
    within_limits = replace(rock.compaction, porosity=float(rock.compaction(depth_m)))
    return replace(rock, compaction=within_limits)


def stated_class(
    name: str, rock: Rock, setting: Setting, water: float = PAY_SATURATION
) -> RockClass:
    """Return a class with no correction; shale is the commonest, and pay the rarest."""
    pay = hydrocarbon_of(name)
    water = water if pay else 1.0
    is_shale = family_of(rock_of(name)) is SHALE
    share = _ASSUMED_SHARES["pay" if pay else "shale" if is_shale else "other"]
    kind = RockClass(name, rock_of(name), share, np.eye(3), hydrocarbon=pay, water_saturation=water)
    return replace(kind, covariance=stated_covariance(rock, kind, setting.burial, setting.fluids))


def stated_covariance(rock: Rock, kind: RockClass, burial: Burial, fluids: Fluids) -> Array:
    """Return the customary scatter between beds, plus the error of an unchecked model."""
    depth = rock.compaction.depth_m
    fluid = fluids.mixed(kind.hydrocarbon, kind.water_saturation, burial, depth)
    slopes = sensitivity(rock, fluid, float(burial.pressure_mpa(depth)))
    return slopes @ slopes.T + _MODEL_ERROR
