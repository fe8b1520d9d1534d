"""Vp/Vs against AI: a template's lines, and logs or cubes laid over them."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS
from avokit.core.errors import InputError
from avokit.plot.arguments import expect
from avokit.plot.style import HALO, axes_or_new, property_label
from avokit.templates.kinds import CARBONATE, family_of
from avokit.templates.template import RockClass, Template

# The customary hues, in shades that colour-blind readers can tell apart (Okabe and Ito, 2008).
CLASS_COLOURS: Mapping[str, str] = MappingProxyType(
    {
        "shale": "#6e6e6e",
        "brine_sand": "#0072b2",
        "oil_sand": "#009e73",
        "gas_sand": "#d55e00",
        "carbonate": "#7b3294",
        "unclassified": "#dddddd",
    }
)

_SPARE_COLOURS = ("#cc79a7", "#e69f00", "#56b4e9", "#f0e442")
_TICK = 0.05  # of porosity
_SATURATIONS = np.array([1, 0.99, 0.95, 0.9, 0.8, 0.6, 0.4, 0.2])
_MOST_POINTS = 20_000


def class_colours(names: Sequence[str]) -> list[str]:
    """Return a colour for each class, also for those that `CLASS_COLOURS` lacks."""
    spare = iter(_SPARE_COLOURS * len(names))
    return [CLASS_COLOURS.get(name) or next(spare) for name in names]


def plot_template(template: Template, depth_m: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw a rock-physics template as Vp/Vs against AI, at one depth.

    Each class has a line along which total porosity varies, and a ring at its mean. Thin lines of
    constant porosity lead from brine to each hydrocarbon, with dots at 1, 5, 10, 20, 40, 60 and
    80 % of it.

    Parameters
    ----------
    template : Template
        Built, calibrated or read.
    depth_m : float, optional
        TVDSS; by default the middle of the logs.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    expect(Template, template=template)
    ax = _axes(ax)
    depth = template.reference_depth_m if depth_m is None else float(depth_m)
    for kind, colour in zip(template.classes, class_colours(template.class_names), strict=True):
        ticks = _porosity_ticks(template, kind, depth)
        _porosity_line(ax, template, kind, depth, ticks, colour)
        if kind.hydrocarbon is not None:  # a line of rising water saturation from each tick
            water = np.r_[_SATURATIONS[kind.water_saturation < _SATURATIONS], kind.water_saturation]
            lines = template.log_elastic(kind.name, depth, ticks, water_saturation=water[:, None])
            ax.plot(*np.exp(lines[:2]), ".-", color=colour, linewidth=0.6, markersize=3, zorder=1.5)
    pressure = float(template.burial.pressure_mpa(depth))
    ax.set_title(f"Template at {depth:.0f} m TVDSS ({pressure:.0f} MPa); ticks are total porosity")
    ax.margins(0.08)
    return ax


def plot_crossplot(
    ai: ArrayLike,
    vpvs: ArrayLike,
    colour: ArrayLike | None = None,
    *,
    label: str = "",
    classes: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Scatter Vp/Vs against AI. At most 20,000 samples are drawn, chosen at random.

    Parameters
    ----------
    ai, vpvs : array_like
        Logs or the values of cubes, of one shape; AI is in (m/s)(g/cm3).
    colour : array_like, optional
        Any curve of that shape. With `classes`, it holds indices into those names, as from
        `Template.label`, where -1 is unclassified.
    label : str
        The name and unit of `colour`.
    classes : sequence of str, optional
        The names of the classes.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. Save them with `ax.figure.savefig(path)`.
    """
    shades = ai if colour is None else colour
    expect(np.ndarray, ai=ai, vpvs=vpvs, colour=shades)
    arrays = [np.asarray(values) for values in (ai, vpvs, shades)]
    if len({values.shape for values in arrays}) > 1:
        shapes = ", ".join(str(values.shape) for values in arrays)
        raise InputError(f"A crossplot needs AI, Vp/Vs and colour of one shape, not {shapes}.")
    drawn = np.flatnonzero(np.isfinite(arrays[0]) & np.isfinite(arrays[1]))
    drawn = np.random.default_rng(0).choice(drawn, min(len(drawn), _MOST_POINTS), replace=False)
    x, y, values = (array.flat[drawn] for array in arrays)
    ax = _axes(ax)
    style: dict[str, Any] = {"s": 5, "linewidths": 0, "rasterized": True, "zorder": 1}
    if colour is None:
        ax.scatter(x, y, color="0.6", alpha=0.4, **style)
    elif classes is not None:
        _by_class(ax, x, y, values, classes, style)
    else:
        low, high = np.nanpercentile(values, [1, 99]) if np.isfinite(values).any() else (0, 1)
        dots = ax.scatter(x, y, c=values, cmap="viridis", vmin=low, vmax=high, **style)
        ax.figure.colorbar(dots, ax=ax, label=label)
    return ax


