"""Cutting traces into batches that stay in the processor's cache, and running those on threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from avokit.core.time import TimeAxis

_BATCH_SAMPLES = 45_000
_LONGEST_TRACE = 700  # longer traces are solved in windows, so their batches need not shrink


def batches(traces: int, time: TimeAxis) -> list[slice]:
    """Return slices that cover this many traces."""
    size = max(_BATCH_SAMPLES // min(time.count, _LONGEST_TRACE), 1)
    return [slice(first, first + size) for first in range(0, traces, size)]


def map_on_threads(work: Callable[[Any], Any], parts: Iterable[Any], threads: int) -> list[Any]:
    """Return the work's result for each part, in order."""
    if threads == 1:
        return list(map(work, parts))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, parts))
