"""Short descriptions of objects that hold arrays, for notebooks and the prompt."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

_LONGEST_VALUE = 70  # characters; a longer value is shown by its type or its length
_LINE = 88


def short_repr(value: Any) -> str:
    """Return a dataclass's fields with arrays shown by shape. Use as `__repr__ = short_repr`."""
    parts = [
        f"{field.name}={_brief(getattr(value, field.name))}"
        for field in fields(value)
        if field.repr and not field.name.startswith("_")
    ]
    name = type(value).__name__
    one_line = f"{name}({', '.join(parts)})"
    if len(one_line) <= _LINE:
        return one_line
    return f"{name}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        if value.size > 4:
            return f"<array {value.shape}>"
        return np.array2string(value.ravel(), precision=3, separator=", ")
    if isinstance(value, float | np.floating):
        return f"{value:.8g}"
    text = repr(value)
    if len(text) <= _LONGEST_VALUE and "\n" not in text:
        return text
    if isinstance(value, Mapping | tuple | list):
        return f"<{len(value)} items>"
    return f"<{type(value).__name__}>"
