"""An evaluated well: its tracks, and the Pickett plot behind its saturation."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from avokit.core.arrays import Array
from avokit.petrophysics import Evaluation, Flag
from avokit.plot.style import BLUE, VERMILION, axes_or_new, literal

_GREEN = "#009e73"
_SAND = "#f0e442"
_GREY = "#999999"
_REPAIRS = [Flag.DESPIKED, Flag.INTERPOLATED, Flag.PREDICTED, Flag.REMOVED]

# Each track's title, and the label and colour of each of its curves.
_TRACKS = {
    "Gamma ray (gAPI)": {"gamma_ray": ("GR", _GREEN)},
    "Hole (in)": {"caliper": ("caliper", "k"), "bit_size": ("bit", _GREY)},
    "Resistivity (ohm m)": {"resistivity": ("deep", "k")},
    "Density (g/cm3)": {"density": ("density", "k")},
    "Velocity (m/s)": {"vp": ("Vp", "k"), "vs": ("Vs", BLUE)},
    "Clay": {"clay": ("clay", "k")},
    "Porosity": {
        "porosity": ("porosity", "k"),
        "sand_trend": ("sand", "#e69f00"),
        "shale_trend": ("shale", _GREEN),
    },
    "Water saturation": {"water_saturation": ("Sw", BLUE)},
    "Pressure (MPa)": {
        "overburden": ("overburden", "k"),
        "pore_pressure": ("pore", BLUE),
        "effective_pressure": ("effective", _GREEN),
    },
    "Temperature (°C)": {"temperature": ("temperature", "k")},
}


def plot_logs(
    well: Evaluation,
    tops: Mapping[str, float] | None = None,
    depth_m: tuple[float, float] | None = None,
    figure: Figure | None = None,
) -> Sequence[Axes]:
    """Draw a track for each kind of curve that the well has, and last its reservoir and pay.

    Repairs are vermilion, over the grey log as it was read. `depth_m` is the top and base in MD;
    by default the plot spans the porosity log, or else the whole well.
    """
    tracks = [title for title, lines in _TRACKS.items() if lines.keys() & well.curves.keys()]
    figure = figure or Figure(figsize=(2.5 + 1.55 * len(tracks), 11), layout="constrained")
    widths = [1] * len(tracks) + [0.45]
    axes = list(figure.subplots(1, len(widths), sharey=True, width_ratios=widths, squeeze=False)[0])
    has_porosity = np.isfinite(well.curve("porosity"))
    top, base = depth_m or well.md_m[has_porosity if has_porosity.sum() > 1 else ...][[0, -1]]
    shown = (well.md_m >= top) & (well.md_m <= base)
    for ax, title in zip(axes, tracks, strict=False):
        for name, (label, colour) in _TRACKS[title].items():
            if name in well.curves:
                _draw(ax, well, shown, name, label, colour)
        ax.set_title(title, fontsize=9)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        _decorate(ax, well, next(iter(_TRACKS[title])))
        ax.grid(alpha=0.3)
    _draw_pay(axes[-1], well)
    for ax in axes:
        ax.tick_params(labelsize=8)
        if len(ax.get_legend_handles_labels()[0]) > 1 or ax is axes[-1]:
            ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.025), fontsize=7, frameon=False)
    for name, depth in (tops or {}).items():
        if top <= depth <= base:
            for ax in axes:
                ax.axhline(depth, color="k", linewidth=0.7)
            where = axes[-1].get_yaxis_transform()
            axes[-1].text(1.08, depth, literal(name), transform=where, va="center", fontsize=8)
    axes[0].set(ylim=(base, top), ylabel="Measured depth (m)")
    return axes


def plot_pickett(well: Evaluation, ax: Axes | None = None) -> Axes:
    """Draw the reservoir's porosity against resistivity, with the lines of equal saturation."""
    ax = axes_or_new(ax, (7, 5.5))
    resistivity, porosity = well.curve("resistivity"), well.curve("porosity")
    reservoir, leg = well.curve("reservoir") == 1, well.curve("water_leg") == 1
    for where, label, colour in (
        (reservoir & ~leg, "other reservoir", _GREY),
        (leg, "water leg", BLUE),
        (well.curve("pay") == 1, "pay", VERMILION),
    ):
        if where.any():
            ax.plot(resistivity[where], porosity[where], ".", ms=3, color=colour, label=label)
    title = "No water line"
    if "water_resistivity" in well.parameters:
        names = "water_resistivity", "cementation_exponent", "saturation_exponent"
        water, m, n = (well.parameters[name].value for name in names)
        ends = np.array([0.03, 0.6])
        for saturation, style in ((1, "-"), (0.5, "--"), (0.25, "-."), (0.1, ":")):
            line = water / ends**m / saturation**n
            ax.plot(line, ends, style, color="k", linewidth=0.8, label=f"Sw {saturation:g}")
        title = f"Rw {water:.3g} ohm m, m {m:.3g}, n {n:g}"
    ax.set(xscale="log", yscale="log", ylim=(0.03, 0.6), title=title)
    ax.set(xlabel="Deep resistivity (ohm m)", ylabel="Porosity")
    ticks = [0.05, 0.1, 0.2, 0.3, 0.5]
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(alpha=0.3, which="both")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=8, loc="upper right")
    return ax


