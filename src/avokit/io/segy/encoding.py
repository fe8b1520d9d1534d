"""The headers of the files that avokit writes: SEG-Y revision 1, big-endian."""

import struct
import textwrap
import unicodedata
from functools import cached_property

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid
from avokit.core.time import TimeAxis
from avokit.core.units import FOOT_M
from avokit.io.segy.formats import FORMATS
from avokit.io.segy.layout import FILE_HEADER_BYTES, SIGNATURE, TRACE_HEADER_BYTES
from avokit.io.segy.timing import is_interval

_TRACE_FIELDS = {
    "number_in_line": (1, ">i4"),
    "number_in_file": (5, ">i4"),
    "cdp": (21, ">i4"),
    "identification": (29, ">i2"),
    "offset": (37, ">i4"),
    "scalar": (71, ">i2"),
    "coordinate_kind": (89, ">i2"),
    "delay": (109, ">i2"),
    "count": (115, ">u2"),
    "interval": (117, ">u2"),
    "x": (181, ">i4"),
    "y": (185, ">i4"),
    "inline": (189, ">i4"),
    "crossline": (193, ">i4"),
    "time_scalar": (215, ">i2"),
}
# Powers of ten are standard. The rest keep a late, fractional delay within its 16 bits.
_TIME_DIVISORS = (1, 10, 100, 1000, 10_000, 2, 4, 5, 8)


class Encoding:
    """The header values that all traces of an output file share."""

    def __init__(self, grid: Grid, time: TimeAxis, sample_format: str) -> None:
        """Choose the scalars, refusing what the format cannot hold exactly."""
        if sample_format not in ("ieee", "int16"):
            raise InputError(f'Cubes are written as "ieee" or "int16", not {sample_format!r}.')
        interval_us = round(time.dt_ms * 1000)
        exact = abs(interval_us - time.dt_ms * 1000) < 1e-6
        if not exact or not is_interval(interval_us) or max(interval_us, time.count) > 65535:
            raise InputError(
                f"SEG-Y cannot hold the time axis {time}. Resample it to at most 65,535 samples, "
                "a whole number of microseconds apart, from 0.05 to 32 ms."
            )
        self.in_feet = bool(np.isclose(grid.metres_per_unit, FOOT_M))
        if not self.in_feet and grid.metres_per_unit != 1:
            raise InputError("SEG-Y holds coordinates in metres or feet only. Convert the grid.")
        self.time = time
        self.sample_format = sample_format
        self.interval_us = interval_us
        self.time_divisor = _time_divisor(time.start_ms)
        self.coordinate_divisor = _coordinate_divisor(grid)

    @cached_property
    def record(self) -> np.dtype:
        """The type of one trace with its header."""
        _, kind, size = FORMATS[self.sample_format]
        samples = (TRACE_HEADER_BYTES + 1, f"({self.time.count},)>{kind}{size}")
        fields = _TRACE_FIELDS | {"samples": samples}
        formats = [form for _, form in fields.values()]
        offsets = [byte - 1 for byte, _ in fields.values()]
        return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets})

    def file_header(self, grid: Grid, name: str, unit: str, fold: int = 1, note: str = "") -> bytes:
        """Return the text and binary headers; a `fold` above one marks gathers."""
        header = bytearray(self._text(grid, name, unit, fold, note).ljust(FILE_HEADER_BYTES, b"\0"))
        binary = {
            3213: fold,  # traces per ensemble
            3217: self.interval_us,
            3221: self.time.count,
            3225: FORMATS[self.sample_format].code,
            3227: fold,  # ensemble fold
            3229: 4 if fold == 1 else 2,  # sorting: stacked, or by CDP
            3255: 2 if self.in_feet else 1,
            3501: 0x0100,  # revision 1.0
            3503: 1,  # traces of one length
        }
        for byte, value in binary.items():
            struct.pack_into(">H", header, byte - 1, value)
        return bytes(header)

    def records(self, grid: Grid, bins: tuple[Array, ...], numbers: Array, values: Array) -> Array:
        """Return traces with headers, for `bins` of `grid` and places in the file from zero."""
        records = np.zeros(len(numbers), self.record)
        records["number_in_line"] = records["number_in_file"] = numbers + 1
        records["inline"] = grid.inlines[bins[0]]
        records["crossline"] = records["cdp"] = grid.crosslines[bins[1]]
        records["identification"] = records["coordinate_kind"] = 1
        records["count"] = self.time.count
        records["interval"] = self.interval_us
        records["delay"] = round(self.time.start_ms * self.time_divisor)
        records["time_scalar"] = _scalar(self.time_divisor)
        records["scalar"] = _scalar(self.coordinate_divisor)
        if grid.x is not None and grid.y is not None:
            records["x"] = np.rint(grid.x[bins] * float(self.coordinate_divisor))
            records["y"] = np.rint(grid.y[bins] * float(self.coordinate_divisor))
        records["samples"] = _rounded_to_int16(values) if self.sample_format == "int16" else values
        return records

    def _text(self, grid: Grid, name: str, unit: str, fold: int, note: str) -> bytes:
        length_unit = "FEET" if self.in_feet else "METRES"
        cards = [
            f"{SIGNATURE}, LAYOUT 1",
            f"PROPERTY: {name}",
            f"UNIT: {unit}",
            str(grid).upper(),
            f"TWO-WAY TIME {str(self.time).upper()}, {self.time.count} SAMPLES",
            f"SAMPLE FORMAT: {self.sample_format.upper()}, BIG-ENDIAN",
            "INLINE: BYTES 189-192. CROSSLINE: BYTES 193-196",
            f"X: BYTES 181-184. Y: BYTES 185-188. SCALAR: BYTES 71-72. IN {length_unit}",
            "TIME OF THE FIRST SAMPLE: BYTES 109-110. SCALAR: BYTES 215-216",
            "ONE TRACE PER LIVE BIN, BY INLINE" if fold == 1 else "OFFSET OR ANGLE: BYTES 37-40",
        ]
        cards += [f"NOTE: {line}" for line in textwrap.wrap(note, 70, max_lines=20)]
        cards += [""] * (38 - len(cards)) + ["SEG Y REV1", "END TEXTUAL HEADER"]
        lines = (f"C{n:2} {_printable(card):76.76}" for n, card in enumerate(cards, 1))
        return "".join(lines).encode("cp500")


def _printable(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else "?" for c in letters)


def _scalar(divisor: int) -> int:
    return 1 if divisor == 1 else -divisor


def _time_divisor(start_ms: float) -> int:
    for divisor in _TIME_DIVISORS:
        stored = start_ms * divisor
        if abs(stored - round(stored)) < 1e-6 and abs(round(stored)) <= 32767:
            return divisor
    raise InputError(
        f"SEG-Y cannot hold a first sample at {start_ms:.10g} ms in its 16-bit delay. "
        "Start the window earlier, or on a whole millisecond."
    )


def _coordinate_divisor(grid: Grid) -> int:
    if grid.x is None or grid.y is None:
        return 1
    largest = np.max(np.abs([grid.x[grid.live], grid.y[grid.live]]), initial=0)
    for divisor in (100, 10, 1):
        if largest * divisor < 2**31 - 1:
            return divisor
    raise InputError(f"SEG-Y cannot hold a coordinate of {largest:g}. Check the grid's X and Y.")


def _rounded_to_int16(values: Array) -> Array:
    rounded = np.rint(values) if values.dtype.kind == "f" else values
    if rounded.size and not -32768 <= rounded.min() <= rounded.max() <= 32767:
        raise ValueError(f"Values from {values.min()} to {values.max()} do not fit in int16.")
    return rounded
