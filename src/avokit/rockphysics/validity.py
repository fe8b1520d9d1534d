"""Warnings that a model is outside its range: one for each call, with a count of the samples.

Models call one another, so only the outermost call warns. Searches that probe beyond a range on
purpose run inside `quiet`.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import reduce, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_log = logging.getLogger(__name__)
_quiet: ContextVar[bool] = ContextVar("quiet", default=False)
_doubts: ContextVar[dict[str, Array] | None] = ContextVar("doubts", default=None)


@contextmanager
def quiet() -> Iterator[None]:
    """Silence range warnings in this thread, as `with quiet():` or as the decorator `@quiet()`.

    For optimisers and grid searches. Results do not change: unphysical samples are still NaN.
    """
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def reports_range(
    cause: str,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Make a model warn once of the samples that it flagged, or turned to NaN for `cause`."""

    def decorate(model: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(model)
        def reporting(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            if _quiet.get() or _doubts.get() is not None:
                return model(*args, **kwargs)
            doubts: dict[str, Array] = {}
            token = _doubts.set(doubts)
            try:
                result = model(*args, **kwargs)
            finally:
                _doubts.reset(token)
            is_method = "." in model.__qualname__
            name = type(args[0]).__name__ if is_method else model.__name__
            _warn(name, cause, result, [*args, *kwargs.values()], doubts)
            return result

        return reporting

    return decorate


def flag_doubtful(where: ArrayLike, cause: str) -> None:
    """Count samples that keep their value, but lie beyond what the model was made for."""
    doubts = _doubts.get()
    if doubts is not None and not _quiet.get() and np.any(where):
        doubts[cause] = np.asarray(where)


def positive(values: ArrayLike) -> Array:
    """Return `values` with NaN where they are not above zero."""
    values = np.asarray(values, float)
    return np.where(values > 0, values, np.nan)


def non_negative(values: ArrayLike) -> Array:
    """Return `values` with NaN where they are below zero."""
    values = np.asarray(values, float)
    return np.where(values >= 0, values, np.nan)


def check_between(name: str, value: ArrayLike, low: float, high: float = np.inf) -> None:
    """Refuse a frame's parameter unless it lies strictly between `low` and `high`."""
    values = np.asarray(value, float)
    wrong = (values <= low) | (values >= high)
    if wrong.any():
        allowed = f"above {low:g}" + (f" and below {high:g}" if np.isfinite(high) else "")
        raise InputError(f"The frame's {name} is {values[wrong][0]:g}; it must be {allowed}.")


def choose(table: Mapping[Any, _Result], key: object, what: str) -> _Result:
    """Return `table[key]`, or refuse the key and list the known ones."""
    if key not in table:
        raise InputError(f"There is no {what} {key!r}. Use {', '.join(map(repr, table))}.")
    return table[key]


def _warn(name: str, cause: str, result: Any, inputs: list[Any], doubts: dict[str, Array]) -> None:
    parts = result if isinstance(result, tuple) else _arrays(result)
    undefined = _any([np.isnan(part) for part in parts])
    findings = {f"are doubtful ({why})": where & ~undefined for why, where in doubts.items()}
    if undefined.any():
        # NaN that came in is not reported. Arguments without NaN need not broadcast.
        gaps = [np.isnan(part) for value in inputs for part in _arrays(value)]
        missing = _any([gap for gap in gaps if gap.any()])
        findings = {f"are set to NaN ({cause})": undefined & ~missing, **findings}
    counts = [
        f"{where.sum()} of {where.size} samples {what}"
        for what, where in findings.items()
        if where.any()
    ]
    if counts:
        _log.warning("Rock physics, %s: %s.", name, "; ".join(counts))


def _any(masks: list[Array]) -> Array:
    return reduce(np.logical_or, masks, np.asarray(False))


def _arrays(value: Any) -> list[Array]:
    """Return the numbers in an argument or a result, with its containers taken apart."""
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        parts = list(value.values())
    elif isinstance(value, tuple) and (
        hasattr(value, "_fields") or not all(map(np.isscalar, value))
    ):
        parts = list(value)
    elif isinstance(value, float | list | tuple) or hasattr(value, "__array__"):
        return [np.asarray(value, float)]
    else:
        parts = []
    return [array for part in parts for array in _arrays(part)]
