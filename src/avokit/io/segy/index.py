"""Which traces of a file belong to each bin."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.seismic import Domain
from avokit.core.time import TimeAxis
from avokit.io.segy.formats import UNDEFINED
from avokit.io.segy.layout import Layout
from avokit.io.segy.samples import read_blocks, segyio_agrees
from avokit.io.segy.survey import Survey

# Beyond any real survey: larger values mean that the wrong header bytes are being read.
MAX_FOLD = 20_000
MAX_OFFSET_M = 100_000

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class TraceIndex:
    """The traces of a rectangle of bins, listed bin by bin and nearest first."""

    layout: Layout
    time: TimeAxis
    through_segyio: bool
    has_undefined: bool
    first: Array  # (inline, crossline): where each bin starts in the lists below
    fold: Array  # (inline, crossline)
    traces: Array
    offsets: Array | None
    shifts: Array | None  # each trace's first sample on the time axis, where delays differ

    def select(self, bins: Any) -> "TraceIndex":
        """Return the index of the bins that a NumPy index picks."""
        fold = self.fold[bins].copy()
        first = _starts(fold)
        kept = np.repeat((self.first[bins] - first).ravel(), fold.ravel()) + np.arange(fold.sum())
        offsets, shifts = (None if a is None else a[kept] for a in (self.offsets, self.shifts))
        traces = self.traces[kept]
        return replace(self, first=first, fold=fold, traces=traces, offsets=offsets, shifts=shifts)

    def slots(self, width: int) -> Array:
        """Return each trace's place when every bin is padded to `width` traces."""
        padding = np.arange(self.fold.size) * width - self.first.ravel()
        return np.repeat(padding, self.fold.ravel()) + np.arange(len(self.traces))

    def read(self, width: int, time: TimeAxis) -> Array:
        """Return float32 samples (inline, crossline, width, time), zero where there are none."""
        window = exact_samples(self.time, time)
        values = np.zeros((self.fold.size * width, time.count), np.float32)
        slots = self.slots(width)
        for shift in [0] if self.shifts is None else np.unique(self.shifts).tolist():
            chosen = slice(None) if self.shifts is None else self.shifts == shift
            start = max(window.start, shift)
            stop = min(window.stop, shift + self.layout.samples)
            if start >= stop:
                continue
            target = values[:, start - window.start : stop - window.start]
            rows = slots[chosen]
            samples = slice(start - shift, stop - shift)
            blocks = read_blocks(self.layout, self.traces[chosen], samples, self.through_segyio)
            for places, block in blocks:
                if self.has_undefined:
                    block = np.where(np.abs(block) < UNDEFINED, block, 0)
                target[rows[places]] = block
        return values.reshape(*self.fold.shape, width, time.count)


def exact_samples(axis: TimeAxis, part: TimeAxis) -> slice:
    """Return the samples of `axis` that are exactly those of `part`."""
    samples = axis.samples_of(part)
    found = axis[samples]
    if max(abs(found.start_ms - part.start_ms), abs(found.end_ms - part.end_ms)) > 1e-3:
        raise InputError(f"The time axis {part} is not a stretch of {axis}. Resample it first.")
    return samples


def build_index(survey: Survey, domain: Domain | None) -> TraceIndex:
    """Index a cube, or gathers if `domain` is given, and log what the user should know."""
    survey.check_probe()
    time, shifts = survey.axis
    bins = survey.bins
    probe = survey.probe
    offsets = None if domain is None else _offsets(survey, domain)
    order = _cube_order(survey) if domain is None else _gather_order(survey)
    shape = survey.grid.shape
    fold = np.bincount(bins[order], minlength=shape[0] * shape[1]).astype(np.int32).reshape(shape)
    if domain is not None and not 1 < fold.max() <= MAX_FOLD:
        raise survey.error(
            f"the largest gather has {fold.max():,} trace(s) by the line numbers at "
            f"{survey.line_source}; gathers need 2 to {MAX_FOLD:,}. {survey.line_advice()}"
        )
    for note in survey.notes:
        logger.warning("%s: %s", survey.layout.path.name, note)
    has_undefined = bool(survey.columns["undefined"].any())
    return TraceIndex(
        layout=survey.layout,
        time=time,
        through_segyio=not has_undefined
        and segyio_agrees(survey.layout, probe.traces, probe.raw_samples),
        has_undefined=has_undefined,
        first=_starts(fold),
        fold=fold,
        traces=survey.columns["trace"][order],
        offsets=None if offsets is None else offsets[order],
        shifts=None if shifts is None else shifts[order],
    )


