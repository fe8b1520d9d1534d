"""Modelled traces beside the seismic at a well."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.time import TimeAxis
from avokit.plot import style
from avokit.tie.result import Tie

_MARGIN_MS = 40.0
_MOST_LABELS = 8  # of stacks under each panel


def plot_tie(tie: Tie, well: str, ax: Axes | None = None) -> Axes:
    """Draw the synthetic, seismic and residual of every stack at the well named `well`.

    All share one gain. They are pale where they take no part in the tie.
    """
    found = [one for one in tie.ties if one.well.name == well]
    if not found:
        names = ", ".join(one.name for one in tie.wells)
        raise InputError(f"The tie has no well {well!r}; its wells are {names}.")
    one = found[0]
    return plot_match(one.synthetic, one.seismic, one.weight > 0, tie.time, tie.stack_names, ax)


def plot_match(
    synthetic: Array,
    seismic: Array,
    used: Array,
    time: TimeAxis,
    names: Sequence[str],
    ax: Axes | None = None,
) -> Axes:
    """Draw traces (stack, time) and their difference as wiggles, in full colour where `used`."""
    ax, count = style.axes_or_new(ax, (10, 6)), len(names)
    span = time.times_ms[used.any(0)] if used.any() else time.times_ms
    samples = time.samples_within(span[0] - _MARGIN_MS, span[-1] + _MARGIN_MS)
    gain = 0.75 / style.colour_limits(seismic[used], symmetric=True)[1]
    panels = {
        "Synthetic": (synthetic, style.BLUE),
        "Seismic": (seismic, "k"),
        "Residual": (seismic - synthetic, style.VERMILION),
    }
    places = np.arange(count) + (count + 1) * np.arange(3)[:, None]
    times, used = time.times_ms[samples], used[:, samples]
    for place, (title, (traces, colour)) in zip(places, panels.items(), strict=True):
        _wiggles(ax, place, gain * np.nan_to_num(traces[:, samples]), times, used, colour)
        ax.text(place.mean(), 1.015, title, ha="center", transform=ax.get_xaxis_transform())
    step = -(-count // _MOST_LABELS)
    labels = [style.literal(name) for name in names[::step]]
    ax.set_xticks(places[:, ::step].ravel(), labels * 3, rotation=45 if count > 3 else 0)
    ax.set(xlim=(-1.2, places.max() + 1.2), ylim=(times[-1], times[0]))
    ax.set(xlabel="Angle stack", ylabel=style.TIME_LABEL)
    ax.grid(axis="y", color="0.88")
    ax.set_axisbelow(True)
    return ax


def _wiggles(ax: Axes, place: Array, swing: Array, times: Array, used: Array, colour: str) -> None:
    x = place[:, None] + swing
    pale = ~(used & np.roll(used, 1, 1) & np.roll(used, -1, 1))
    for shown, alpha in ((used, 1.0), (pale, 0.3)):
        broken = np.pad(np.where(shown, x, np.nan), ((0, 0), (0, 1)), constant_values=np.nan)
        y = np.tile(np.r_[times, np.nan], len(x))
        ax.plot(broken.ravel(), y, color=colour, alpha=alpha, linewidth=0.6)
    peaks = [
        _peaks(trace, times) + np.array([at, 0])
        for at, trace in zip(place, swing * used, strict=True)
    ]
    ax.add_collection(PolyCollection(peaks, facecolors=colour, linewidths=0, alpha=0.75), False)


def _peaks(trace: Array, times: Array) -> Array:
    """Return the outline (point, 2) of a trace's positive lobes."""
    before = np.flatnonzero((trace[:-1] > 0) != (trace[1:] > 0))
    share = trace[before] / (trace[before] - trace[before + 1])
    crossings = times[before] + share * (times[before + 1] - times[before])
    y = np.r_[times[0], times[trace > 0], crossings, times[-1]]
    x = np.r_[0, trace[trace > 0], np.zeros(len(before) + 1)]
    return np.c_[x, y][np.argsort(y, kind="stable")]
