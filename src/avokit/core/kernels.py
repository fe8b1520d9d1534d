"""How hot loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba

# Reordered sums let loops vectorise; NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a loop once, cache it on disk, and let other threads run beside it."""
    options = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH}
    return numba.njit(**options)(function)  # type: ignore[call-overload]
