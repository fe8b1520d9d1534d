"""Sections of cubes, and gathers."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage

from avokit.background.surfaces import grid_horizon
from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.errors import InputError
from avokit.core.horizon import Horizon
from avokit.core.seismic import Cube, Gathers
from avokit.core.time import TimeAxis
from avokit.plot import style
from avokit.plot.arguments import expect, expect_list
from avokit.plot.line import Line, edges, well_label
from avokit.plot.template import class_colours
from avokit.wells.timed import TimedWell

OFFSET_LABELS = {"offset": "Offset (m)", "angle": "Angle (degrees)"}

_LOG_HALF_WIDTH = 0.012  # of the section: wide enough to show a colour


def plot_section(
    cube: Cube,
    *,
    inline: int | None = None,
    crossline: int | None = None,
    wells: Sequence[TimedWell] = (),
    horizons: Sequence[Horizon] = (),
    classes: Sequence[str] | None = None,
    limits: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one line of a cube.

    Parameters
    ----------
    cube : Cube
        Such as `result.ai` or `facies.codes`.
    inline, crossline : int, optional
        The number of the line; give one of the two. By default, the middle line of the longer kind.
    wells : sequence of TimedWell
        As in `Tie.wells`. Those within a bin and a half of the line are drawn, and on AI, Vp/Vs
        or density they carry their measured log in the section's colours.
    horizons : sequence of Horizon
        Drawn as named lines.
    classes : sequence of str, optional
        For a cube of facies codes, the names of codes 1, 2 and so on.
    limits : (float, float), optional
        The ends of the colour scale; by default they hold 99 % of the line.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.

    Examples
    --------
    >>> import numpy as np
    >>> import avokit
    >>> values = np.random.default_rng(0).normal(size=(5, 20, 50))
    >>> cube = avokit.Cube(values, avokit.Grid.regular(5, 20), avokit.TimeAxis(1000, 4, 50))
    >>> avokit.plot.plot_section(cube, inline=2).get_title()
    'Inline 2'
    """
    expect(Cube, cube=cube)
    expect_list(TimedWell, wells=wells)
    expect_list(Horizon, horizons=horizons)
    line = Line.numbered(cube.grid, inline, crossline)
    time = cube.time
    region = line.region()
    values = np.where(cube.grid.live[region][..., None], cube.values[region], np.nan)
    name = next((name for name in PROPERTIES if LABELS[name] == cube.name), None)
    ax = style.axes_or_new(ax)
    image = _image(ax, values.reshape(-1, time.count), edges(line.numbers), time)
    if classes is not None:
        _colour_classes(ax, image, classes)
    else:
        signed = bool(np.any(values < 0))
        colours = style.SEISMIC_COLOURS if signed else style.PROPERTY_COLOURS[name or "ai"]
        image.set(cmap=colours, clim=limits or style.colour_limits(values, symmetric=signed))
        label = ", ".join(filter(None, (cube.name, cube.unit)))
        ax.figure.colorbar(image, ax=ax, label=style.literal(label))
    for horizon in horizons:
        surface = grid_horizon(horizon, cube.grid)[region].ravel()
        ax.plot(line.numbers, surface, "k", linewidth=0.8, path_effects=style.HALO)
        rising = surface[len(surface) // 5] < surface[0]
        _label(ax, horizon.name, (line.numbers[0], surface[0]), (3, -11 if rising else 4))
    for well in wells:
        _well(ax, image, line, well, time, name)
    ax.locator_params("x", nbins="auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    ax.set(xlabel=line.along, title=line.name)
    return ax


def plot_gather(gathers: Gathers, *, limit: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw one gather, trace beside trace.

    Parameters
    ----------
    gathers : Gathers
        Of one bin, such as `gathers.read(numpy.s_[3:4, 10:11])`.
    limit : float, optional
        The amplitude at which the colours end; by default the 99th percentile.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    expect(Gathers, gathers=gathers)
    if gathers.grid.shape != (1, 1):
        raise InputError(
            f"These are the gathers of {gathers.grid}. Choose one with gathers.read(region)."
        )
    present = np.isfinite(gathers.offsets[0, 0])
    if not present.any():
        raise InputError(f"The bin at {gathers.grid} holds no traces. Choose another.")
    traces = gathers.amplitude[0, 0, present]
    offsets = gathers.offsets[0, 0, present]
    ax = style.axes_or_new(ax, (5, 7))
    image = _image(ax, traces, (-0.5, len(traces) - 0.5), gathers.time)
    limit = limit or style.colour_limits(traces, symmetric=True)[1]
    image.set(cmap=style.SEISMIC_COLOURS, clim=(-limit, limit))
    ax.figure.colorbar(image, ax=ax, label="Amplitude")
    ax.set_xticks(*offset_ticks(offsets))
    ax.set_xlabel(OFFSET_LABELS[gathers.domain])
    return ax


def offset_ticks(offsets: Array) -> tuple[Array, list[str]]:
    """Return a few trace numbers and their offsets, which need not be evenly spaced."""
    traces = np.arange(0, len(offsets), -(-len(offsets) // 5))
    return traces, [f"{offset:.0f}" for offset in offsets[traces]]


def _image(ax: Axes, traces: Array, span: tuple[float, float], time: TimeAxis) -> AxesImage:
    top, base = edges(time.times_ms)
    image = ax.imshow(traces.T, extent=(*span, base, top), aspect="auto", interpolation="bilinear")
    ax.set(ylabel=style.TIME_LABEL, autoscale_on=False)
    return image


def _colour_classes(ax: Axes, image: AxesImage, classes: Sequence[str]) -> None:
    names = ["unclassified", *classes]
    colours = ListedColormap(class_colours(names))
    image.set(cmap=colours, clim=(-0.5, len(names) - 0.5), interpolation="nearest")
    labels = [style.literal(name.replace("_", " ")) for name in names]
    ax.figure.colorbar(image, ax=ax).set_ticks(range(len(names)), labels=labels)


def _well(
    ax: Axes, image: AxesImage, line: Line, well: TimedWell, time: TimeAxis, name: str | None
) -> None:
    along, near = line.track(well, time)
    near = near & well.spans(time)
    if not near.any():
        return
    along = np.where(near, along, np.nan)
    times = time.times_ms
    ax.plot(along, times, "k", linewidth=1, path_effects=style.HALO)
    if name:
        log = np.exp(well.sample(time).measurements[PROPERTIES.index(name)])
        rows = np.r_[times - time.dt_ms / 2, edges(times)[1]]
        sides = _LOG_HALF_WIDTH * np.ptp(ax.get_xlim()) * np.array([[-1], [1]])
        x = np.interp(rows, times[near], along[near]) + sides
        colours = np.where(near, log, np.nan)[None]
        mesh = ax.pcolormesh(x, np.array([rows, rows]), colours, zorder=3)
        mesh.set(cmap=image.get_cmap(), clim=image.get_clim())
        outline = np.where(np.isfinite(log), along, np.nan) + sides
        ax.plot(outline.T, times, "k", linewidth=0.7, zorder=3)
    _label(ax, well_label(well), (along[near][0], times[near][0]), (6, -11))


def _label(ax: Axes, name: str, point: tuple[float, float], offset: tuple[int, int]) -> None:
    text = style.literal(name)
    ax.annotate(text, point, offset, textcoords="offset points", path_effects=style.HALO, zorder=4)
