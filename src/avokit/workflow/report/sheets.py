"""A `Sheet` as SVG, written directly: Matplotlib would take half a second for each."""

import io
from collections.abc import Iterator
from html import escape

import numpy as np

from avokit.core.arrays import Array
from avokit.plot.sheet import TICK_TYPE, Label, Sheet, Track
from avokit.workflow.report.axes import VIEW, svg_path
from avokit.workflow.report.blocks import Axis, Picture
from avokit.workflow.report.pictures import PIXELS_PER_INCH, data_uri

_POINTS = 72  # in an inch; the unit of the picture
_TICK_INCHES = 0.03
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def sheet_picture(sheet: Sheet, caption: str) -> Picture:
    """Return a sheet for the page."""
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" fill="none" stroke-linejoin="round" '
        f'viewBox="0 0 {sheet.width * _POINTS:g} {sheet.height * _POINTS:g}" '
        'font-family="DejaVu Sans,sans-serif"><rect width="100%" height="100%" fill="#fff"/>',
        *(part for track in sheet.tracks for part in (*_strokes(track), *_frame(track))),
        *map(_text, sheet.labels),
        "</svg>",
    ]
    source = data_uri("image/svg+xml", io.BytesIO("".join(parts).encode()))
    return Picture(source, round(sheet.width * PIXELS_PER_INCH), caption)


def _strokes(track: Track) -> Iterator[str]:
    """Yield a track's lines, within an inner picture that clips them."""
    left, top, width, height = (_POINTS * value for value in track.box)
    # Paths are in whole units, of which the track's height has `VIEW`; x takes the same scale.
    first, last = track.x_ends
    x = Axis("", (first, first + (last - first) * height / width), ())
    y = Axis("", track.y_ends, ())
    yield (
        f'<svg x="{left:.2f}" y="{top:.2f}" width="{width:.2f}" height="{height:.2f}" '
        f'viewBox="0 0 {VIEW * width / height:.2f} {VIEW}">'
    )
    for stroke in track.strokes:
        paint = f'{"stroke" if stroke.width else "fill"}="{stroke.colour}"'
        yield (
            f'<path d="{svg_path(x, y, stroke.x, stroke.y)}" {paint} '
            f'stroke-width="{stroke.width * VIEW / height:.2f}" opacity="{stroke.opacity}"/>'
        )
    yield "</svg>"


def _frame(track: Track) -> Iterator[str]:
    """Yield a track's outline and ticks."""
    left, top, width, height = track.box
    bottom = top + height
    lines = [np.array([(left, top), (left + width, top), (left + width, bottom), (left, bottom)])]
    for value, text in track.x_ticks:
        x = float(track.across(value))
        lines.append(np.array([(x, bottom), (x, bottom + _TICK_INCHES)]))
        yield _text(Label(x, bottom + 0.15, text, "center", size=TICK_TYPE))
    for value, text in track.y_ticks:
        y = float(track.down(value))
        lines.append(np.array([(left, y), (left - _TICK_INCHES, y)]))
        yield _text(Label(left - 0.06, y + 0.035, text, "right", size=TICK_TYPE))
    yield f'<path d="{"".join(map(_closed, lines))}" stroke="#000" stroke-width="0.6"/>'


def _closed(inches: Array) -> str:
    return "M" + " ".join(f"{_POINTS * value:.1f}" for value in inches.ravel()) + "z"


def _text(label: Label) -> str:
    text = escape("".join(c if c.isprintable() else " " for c in label.text))
    return (
        f'<text x="{_POINTS * label.x:.1f}" y="{_POINTS * label.y:.1f}" fill="{label.colour}" '
        f'font-size="{label.size}" text-anchor="{_ANCHORS[label.align]}">{text}</text>'
    )
