"""Everything by which one well's tie is judged, on one sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from avokit.core.arrays import Array
from avokit.core.signal import correlation
from avokit.core.time import TimeAxis
from avokit.core.well import Well
from avokit.plot import style
from avokit.plot.arguments import expect
from avokit.plot.sheet import TICK_TYPE, Align, Box, Label, Sheet, Stroke, Ticks, Track, round_ticks
from avokit.plot.ties import Wiggles, match_wiggles, tie_of_well
from avokit.tie.result import Tie, WellTie
from avokit.wells.timed import TimedWell
from avokit.wells.upscaling import cell_means

# In inches.
_SIZE = (13.0, 7.7)
_TRACKS = Box(left=1.5, top=0.8, width=9.3, height=6.4)
_LAGS = Box(left=11.3, top=0.8, width=1.55, height=2.2)
_GAP = 0.07
_SCALE_WIDTH = 0.48
_TOPS_WIDTH = 0.95
_LINE = 0.14  # from one line of text to the next

_TRACES_SHARE = 1.7  # of the width of a log's track
_MOST_LAG_MS = 100  # as far as the tie of a well with rough times searches
_MOST_STACK_LABELS = 6
_MOST_KEYS = 10
_TICK_CHARACTERS = 9  # fit under a log
_LONGEST_NAME = 18  # characters, of a top or a stack
_LONE_STACK_REPEATS = 5  # one wiggle is hard to read as layers
_BLACK = "#000000"
_GREY = "#999999"
_GREEN = "#007a59"


class _Column(NamedTuple):
    """A track against time, before it has a place. `notes` are written under it."""

    title: str
    ends: tuple[float, float]
    strokes: list[Stroke]
    ticks: Ticks = ()
    notes: Ticks = ()
    share: float = 1.0


def plot_tie_sheet(tie: Tie, well: Well | str) -> Figure:
    """Draw one well's logs, tops, synthetic, seismic, drift and cross-correlation.

    The tracks share the tied two-way time, with MD and TVDSS beside it. Logs are grey where they
    were not measured, and traces pale where they take no part in the tie. "Shift" is all that the
    tie added to the well's times, and "Velocity" the change of interval velocity that follows.

    Parameters
    ----------
    tie : Tie
        From `tie_wells`.
    well : Well or str
        The well as it was given to `tie_wells`, whose `tops` are drawn, and TVDSS if it has
        `kb_m`. Its name gives the sheet without these.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with `figure.savefig(path)`.
    """
    expect(Tie, tie=tie)
    return tie_sheet(tie, well).figure()


def tie_sheet(tie: Tie, well: Well | str) -> Sheet:
    """Lay out the figure of `plot_tie_sheet`."""
    one = tie_of_well(tie, well.name if isinstance(well, Well) else well)
    wiggles = match_wiggles(one.synthetic, one.seismic, one.weight > 0, tie.time)
    shown = tie.time.crop(*wiggles[0].times_ms[[0, -1]])
    tops_ms = _top_times(one.well, well.tops if isinstance(well, Well) else {}, shown)
    columns = [
        *_logs(one.well, shown),
        *(_traces(panel, tie.stack_names) for panel in wiggles),
        *_changes(one, shown),
    ]
    sheet = Sheet(*_SIZE)
    _add_columns(sheet, columns, shown, tops_ms)
    _add_scales(sheet, one.well, shown, isinstance(well, Well) and well.kb_m is not None)
    _add_lags(sheet, one, tie)
    title = f"Well {one.well.name}{' (blind)' if one.well.blind else ''}"
    sheet.labels.append(Label(0.15, 0.27, f"{title}: a poor tie" if one.poor else title, size=12))
    return sheet


def lagged_correlation(one: WellTie, dt_ms: float) -> tuple[Array, Array]:
    """Return lags in ms, and the correlation (stack, lag) with the synthetic later by each."""
    reach = int(np.ceil(_MOST_LAG_MS / dt_ms))
    count = one.seismic.shape[1]
    padded = np.pad(np.nan_to_num(one.seismic), ((0, 0), (reach, reach)))
    values = [
        correlation(padded[:, first : first + count], one.synthetic, one.weight)
        for first in range(2 * reach + 1)
    ]
    lags_ms = np.arange(-_MOST_LAG_MS, _MOST_LAG_MS + 1.0)
    smooth = CubicSpline(np.arange(-reach, reach + 1) * dt_ms, np.nan_to_num(values))(lags_ms).T
    return lags_ms, np.where(one.weight.any(1, keepdims=True), smooth, np.nan)


def _top_times(well: TimedWell, tops: Mapping[str, float], shown: TimeAxis) -> dict[str, float]:
    """Return the time of each top that is on the sonic log and in view, earliest first."""
    names = sorted(tops, key=tops.__getitem__)
    times_ms = np.interp([tops[name] for name in names], well.md_m, well.twt_ms, np.nan, np.nan)
    pairs = zip(names, times_ms.tolist(), strict=True)
    return {name: time_ms for name, time_ms in pairs if shown.start_ms <= time_ms <= shown.end_ms}


def _logs(well: TimedWell, shown: TimeAxis) -> Iterator[_Column]:
    """Yield the logs at the seismic's sampling."""
    if "gamma_ray" in well.curves:
        gamma_ray = well.curves["gamma_ray"]
        rows = np.array([np.nan_to_num(gamma_ray), np.isfinite(gamma_ray)])
        total, share = cell_means(well.twt_ms, rows, shown)
        measured = (share > 0.5) & well.spans(shown)
        if measured.any():
            mean = total / np.where(measured, share, np.nan)
            yield _log("Gamma ray", "gAPI", mean, measured, shown)
    samples = well.sample(shown)
    ai, vpvs, density = np.where(well.spans(shown), np.exp(samples.log_elastic), np.nan)
    yield _log("Vp", "km/s", ai / density / 1000, samples.logged, shown)
    yield _log("Density", "g/cm3", density, samples.measured[2], shown)
    yield _log("AI", "km/s g/cm3", ai / 1000, samples.measured[0], shown)
    yield _log("Vp/Vs", "", vpvs, samples.measured[1], shown)


