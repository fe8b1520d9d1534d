"""Figures cut to the digits that mean something, so that a saved template is easy to read."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from avokit.templates.frames import frame_name


def rounded(value: Any) -> Any:
    """Return a template, or any part of one, to six significant digits."""
    if isinstance(value, float):
        return float(f"{value:.6g}")
    if isinstance(value, np.ndarray):
        return np.reshape([rounded(float(each)) for each in value.flat], value.shape)
    if isinstance(value, tuple):
        return tuple(map(rounded, value))
    if isinstance(value, Mapping):
        return {key: rounded(each) for key, each in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: getattr(value, each.name) for each in fields(value)}
        if "frame" in parts and frame_name(parts["frame"]) is None:
            del parts["frame"]  # a user's own is left as it is
        return replace(value, **rounded(parts))
    return value
