"""How a line of a table splits into cells, and how a cell spells a number."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from avokit.core.arrays import Array
from avokit.core.units import is_unit

Splitter = Callable[[str], list[str]]

NULL_VALUES = (-999.25, -999, -999.99, -9999, -9999.25, -9999.99, -99999, -999999, -32767, -32768)
HUGE = 1e20  # values this large are nulls, such as those of OpendTect and Landmark

_NULL_WORD = re.compile(
    r"|-+|\*+|\?|\.|[-+]?(nan|inf|ind)|na|n/a|n\.a\.|<na>|\(?null\)?|\\n|none|undef(ined)?|err"
    r"|missing|#n/a|#[a-z/0]+[!?]|-?1\.#[a-z]+0*",
    re.I,
)
_NUMBER = re.compile(r"[-+]?(\d+|\d{1,3}([ ',.]\d{3})+|(?=[.,]\d))([.,]\d*)?([ed][-+]?\d+)?", re.I)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_TWO_NUMBERS = re.compile(r"[-+\d.,eE]*\d\s+[-+]?\.?\d[-+\d.,eE\s]*")


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def looks_numeric(cell: str) -> bool:
    """Return whether a cell is meant as a number, though it may have its unit typed beside it."""
    typed = re.fullmatch(r"[-+]?[\d.,]+\s*(\D.{0,7})", cell)
    return is_number(cell) or (typed is not None and is_unit(typed[1]))


def is_null(cell: str) -> bool:
    """Return whether a cell is empty, or a word for a missing value."""
    return _NULL_WORD.fullmatch(cell) is not None


def without_nulls(values: Array, *more: float) -> Array:
    """Return `values` with NaN for the numbers that stand for a missing value."""
    return np.where(np.isin(values, NULL_VALUES + more) | (np.abs(values) >= HUGE), np.nan, values)


def decimal_mark(cells: Sequence[str]) -> str | None:
    """Return the decimal marks that the cells prove, if any: "1,5" proves one, "1,500" does not."""
    marks = set()
    for cell in filter(is_number, cells):
        mark = cell[max(cell.rfind("."), cell.rfind(","))]
        if mark in ".," and cell.count(mark) == 1 and not _GROUPED[mark].fullmatch(cell):
            marks.add(mark)
    return "".join(sorted(marks)) or None


def to_number(cell: str, decimal: str | None) -> float:
    """Return a cell's value, or raise a ValueError that says why it has none."""
    if not is_number(cell):
        if is_null(cell):
            return np.nan
        raise ValueError("is not a number. Correct it, or leave the cell empty")
    plain = re.sub("[ ']", "", cell).lower().replace("d", "e")
    mark = plain[max(plain.rfind("."), plain.rfind(","))]
    if mark not in ".,":
        return float(plain)
    grouping = plain.count(mark) > 1
    if _GROUPED[mark].fullmatch(plain):
        if decimal == ",." or (decimal is None and mark == ","):
            raise ValueError(
                "may hold a decimal mark or a thousands separator. "
                "Save the file with decimal points and no separators"
            )
        grouping = decimal not in (None, mark)
    if grouping and not re.fullmatch(rf"[-+]?\d{{1,3}}(\{mark}\d{{3}})+", plain):
        raise ValueError("is not a number. Correct it, or leave the cell empty")
    whole, _, fraction = (plain, "", "") if grouping else plain.rpartition(mark)
    return float(f"{re.sub('[.,]', '', whole)}.{fraction}")


def split_words(line: str) -> list[str]:
    """Split at white space, keeping quoted names whole."""
    if '"' not in line:
        return line.split()
    return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)]


def split_wide(line: str) -> list[str]:
    """Split at tabs and at two or more spaces."""
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def split_names(line: str) -> list[str]:
    """Split at white space, but keep neighbouring words together as one name."""
    cells: list[str] = []
    for word in split_words(line):
        if cells and not any(is_number(x) or is_null(x) for x in (word, cells[-1])):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def split_at(delimiter: str) -> Splitter:
    """Return the splitter of a delimited file."""

    def split(line: str) -> list[str]:
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(delimiter)
        return [cell.strip().strip("'") for cell in cells]

    return split


def choose_splitter(sample: Sequence[str]) -> tuple[Splitter, str | None]:
    """Return the splitter that suits sample lines, and its delimiter (None for white space)."""
    for delimiter in ";|\t,":
        split = split_at(delimiter)
        rows = _data_like([split(line) for line in sample if delimiter in line.strip(" ")])
        if not rows or 2 * len(rows) < len(_data_like([_any_cells(line) for line in sample])):
            continue
        joined = [cell for row in rows for cell in row if _TWO_NUMBERS.fullmatch(cell)]
        if delimiter == "," and joined and not any('"' in line for line in sample):
            continue  # decimal commas between spaces
        if delimiter == "\t" and not all(map(is_number, joined)):
            continue  # tabs mixed with spaces
        if delimiter == "\t" and _regularity(sample, split_wide) > _regularity(sample, split):
            return split_wide, None  # tabs that only align
        return split, delimiter
    return max((split_words, split_wide, split_names), key=lambda s: _regularity(sample, s)), None


def _any_cells(line: str) -> list[str]:
    return re.split(r'[\s;|,"]+', line)


def _data_like(rows: list[list[str]]) -> list[list[str]]:
    return [row for row in rows if any(map(is_number, row))]


def _regularity(sample: Sequence[str], split: Splitter) -> tuple[int, bool]:
    """Score a splitter: how many lines it gives one shape, then whether a header has that width."""
    shapes = Counter(
        (len(row), max(i for i, cell in enumerate(row) if is_number(cell) or is_null(cell)))
        for row in _data_like([split(line) for line in sample])
        if len(row) > 1 and not any(map(_TWO_NUMBERS.fullmatch, row))
    )
    if not shapes:
        return 0, False
    (width, _), count = shapes.most_common(1)[0]
    words = [split_words(re.sub(r"[(\[].*?[)\]]", "", line)) for line in sample[:10]]
    return count, any(len(row) == width and not any(map(is_number, row)) for row in words)