def _log(name: str, unit: str, values: Array, measured: Array, shown: TimeAxis) -> _Column:
    strokes = [] if measured.all() else [Stroke(values, shown.times_ms, _GREY, 0.6)]
    strokes.append(Stroke(np.where(measured, values, np.nan), shown.times_ms, _BLACK))
    column = _curve_column(f"{name}\n{unit}", values, strokes)
    return (
        column if measured.any() else column._replace(notes=[(sum(column.ends) / 2, "predicted")])
    )


def _curve_column(title: str, values: Array, strokes: list[Stroke]) -> _Column:
    """Return a column that holds `values`, with no tick so near its edge as to touch the next."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    margin = 0.1 * max(high - low, 0.02 * abs(high))
    ticks = round_ticks(low - margin / 4, high + margin / 4, 4)
    if len(" ".join(text for _, text in ticks)) > _TICK_CHARACTERS:
        ticks = ticks[::2]
    return _Column(title, (low - margin, high + margin), strokes, ticks)


def _traces(panel: Wiggles, names: Sequence[str]) -> _Column:
    step = -(-len(names) // _MOST_STACK_LABELS)
    notes = [(float(place), _short(names[place])) for place in range(0, len(names), step)]
    if len(names) == 1:
        repeats = np.zeros(_LONE_STACK_REPEATS, int)
        panel = replace(panel, swing=panel.swing[repeats], used=panel.used[repeats])
        notes = [(_LONE_STACK_REPEATS // 2, f"{notes[0][1]}, repeated")]
    strokes = [Stroke(peaks[:, 0], peaks[:, 1], panel.colour, 0, 0.75) for peaks in panel.peaks()]
    strokes.append(Stroke(*panel.lines(pale=False), panel.colour, 0.6))
    strokes.append(Stroke(*panel.lines(pale=True), panel.colour, 0.6, 0.3))
    ends = (-1.1, len(panel.swing) + 0.1)
    return _Column(panel.title, ends, strokes, notes=notes, share=_TRACES_SHARE)


def _changes(one: WellTie, shown: TimeAxis) -> tuple[_Column, _Column]:
    """Return what the tie did to the well's times, and so to its velocities."""
    well = one.well
    times_ms = np.where(well.spans(shown), shown.times_ms, np.nan)
    delay_ms = np.interp(times_ms, well.twt_ms, well.twt_ms - one.start.twt_ms)
    percent = -100 * np.gradient(delay_ms, shown.dt_ms)  # old interval time over new, less one
    zero = Stroke(np.zeros(2), shown.times_ms[[0, -1]], _GREY, 0.6)

    def column(title: str, values: Array, least: float) -> _Column:
        curve = Stroke(values, times_ms, style.BLUE, 1.2)
        return _curve_column(title, np.r_[values, -least, least], [zero, curve])

    shift = column("Shift\nms", delay_ms, 2.0)
    shots_m = [md_m for md_m in well.checkshot_md_m if well.md_m[0] < md_m < well.md_m[-1]]
    shots_ms = np.interp(shots_m, well.md_m, well.twt_ms)
    shots_ms = shots_ms[(shots_ms > shown.start_ms) & (shots_ms < shown.end_ms)]
    if len(shots_ms):
        reach = 0.05 * (shift.ends[1] - shift.ends[0])
        shift.strokes.append(_rules((-reach, reach), shots_ms, _BLACK))
        shift = shift._replace(notes=[(sum(shift.ends) / 2, "\N{EN DASH} checkshots")])
    return shift, column("Velocity\nchange, %", percent, 1.0)