def _by_class(
    ax: Axes, x: Array, y: Array, index: Array, classes: Sequence[str], style: dict[str, Any]
) -> None:
    if not np.isin(index, np.arange(-1, len(classes))).all():
        raise InputError(
            f"To colour by class, give indices from 0 to {len(classes) - 1}, or -1 for none. "
            "Subtract one from the codes of a facies cube."
        )
    names = [*classes, "unclassified"]
    palette = np.array(class_colours(names))
    ax.scatter(x, y, c=palette[index.astype(int)], alpha=0.3, **style)
    for number in np.unique(index.astype(int) % len(names)):
        ax.plot([], [], "o", color=palette[number], label=names[number].replace("_", " "))
    if len(index):
        ax.legend(loc="upper right", fontsize="small")


def _axes(ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    ax.set(xlabel=property_label("ai"), ylabel=LABELS["vpvs"])
    return ax


def _porosity_ticks(template: Template, kind: RockClass, depth_m: float) -> Array:
    """Return round porosities that span the rock's likely range at this depth, and a bit more."""
    compaction = template.rocks[kind.rock].compaction
    reach = max(3 * compaction.spread, 0.12)
    ticks = np.round(_TICK * np.arange(1, 1 / _TICK), 2)
    low, high = compaction.limits
    return ticks[(np.abs(ticks - compaction(depth_m)) <= reach) & (ticks >= low) & (ticks <= high)]


def _porosity_line(
    ax: Axes, template: Template, kind: RockClass, depth_m: float, ticks: Array, colour: str
) -> None:
    def at(porosity: Array) -> Array:
        return np.exp(template.log_elastic(kind.name, depth_m, porosity)[:2])

    mean = template.rocks[kind.rock].compaction(depth_m)
    span = np.r_[ticks, mean]
    line = at(np.linspace(span.min(), span.max(), 60))
    outline = withStroke(linewidth=4, foreground="white")
    ax.plot(*line, color=colour, linewidth=2, path_effects=[outline])
    ax.plot(*at(ticks), "o", color=colour, markersize=5, markeredgecolor="white")
    ax.plot(*at(mean), "o", markersize=10, markerfacecolor="none", markeredgecolor="black")
    text: dict[str, Any] = {"textcoords": "offset points", "color": colour, "path_effects": HALO}
    offset = (4, 5) if kind.hydrocarbon is None else (-8, -13)
    for porosity, point in zip(ticks, at(ticks).T, strict=True):
        ax.annotate(f"{porosity:.2f}", point, offset, fontsize="x-small", **text)
    name = kind.name.replace("_", " ")
    if kind.hydrocarbon is not None:
        name += f"\nSw {kind.water_saturation:.2f}"
    # The porous end of a carbonate's line points into the sands, so its name goes at the other.
    end, side = (0, 1) if family_of(kind.rock) is CARBONATE else (-1, -1)
    text |= {"weight": "bold", "ha": "left" if side > 0 else "right", "va": "center"}
    ax.annotate(name, tuple(line[:, end]), (12 * side, -3), **text)
    ax.update_datalim([(line[0, end] * (1 + 0.2 * side), line[1, end])])  # room for the name
