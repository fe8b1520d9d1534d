"""Writing cubes and gathers, a tile at a time or whole in one call."""

import copy
import errno
import os
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Grid, Region
from avokit.core.seismic import Cube, Gathers
from avokit.core.time import TimeAxis
from avokit.io.segy.encoding import Encoding
from avokit.io.segy.index import exact_samples
from avokit.io.segy.layout import FILE_HEADER_BYTES, read_into

if sys.platform != "win32":
    import fcntl

# Closing any handle on a file drops all of a process's POSIX locks on it, so threads take turns.
_THREAD_LOCKS = [threading.Lock() for _ in range(64)]
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)
_BATCH_BYTES = 1 << 21  # bounds the memory that encoding takes


class CubeFile:
    """An output cube that threads or processes write, and read back, a region at a time.

    The file is SEG-Y revision 1 with one trace per live bin, sorted by inline. Every trace's
    place follows from the grid, so regions can be written in any order.

    Parameters
    ----------
    name, unit : str
        The property and its unit, for the text header.
    sample_format : {"ieee", "int16"}
        Values are rounded for "int16", and must fit.
    note : str
        A caution for the text header.

    Attributes
    ----------
    size_bytes : int
        The size of the whole file.
    """

    def __init__(
        self,
        path: str | os.PathLike,
        grid: Grid,
        time: TimeAxis,
        name: str = "",
        unit: str = "",
        sample_format: str = "ieee",
        note: str = "",
    ) -> None:
        self.path = Path(path).absolute()
        self.grid = grid
        self.time = time
        self.note = note
        self._labels = name, unit
        self._encoding = Encoding(grid, time, sample_format)
        self._lay_out(grid.live)

    def _lay_out(self, fold: Array) -> None:
        """Give each bin's `fold` traces their places in the file."""
        self._fold = fold
        largest = int(fold.max(initial=1))
        self._header = self._encoding.file_header(self.grid, *self._labels, largest, self.note)
        counts = fold.sum(axis=1)
        self._row_starts = np.cumsum(counts) - counts
        self.size_bytes = FILE_HEADER_BYTES + int(counts.sum()) * self._encoding.record.itemsize

    def create(self) -> None:
        """Write the file headers and size the file, replacing any file at the path."""
        with self.path.open("wb") as file:
            file.write(self._header)
            file.truncate(self.size_bytes)

    def with_note(self, note: str) -> "CubeFile":
        """Return the same file, to be created with a caution in its text header."""
        sample_format = self._encoding.sample_format
        return CubeFile(self.path, self.grid, self.time, *self._labels, sample_format, note)

    def piece(self, region: Region) -> Self:
        """Return the same file as seen from `region` alone, light enough to send elsewhere."""
        piece = copy.copy(self)
        piece.grid = self.grid[region]
        rows, columns = (range(n)[part] for n, part in zip(self.grid.shape, region, strict=True))
        if rows.step != 1 or columns.step != 1:
            raise ValueError("A region of an output cube cannot skip lines.")
        piece._fold = self._fold[region]
        skipped = self._fold[region[0], : columns.start].sum(axis=1)
        piece._row_starts = self._row_starts[region[0]] + skipped
        return piece

    def write(self, region: Region, values: Array) -> None:
        """Write the live traces of `region` from `values` (inline, crossline, time)."""
        piece = self.piece(region)
        expected = (*piece.grid.shape, self.time.count)
        if values.shape != expected:
            raise ValueError(f"The values have shape {values.shape}; the region has {expected}.")
        for bins, numbers in piece._batches():
            records = self._encoding.records(piece.grid, bins, numbers, values[bins])
            self._store(numbers, records)

    def read(self, region: Region, time: TimeAxis | None = None) -> Array:
        """Return float32 values (inline, crossline, time), zero in dead and unwritten bins."""
        piece = self.piece(region)
        time = time or self.time
        samples = exact_samples(self.time, time)
        values = np.zeros((*piece.grid.shape, time.count), np.float32)
        for bins, numbers in piece._batches():
            records = np.empty(len(numbers), self._encoding.record)
            with self._open("r") as file:
                for position, run in _runs(numbers, records):
                    read_into(file, position, run)
            values[bins] = records["samples"][:, samples]
        return values

    def _store(self, numbers: Array, records: Array) -> None:
        with self._open("r+") as file:
            for position, run in _runs(numbers, records):
                _write_locked(file, position, run)

    def _batches(self) -> Iterator[tuple[tuple[Array, Array], Array]]:
        """Yield the live bins, a few megabytes at a time, with their places in the file."""
        rows, columns = np.nonzero(self.grid.live)
        numbers = self._row_starts[rows] + np.cumsum(self.grid.live, axis=1)[rows, columns] - 1
        step = max(_BATCH_BYTES // self._encoding.record.itemsize, 1)
        for first in range(0, len(numbers), step):
            part = slice(first, first + step)
            yield (rows[part], columns[part]), numbers[part]

    @contextmanager
    def _open(self, mode: str) -> Iterator[FileIO]:
        with _THREAD_LOCKS[hash(self.path) % len(_THREAD_LOCKS)], FileIO(self.path, mode) as file:
            if (size := os.fstat(file.fileno()).st_size) != self.size_bytes:
                raise InputError(
                    f"{self.path} has {size:,} bytes where {self.size_bytes:,} are expected: it "
                    "is damaged or belongs to another run. Remove it and run again."
                )
            yield file


class GatherFile(CubeFile):
    """The same for gathers, with `fold` (inline, crossline) traces in each bin."""

    def __init__(
        self, path: str | os.PathLike, grid: Grid, time: TimeAxis, name: str, fold: Array
    ) -> None:
        super().__init__(path, grid, time, name, "amplitude")
        self._lay_out(fold * grid.live)

    def write_gathers(self, gathers: Gathers) -> None:
        """Write the gathers of all this file's bins, or of this piece's, without their padding."""
        present = np.isfinite(gathers.offsets) & self.grid.live[..., None]
        if not np.array_equal(present.sum(-1), self._fold):
            raise ValueError("The gathers do not have the fold that the file was laid out for.")
        per_unit = 1 if gathers.domain == "angle" else self.grid.metres_per_unit
        offsets = np.rint(gathers.offsets[present] / per_unit)
        places = np.array(np.nonzero(present))
        in_row = np.cumsum(present.reshape(len(present), -1), 1).reshape(present.shape)[present]
        numbers = self._row_starts[places[0]] + in_row - 1
        step = max(_BATCH_BYTES // self._encoding.record.itemsize, 1)
        for first in range(0, len(numbers), step):
            part = slice(first, first + step)
            where = tuple(places[:, part])
            values = gathers.amplitude[where]
            records = self._encoding.records(self.grid, where[:2], numbers[part], values)
            records["offset"] = offsets[part]
            self._store(numbers[part], records)


def _runs(numbers: Array, records: Array) -> Iterator[tuple[int, Array]]:
    """Yield the byte position and the records of each run of consecutive traces."""
    breaks = np.flatnonzero(np.diff(numbers) != 1) + 1
    for start, stop in pairwise([0, *breaks.tolist(), len(numbers)]):
        yield FILE_HEADER_BYTES + int(numbers[start]) * records.itemsize, records[start:stop]


def _write_locked(file: FileIO, position: int, records: Array) -> None:
    """Write under a lock, held until the file closes, so that NFS clients can share a page."""
    rest = records.view(np.uint8).data
    if sys.platform != "win32":
        try:
            fcntl.lockf(file, fcntl.LOCK_EX, len(rest), position)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
    file.seek(position)
    while len(rest):
        rest = rest[file.write(rest) :]


@contextmanager
def _replacing(path: str | os.PathLike) -> Iterator[Path]:
    """Yield a temporary name that becomes `path` only if all goes well."""
    path = Path(path)
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(f"{path} cannot be written. Give a file name in a folder that exists.")
    temporary = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_cube(path: str | os.PathLike, cube: Cube) -> None:
    """Write a cube's live bins as SEG-Y revision 1, in IEEE floats.

    Parameters
    ----------
    path : str or Path
        The file. It takes this name only once it is complete, replacing any file that has it.
    cube : Cube
        Its name, unit and note go in the text header, line numbers at bytes 189 and 193, and X and
        Y at bytes 181 and 185.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> import avokit
    >>> time = avokit.TimeAxis(1000, 4, 50)
    >>> cube = avokit.Cube(np.full((2, 3, 50), 2.25), avokit.Grid.regular(2, 3), time, "density")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     avokit.write_cube(f"{folder}/density.sgy", cube)
    ...     saved = avokit.read_cube(f"{folder}/density.sgy")
    >>> saved.name, saved.values.shape, saved.time.start_ms, float(saved.values.mean())
    ('density', (2, 3, 50), 1000.0, 2.25)
    """
    with _replacing(path) as temporary:
        file = CubeFile(temporary, cube.grid, cube.time, cube.name, cube.unit, note=cube.note)
        file.create()
        file.write(cube.grid.whole, cube.values)


def write_gathers(path: str | os.PathLike, gathers: Gathers) -> None:
    """Write gathers as SEG-Y revision 1, in IEEE floats and without their padding.

    Parameters
    ----------
    path : str or Path
        The file. It takes this name only once it is complete, replacing any file that has it.
    gathers : Gathers
        Byte 37 holds whole numbers, so offsets are rounded in the grid's unit, and angles must be
        whole degrees.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> import avokit
    >>> offsets = np.broadcast_to([100.0, 500.0, 900.0], (2, 2, 3))
    >>> time = avokit.TimeAxis(1000, 4, 50)
    >>> gathers = avokit.Gathers(np.ones((2, 2, 3, 50)), offsets, avokit.Grid.regular(2, 2), time)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     avokit.write_gathers(f"{folder}/gathers.sgy", gathers)
    ...     saved = avokit.read_gathers(f"{folder}/gathers.sgy")
    >>> saved.offsets[0, 0].tolist()
    [100.0, 500.0, 900.0]
    """
    present = np.isfinite(gathers.offsets) & gathers.grid.live[..., None]
    offsets = gathers.offsets[present]
    if gathers.domain == "angle" and np.any(np.abs(offsets - np.rint(offsets)) > 1e-3):
        raise InputError(f"{path}: SEG-Y holds whole degrees only. Round the gathers' angles.")
    with _replacing(path) as temporary:
        name = f"{gathers.domain} gathers"
        file = GatherFile(temporary, gathers.grid, gathers.time, name, present.sum(-1))
        file.create()
        file.write_gathers(gathers)