def _rules(ends: tuple[float, float], levels: Array, colour: str) -> Stroke:
    """Return a horizontal line at each level."""
    return Stroke(np.tile([*ends, np.nan], len(levels)), np.repeat(levels, 3), colour, 0.6)


def _add_columns(
    sheet: Sheet, columns: Sequence[_Column], shown: TimeAxis, tops_ms: Mapping[str, float]
) -> None:
    """Set the columns side by side, rule the tops across them, and name those that have room."""
    width = _TRACKS.width - (_TOPS_WIDTH if tops_ms else 0)
    unit = width / sum(column.share for column in columns)
    left = _TRACKS.left
    for column in columns:
        box = _TRACKS._replace(left=left, width=unit * column.share - _GAP)
        rules = _rules(column.ends, np.array(list(tops_ms.values())), _GREEN)
        track = Track(
            name=column.title.splitlines()[0],
            box=box,
            x_ends=column.ends,
            y_ends=(shown.start_ms, shown.end_ms),
            strokes=[*column.strokes, rules],
            x_ticks=column.ticks,
        )
        sheet.tracks.append(track)
        sheet.labels.extend(_title(column.title, left + box.width / 2, "center"))
        for index, (value, text) in enumerate(column.notes):
            row = 2 if column.ticks else 1 + index % 2  # long names alternate between two rows
            y = box.top + box.height + row * _LINE
            sheet.labels.append(
                Label(float(track.across(value)), y, text, "center", size=TICK_TYPE)
            )
        left += unit * column.share
    last = -np.inf
    for name, time_ms in tops_ms.items():
        y = float(sheet.tracks[0].down(time_ms)) + 0.035
        if y - last > 0.7 * _LINE:
            sheet.labels.append(Label(left - 0.03, y, _short(name), colour=_GREEN, size=TICK_TYPE))
            last = y


