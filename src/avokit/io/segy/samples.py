"""Reading the samples of chosen traces in bulk."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import segyio

from avokit.core.arrays import Array
from avokit.io.segy.formats import FORMATS, decode
from avokit.io.segy.layout import Layout

BLOCK_BYTES = 1 << 19  # small enough to stay in the processor's cache between passes

_LONGEST_SKIP = 4  # traces; reading across a shorter gap is cheaper than another call

RunReader = Callable[[int, int, slice], Array]  # first trace, trace count, samples


def read_blocks(
    layout: Layout, traces: Array, samples: slice, through_segyio: bool
) -> Iterator[tuple[Array, Array]]:
    """Yield places in `traces` and the samples (trace, time) of those traces, in file order."""
    if not len(traces):
        return
    order = np.argsort(traces, kind="stable")
    ascending = traces[order].astype(np.int64)
    block = ascending // max(BLOCK_BYTES // layout.record_bytes, 1)
    breaks = np.flatnonzero((np.diff(ascending) > _LONGEST_SKIP) | (np.diff(block) > 0)) + 1
    with (_segyio_reader if through_segyio else _direct_reader)(layout) as read:
        for start, stop in pairwise([0, *breaks.tolist(), len(order)]):
            first = int(ascending[start])
            last = int(ascending[stop - 1])
            values = read(first, last + 1 - first, samples)
            if len(values) > stop - start:
                values = values[ascending[start:stop] - first]
            yield order[start:stop], values


def segyio_agrees(layout: Layout, traces: Array, raw: Array) -> bool:
    """Return whether segyio finds the same values in `traces` as their bytes, `raw`, hold.

    It cannot open some layouts of revision 2, cannot be told the sample format, and gets
    unnormalised IBM floats wrong.
    """
    if layout.relabelled or layout.header_bytes != 240 or FORMATS[layout.sample_format].size == 3:
        return False
    expected = decode(raw, layout.sample_format, layout.order)
    try:
        with _open_segyio(layout) as file:
            if (file.tracecount, len(file.samples)) != (layout.traces, layout.samples):
                return False
            found = np.array([file.trace.raw[trace] for trace in traces.tolist()], np.float32)
    except (RuntimeError, OSError, ValueError, IndexError):
        return False
    return np.array_equal(found, expected, equal_nan=True)


def _open_segyio(layout: Layout) -> segyio.SegyFile:
    opener = segyio.su.open if layout.is_su else segyio.open
    endian = "big" if layout.order == ">" else "little"
    return opener(str(layout.path), ignore_geometry=True, endian=endian)


@contextmanager
def _segyio_reader(layout: Layout) -> Iterator[RunReader]:
    with layout.open(), _open_segyio(layout) as file:
        raw = file.trace.raw
        yield lambda first, count, samples: raw[first : first + count][:, samples]


@contextmanager
def _direct_reader(layout: Layout) -> Iterator[RunReader]:
    size = FORMATS[layout.sample_format].size

    def read(first: int, count: int, samples: slice) -> Array:
        raw = layout.read_records(file, first, count)[:, layout.header_bytes :]
        wanted = raw[:, samples.start * size : samples.stop * size]
        return decode(wanted, layout.sample_format, layout.order)

    with layout.open() as file:
        yield read
