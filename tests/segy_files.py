"""Small SEG-Y and SU files, built byte by byte so that they owe nothing to avokit's writer."""

import struct

import numpy as np

SHORT_FIELDS = {29, 31, 71, 89, 105, 109, 115, 117, 169, 215}
TYPES = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 16: "u1"}


def ibm_words(values):
    fraction, power = np.frexp(np.abs(values).astype(float))
    exponent = -(-power // 4)
    mantissa = np.ldexp(fraction, power - 4 * exponent + 24).astype(np.uint32)
    words = mantissa | (exponent + 64).astype(np.uint32) << 24 | np.uint32(values < 0) << 31
    return np.where(values == 0, 0, words)


def encode(values, code, order):
    if code == 1:
        return ibm_words(values).astype(order + "u4").view(np.uint8)
    if code == 7:
        words = values.astype(order + "i4").view(np.uint8).reshape(*values.shape, 4)
        return (words[..., 1:] if order == ">" else words[..., :3]).reshape(len(values), -1)
    return values.astype(order + TYPES[code]).view(np.uint8)


def write_file(path, values, fields, code=5, order=">", binary=None, su=False, texts=()):
    """Write traces (trace, time). `fields` and `binary` map byte positions to values."""
    values = np.ascontiguousarray(values)
    headers = np.zeros((len(values), 240), np.uint8)
    for byte, column in ({115: values.shape[1], 117: 4000} | fields).items():
        size = 2 if byte in SHORT_FIELDS else 4
        column = np.broadcast_to(column, len(values)).astype(f"{order}i{size}")
        headers[:, byte - 1 : byte - 1 + size] = column.view(np.uint8).reshape(-1, size)
    head = bytearray("C 1 A TEST".ljust(3200).encode("cp037") + bytes(400))
    defaults = {3217: 4000, 3221: values.shape[1], 3225: code, 3255: 1, 3505: len(texts)}
    for byte, value in (defaults | (binary or {})).items():
        struct.pack_into(order + "H", head, byte - 1, value % 65536)
    head += b"".join(text.ljust(3200).encode() for text in texts)
    records = np.hstack([headers, encode(values, code, order)])
    path.write_bytes((b"" if su else head) + records.tobytes())
    return path


def survey(inlines=(10, 11, 12), crosslines=(20, 21, 22, 23), offsets=(0,), samples=8):
    """Return traces whose values spell their place, and their fields, on a rotated 25 m grid."""
    row, column, slot = np.indices((len(inlines), len(crosslines), len(offsets))).reshape(3, -1)
    values = (1 + 4096 * row + 512 * column + 64 * slot)[:, None] + np.arange(samples)
    inline, crossline = np.array(inlines)[row], np.array(crosslines)[column]
    x, y = position(inline, crossline)
    fields = {189: inline, 193: crossline, 37: np.array(offsets)[slot]}
    return values.astype(np.float32), fields | {71: -10, 181: 10 * x, 185: 10 * y}


def position(inline, crossline):
    return 600_000 + 20 * crossline - 15 * inline, 5_000_000 + 15 * crossline + 20 * inline


def pick(values, fields, traces):
    """Return some of the traces, in the order given."""
    return values[traces], {b: np.broadcast_to(v, len(values))[traces] for b, v in fields.items()}