def _add_scales(sheet: Sheet, well: TimedWell, shown: TimeAxis, with_tvdss: bool) -> None:
    """Mark time beside the first track, and to its left round depths at their times."""
    span_ms = shown.start_ms, shown.end_ms
    scales = {"TWT\nms": round_ticks(*span_ms, 12)}
    for title, depths in [("MD\nm", well.md_m), ("TVDSS\nm", well.tvdss_m)][: 1 + with_tvdss]:
        top, base = np.interp(span_ms, well.twt_ms, depths)
        levels = round_ticks(top, base, 16) if base > top else []
        scales[title] = [(float(np.interp(z, depths, well.twt_ms)), text) for z, text in levels]
    for number, (title, ticks) in enumerate(scales.items()):
        box = _TRACKS._replace(left=_TRACKS.left - number * _SCALE_WIDTH, width=0.001)
        sheet.tracks.append(Track(title.splitlines()[0], box, (0, 1), span_ms, y_ticks=ticks))
        sheet.labels.extend(_title(title, box.left - 0.06, "right"))


def _add_lags(sheet: Sheet, one: WellTie, tie: Tie) -> None:
    """Draw the cross-correlation, with its key and the tie's figures below it."""
    lags_ms, values = lagged_correlation(one, tie.time.dt_ms)
    ends = (-_MOST_LAG_MS, _MOST_LAG_MS)
    colours = style.stack_colours(len(values))
    strokes = [
        Stroke(np.zeros(2), np.array([-1, 1]), _GREY, 0.6),
        _rules(ends, np.zeros(1), _GREY),
        _rules(ends, np.array([one.chance_correlation]), style.VERMILION),
        *(Stroke(lags_ms, row, colour, 0.9) for row, colour in zip(values, colours, strict=True)),
    ]
    ticks = round_ticks(*ends, 4), round_ticks(-1, 1, 4)
    sheet.tracks.append(Track("Cross-correlation", _LAGS, ends, (1, -1), strokes, *ticks))
    middle = _LAGS.left + _LAGS.width / 2
    y = _LAGS.top + _LAGS.height + 0.32
    sheet.labels.extend(_title("Cross-correlation", middle, "center"))
    sheet.labels.append(Label(middle, y, "Further shift (ms)", "center"))
    names = map(_short, tie.stack_names)
    keys = list(zip(names, one.correlation, colours, strict=True))[:: -(-len(values) // _MOST_KEYS)]
    left = _LAGS.left - 0.3
    y += _LINE
    for name, value, colour in [*keys, ("chance", one.chance_correlation, style.VERMILION)]:
        y += 1.2 * _LINE
        sheet.labels.append(Label(left, y, "\N{EM DASH}", colour=colour, size=11))
        text = f"{name}: {value:.2f}" if np.isfinite(value) else f"{name}: not tied"
        sheet.labels.append(Label(left + 0.22, y, text))
    for row, text in enumerate(_findings(one), 2):
        sheet.labels.append(Label(left, y + 1.2 * _LINE * row, text))


def _findings(one: WellTie) -> Iterator[str]:
    held_out = one.held_out_correlation[np.isfinite(one.held_out_correlation)]
    if len(held_out):
        yield f"Held-out correlation {held_out.mean():.2f}"
    yield f"Mean shift {one.shift_ms:+.1f} ms"
    yield f"Drift {one.drift_ms:.1f} ms"
    yield f"Velocity change up to {100 * one.velocity_change:.1f} %"
    if not one.well.blind:
        yield f"Weight {one.reliability:.2f}"


def _title(text: str, x: float, align: Align) -> Iterator[Label]:
    for row, line in enumerate(text.splitlines()[::-1]):
        yield Label(x, _TRACKS.top - 0.07 - row * _LINE, line, align)


def _short(name: str) -> str:
    return (
        name
        if len(name) <= _LONGEST_NAME
        else name[: _LONGEST_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"
    )
