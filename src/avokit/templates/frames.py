"""The dry frames that a rock may have, and which of their parameters calibration may change."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from avokit.core.errors import InputError
from avokit.rockphysics import FRAMES, Frame
from avokit.templates.kinds import CARBONATE, OTHER, SAND, TIGHT_POROSITY, Family

_CONTACTS = 3.0, 15.0  # per grain: from barely stable to more than any pack of grains has
_SLIP = 0.1, 1.0  # the shear factor; 1 is no slip
_ASPECT = 0.01, 0.9  # from cracks to nearly spheres

# The parameters that calibration fits in each frame, with their bounds.
_FREE: Mapping[str, Mapping[str, tuple[float, float]]] = {
    "friable": {"coordination": _CONTACTS, "shear_factor": _SLIP},
    "stiff": {"coordination": _CONTACTS, "shear_factor": _SLIP},
    "contact_cement": {"coordination": _CONTACTS, "shear_factor": _SLIP},
    "constant_cement": {"cement_fraction": (0.0005, 0.1), "shear_factor": _SLIP},
    "filled_cement": {"cement_share": (0.002, 0.25)},
    "kuster_toksoz": {"aspect_ratio": _ASPECT},
    "self_consistent": {"aspect_ratio": _ASPECT},
    "differential_medium": {"aspect_ratios": _ASPECT},
    "xu_white": {"sand_aspect_ratio": (0.03, 0.5), "clay_aspect_ratio": (0.01, 0.3)},
    "carbonate_line": {"stiffness_fraction": (0.05, 1.0)},
}


@dataclass(frozen=True)
class FrameFit:
    """A dry frame, and which of its parameters `calibrate_template` may fit.

    Attributes
    ----------
    frame
        A dataclass whose fields are its parameters; with nothing free, any `rockphysics.Frame`.
    free
        The lower and upper bound, both positive, of each field to fit.
    """

    frame: Frame
    free: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, (low, high) in self.free.items():
            if not hasattr(self.frame, name) or not 0 < low < high < np.inf:
                raise InputError(
                    f"Cannot fit {name!r} of {self.frame} between {low:g} and {high:g}. Name one "
                    "of the frame's fields, and give it positive bounds, the lower first."
                )


# A name in FRAMES; that name as "model" beside parameters to hold; a whole frame; or a fit.
FrameChoice = str | Mapping[str, Any] | Frame | FrameFit


def frame_name(frame: Frame) -> str | None:
    """Return a frame's name in `FRAMES`, or None for a user's own."""
    return next((name for name, kind in FRAMES.items() if type(frame) is kind), None)


def make_frame(table: Mapping[str, Any]) -> Frame:
    """Return the frame that the key "model" names, with the other keys as its parameters."""
    parameters = dict(table)
    model = parameters.pop("model", None)
    if not isinstance(model, str) or model not in FRAMES:
        raise InputError(f"There is no frame model {model!r}. Use {', '.join(FRAMES)}.")
    known = [each.name for each in fields(FRAMES[model])]
    for key, value in parameters.items():
        if key not in known:
            raise InputError(
                f"The frame {model} has no parameter {key!r}. It has {', '.join(known) or 'none'}."
            )
        several = key in ("aspect_ratios", "shares") and isinstance(value, list | tuple)
        if key != "shape" and not all(map(_is_number, value if several else [value])):
            raise InputError(f"The frame's {key} is {value!r}. Give a number.")
    return FRAMES[model](**parameters)


def frame_fit(choice: FrameChoice, family: Family, greatest_porosity: float) -> FrameFit:
    """Return the user's choice as a `FrameFit`.

    Unless it is given, the critical porosity is the family's, or 0.02 above the rock's greatest
    porosity if that is more: a frame has no moduli beyond it.
    """
    if isinstance(choice, FrameFit):
        return choice
    if not isinstance(choice, str | Mapping):
        return FrameFit(choice)
    held = {"model": choice} if isinstance(choice, str) else dict(choice)
    frame: Any = make_frame(held)
    if hasattr(frame, "critical_porosity"):
        least_critical = np.ceil(100 * greatest_porosity + 2) / 100
        critical = np.clip(least_critical, family.critical_porosity, 0.8)
        frame = make_frame({"critical_porosity": float(critical)} | held)
    free = {key: span for key, span in _FREE.get(held["model"], {}).items() if key not in held}
    if "cement_fraction" in free:
        least, most = free["cement_fraction"]
        room = frame.critical_porosity - greatest_porosity
        free["cement_fraction"] = least, float(np.clip(room, 2 * least, most))
    return FrameFit(frame, free)


def usual_models(family: Family, porosity: float) -> list[FrameChoice]:
    """Return the frames worth trying for a rock of this mean porosity, the likeliest first."""
    if family is CARBONATE:
        return ["differential_medium", "stiff"]
    if porosity < TIGHT_POROSITY or family is OTHER:
        return ["friable", "constant_cement", "differential_medium"]
    if family is SAND:
        return ["friable", "constant_cement", {"model": "constant_cement", "scheme": 1}, "stiff"]
    return ["friable", "constant_cement"]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and np.isfinite(value)