def _draw(ax: Axes, well: Evaluation, shown: Array, name: str, label: str, colour: str) -> None:
    md_m = well.md_m[shown]
    values = well.curves[name][shown]
    repaired = np.isin(well.flag(name)[shown], _REPAIRS)
    if repaired.any() and name in well.original.curves:
        ax.plot(well.original.curves[name][shown], md_m, color=_GREY, linewidth=0.5)
    is_log = name in well.original.curves or name in well.flags
    ax.plot(values, md_m, color=colour, linewidth=0.5 if is_log else 1.3, label=label)
    if np.isfinite(values[repaired]).any():
        label = "" if "repaired" in ax.get_legend_handles_labels()[1] else "repaired"
        ax.plot(values[repaired], md_m[repaired], ".", color=VERMILION, ms=2.5, label=label)


def _decorate(ax: Axes, well: Evaluation, name: str) -> None:
    """Set the customary scale and shading of the track whose first curve is `name`."""
    md_m = well.md_m
    if name == "density":
        ax.set_xlim(1.65, 2.95)
    if name == "gamma_ray":
        keys = "clean_gapi", "shale_gapi"
        ends = [well.parameters[key].value for key in keys if key in well.parameters]
        for value, label in zip(ends, ("clean and shale", ""), strict=False):
            ax.axvline(value, color="k", linestyle="--", linewidth=0.7, label=label)
        ax.set_xlim(0, 1.4 * max([np.nanpercentile(well.curves[name], 99), 1, *ends]))
    elif name == "resistivity":
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    elif name == "density" and "neutron" in well.curves:
        # On this scale the two logs overlie in clean, water-filled rock.
        matrix = well.settings.matrix_density
        brine = well.settings.brine_density
        neutron = matrix - well.curves["neutron"] * (matrix - brine)
        ax.plot(neutron, md_m, color=BLUE, linewidth=0.4, label="neutron, as density", zorder=1)
        if (gas := well.curve("gas") == 1).any():
            density = well.curves[name]
            ax.fill_betweenx(md_m, density, neutron, gas, color=_SAND, lw=0, label="gas crossover")
    elif name == "clay":
        ax.fill_betweenx(md_m, 0, well.curves[name], color=_GREY, alpha=0.5, lw=0)
        ax.set_xlim(0, 1)
    elif name == "porosity":
        ax.set_xlim(0.5, 0)
    elif name == "water_saturation":
        ax.fill_betweenx(md_m, 1, well.curves[name], color=_GREEN, alpha=0.4, lw=0)
        ax.set_xlim(1.02, 0)


def _draw_pay(ax: Axes, well: Evaluation) -> None:
    pay = well.curve("pay")
    edges = np.r_[well.md_m[0], (well.md_m[1:] + well.md_m[:-1]) / 2, well.md_m[-1]]
    depths = np.column_stack([edges[:-1], edges[1:]]).ravel()
    for left, where, label, colour in (
        (0, well.curve("reservoir") == 1, "reservoir", _SAND),
        (1, pay == 1, "pay", VERMILION),
        (1, well.curve("water_leg") == 1, "water leg", BLUE),
        (1, np.isnan(pay), "undecided", "#d9d9d9"),
    ):
        filled = np.repeat(where, 2).tolist()
        ax.fill_betweenx(depths, left, left + 1, filled, color=colour, lw=0, label=label)
    ax.set(xlim=(0, 2), xticks=[])
    ax.set_title("Net, pay", fontsize=9)
