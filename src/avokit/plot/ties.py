"""Modelled traces beside the seismic at a well."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.time import TimeAxis
from avokit.plot import style
from avokit.plot.arguments import expect
from avokit.tie.result import Tie, WellTie

_MARGIN_MS = 40.0  # shown above and below the tied samples
_SWING = 0.7  # of the trace spacing, for a strong amplitude: neighbours then seldom overlap
_MOST_LABELS = 8  # of stacks under each panel


@dataclass(frozen=True, eq=False)
class Wiggles:
    """Traces (stack, time), scaled to stand one unit apart. Those not `used` are drawn pale."""

    title: str
    colour: str
    swing: Array
    used: Array
    times_ms: Array

    def lines(self, *, pale: bool) -> tuple[Array, Array]:
        """Return x and time of all the traces as one line, broken by NaN."""
        inner = self.used & np.roll(self.used, 1, 1) & np.roll(self.used, -1, 1)
        x = np.where(~inner if pale else self.used, self.swing, np.nan)
        x = np.c_[x + np.arange(len(x))[:, None], np.full(len(x), np.nan)]
        return x.ravel(), np.tile(np.r_[self.times_ms, np.nan], len(x))

    def peaks(self) -> list[Array]:
        """Return the outline (point, 2) of each trace's positive lobes."""
        outlines = []
        times = self.times_ms
        for place, trace in enumerate(self.swing * self.used):
            before = np.flatnonzero((trace[:-1] > 0) != (trace[1:] > 0))
            share = trace[before] / (trace[before] - trace[before + 1])
            crossings = times[before] + share * (times[before + 1] - times[before])
            y = np.r_[times[0], times[trace > 0], crossings, times[-1]]
            x = place + np.r_[0, trace[trace > 0], np.zeros(len(before) + 1)]
            outlines.append(np.c_[x, y][np.argsort(y, kind="stable")])
        return outlines


def match_wiggles(synthetic: Array, seismic: Array, used: Array, time: TimeAxis) -> list[Wiggles]:
    """Return traces (stack, time) and their difference at one gain, around the samples `used`."""
    span = time.times_ms[used.any(0)] if used.any() else time.times_ms
    samples = time.samples_within(span[0] - _MARGIN_MS, span[-1] + _MARGIN_MS)
    gain = _SWING / style.colour_limits(seismic[used], symmetric=True)[1]

    def panel(title: str, colour: str, traces: Array) -> Wiggles:
        swing = gain * np.nan_to_num(traces[:, samples])
        return Wiggles(title, colour, swing, used[:, samples], time.times_ms[samples])

    return [
        panel("Synthetic", style.BLUE, synthetic),
        panel("Seismic", "#000000", seismic),
        panel("Residual", style.VERMILION, seismic - synthetic),
    ]


def tie_of_well(tie: Tie, name: str) -> WellTie:
    """Return the tie of the well with this name."""
    for one in tie.ties:
        if one.well.name == name:
            return one
    names = ", ".join(other.name for other in tie.wells)
    raise InputError(f"The tie has no well {name!r}; its wells are {names}.")


def plot_tie(tie: Tie, well: str, ax: Axes | None = None) -> Axes:
    """Draw the synthetic, seismic and residual of every stack at one well.

    All share one gain. They are pale where they take no part in the tie.

    Parameters
    ----------
    tie : Tie
        From `tie_wells`.
    well : str
        The well's name.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    expect(Tie, tie=tie)
    one = tie_of_well(tie, well)
    ax = style.axes_or_new(ax, (10, 6))
    count = len(tie.stack_names)
    places = np.arange(count) + (count + 1) * np.arange(3)[:, None]
    panels = match_wiggles(one.synthetic, one.seismic, one.weight > 0, tie.time)
    for place, panel in zip(places, panels, strict=True):
        for pale in (False, True):
            x, y = panel.lines(pale=pale)
            ax.plot(x + place[0], y, color=panel.colour, alpha=0.3 if pale else 1, linewidth=0.6)
        peaks = [outline + np.array([place[0], 0]) for outline in panel.peaks()]
        ax.add_collection(PolyCollection(peaks, facecolors=panel.colour, linewidths=0, alpha=0.75))
        ax.text(place.mean(), 1.015, panel.title, ha="center", transform=ax.get_xaxis_transform())
    step = -(-count // _MOST_LABELS)
    labels = [style.literal(name) for name in tie.stack_names[::step]]
    ax.set_xticks(places[:, ::step].ravel(), labels * 3, rotation=45 if count > 3 else 0)
    ax.set(xlim=(-1.2, places.max() + 1.2), ylim=panels[0].times_ms[[-1, 0]])
    ax.set(xlabel="Angle stack", ylabel=style.TIME_LABEL)
    return ax