def _starts(fold: Array) -> Array:
    return np.cumsum(fold, dtype=np.int64).reshape(fold.shape) - fold


def _offsets(survey: Survey, domain: Domain) -> Array:
    """Return absolute offsets in metres, or angles in degrees."""
    source = f"the offset field (byte {survey.fields['offset'][0]})"
    values = np.abs(survey.columns["offset"].astype(np.float32))
    if np.ptp(values) == 0:
        raise survey.error(
            f"{source} is {values[0]:.0f} on every trace, so these are not gathers. "
            f"Set offset_byte to where the {domain} is, or give the file as a stack."
        )
    reach = f"{source} reaches {values.max():,.0f}"
    if domain == "angle":
        if values.max() >= 90:
            raise survey.error(
                f'{reach}, which is no angle in degrees. Set domain = "offset", or set '
                "offset_byte to where the angle is."
            )
        return values
    if values.max() * survey.metres_per_unit > MAX_OFFSET_M:
        raise survey.error(f"{reach}, which is no offset. Set offset_byte to where the offset is.")
    if values.max() < 90:
        survey.notes.append(f'{reach} and no more. If it holds angles, set domain = "angle".')
    if survey.length_unit is None:
        survey.notes.append(
            f"no length unit is declared, so offsets (up to {values.max():,.0f}) are taken as "
            'metres. Set length_unit = "m" or "ft".'
        )
    return values * np.float32(survey.metres_per_unit)


def _cube_order(survey: Survey) -> Array:
    order = np.argsort(survey.bins, kind="stable")
    repeats = np.diff(survey.bins[order]) == 0
    if repeats.any() and survey.options.duplicates not in ("first", "last"):
        offset_steps = np.diff(survey.columns["offset"][order])[repeats]
        gathers = "Their offsets differ, as in gathers, but a cube is needed here. "
        raise survey.error(
            f"{_repeated(survey, order, repeats, 'bin')}. {gathers if offset_steps.any() else ''}"
            f'{survey.line_advice()} If they are true repeats, set duplicates = "first" or "last".'
        )
    return _without_repeats(survey, order, repeats)


def _gather_order(survey: Survey) -> Array:
    signed = survey.columns["offset"]
    order = np.lexsort((signed, np.abs(signed), survey.bins))
    repeats = (np.diff(survey.bins[order]) == 0) & (np.diff(signed[order]) == 0)
    if repeats.any() and survey.options.duplicates is None:
        problem = _repeated(survey, order, repeats, "bin and offset")
        if repeats.sum() > len(order) / 2:  # a split spread with unsigned offsets repeats half
            raise survey.error(
                f"{problem}. {survey.line_advice()} If they are true repeats, such as azimuth "
                'sectors, set duplicates = "keep", "first" or "last".'
            )
        survey.notes.append(f'{problem}. All are kept; duplicates = "first" or "last" drops them.')
    return _without_repeats(survey, order, repeats)


def _repeated(survey: Survey, order: Array, repeats: Array, what: str) -> str:
    inlines, crosslines = survey.line_ranges
    row, column = divmod(int(survey.bins[order[repeats.argmax()]]), len(crosslines))
    return (
        f"{repeats.sum():,} of {len(order):,} traces repeat the {what} of another, first at "
        f"inline {inlines[row]}, crossline {crosslines[column]} ({survey.line_source})"
    )


def _without_repeats(survey: Survey, order: Array, repeats: Array) -> Array:
    if survey.options.duplicates == "first":
        return order[np.r_[True, ~repeats]]
    return order[np.r_[~repeats, True]] if survey.options.duplicates == "last" else order
