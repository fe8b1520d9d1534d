"""Curves down a well, with time increasing downwards."""

import numpy as np
from matplotlib.axes import Axes

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.time import TimeAxis
from avokit.plot import style

BAND_95 = 1.96  # standard deviations


def plot_result_log(
    name: str,
    log: Array,
    background: Array,
    inverted: Array,
    log_std: Array,
    time: TimeAxis,
    ax: Axes | None = None,
) -> Axes:
    """Draw one property's log, background and result with its 95 % band.

    The curves are natural logarithms (time,), and `log_std` is the result's standard deviation.
    """
    ax, times = style.axes_or_new(ax, (3, 7)), time.times_ms
    low, high = (np.exp(inverted + sign * BAND_95 * log_std) for sign in (-1, 1))
    ax.fill_betweenx(times, low, high, color=style.VERMILION, alpha=0.2, lw=0, label="95 % band")
    ax.plot(np.exp(log), times, "k", linewidth=0.7, label="Log")
    ax.plot(np.exp(background), times, color=style.BLUE, linewidth=1.2, label="Background")
    ax.plot(np.exp(inverted), times, color=style.VERMILION, linewidth=1.1, label="Inverted")
    ax.set(xlabel=style.property_label(name), ylim=(time.end_ms, time.start_ms))
    return ax


def plot_result_errors(errors: Array, time: TimeAxis, ax: Axes | None = None) -> Axes:
    """Draw result minus log (3, time), in standard deviations, each over its 95 % band."""
    ax, spacing = style.axes_or_new(ax, (3, 7)), 8
    for index, curve in enumerate(errors):
        middle = spacing * index
        ax.axvspan(middle - BAND_95, middle + BAND_95, color=style.VERMILION, alpha=0.2, lw=0)
        ax.plot(middle + curve, time.times_ms, "k", linewidth=0.6)
    ax.set_xticks(spacing * np.arange(3), [LABELS[name] for name in PROPERTIES])
    ax.set(xlim=(-5, 2 * spacing + 5), ylim=(time.end_ms, time.start_ms))
    ax.set_xlabel("Inverted minus log (band: ±1.96 SD)")
    return ax


def plot_stack_curves(values: Array, time: TimeAxis, label: str, ax: Axes | None = None) -> Axes:
    """Draw a curve per stack (stack, time), such as fold or angle, which `label` names."""
    ax = style.axes_or_new(ax, (4, 6))
    for curve, colour in zip(values, style.stack_colours(len(values)), strict=True):
        ax.plot(curve, time.times_ms, color=colour)
    ax.set(xlabel=label, xlim=(0, None), ylim=(time.end_ms, time.start_ms))
    return ax
