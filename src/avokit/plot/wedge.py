"""The wedge on one page: the model and its stacks, the inversion, and the measures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS, ElasticCubes
from avokit.core.time import TimeAxis
from avokit.modelling.wedge import Wedge
from avokit.modelling.wedge_measures import TOLERANCE, WedgeMeasures

_SHALE, _SAND, _BAND = "#a9b0a6", "#f0cf65", "0.88"


def plot_wedge(wedge: Wedge, cubes: ElasticCubes, measures: WedgeMeasures) -> Figure:
    """Return nine panels against true thickness; every section carries the true outline."""
    figure = Figure(figsize=(15, 11), layout="constrained")
    modelled, inverted, measured = figure.subplots(3, 3, sharex=True)
    _model(modelled[0], wedge)
    for axes, stack, name in zip(modelled[1:], (0, -1), ("Near", "Far"), strict=True):
        _stack(axes, wedge, stack, name)
    for index, axes in enumerate(inverted):
        _property(axes, wedge, cubes, index)
    _tuning(measured[0], wedge, measures)
    _thickness(measured[1], wedge, measures)
    _contrast(measured[2], wedge, measures)

    scale = wedge.metres_per_ms
    for axes in modelled:
        metres = axes.secondary_xaxis("top", (lambda ms: ms * scale, lambda m: m / scale))
        metres.set_xlabel("True thickness (m)")
    for axes in measured:
        axes.set(xlabel="True thickness (ms, two-way)", xlim=(0, wedge.thickness_ms[-1]))
        axes.legend(fontsize="small")
    definition = wedge.definition
    sand = f"{definition.fluid.capitalize()} sand" if definition.sand is None else "Sand"
    figure.suptitle(
        f"{sand} in shale: Ricker wavelet of {definition.frequency_hz:g} Hz and "
        f"{definition.phase_deg:g}° phase, noise {definition.noise:g}"
    )
    return figure


def _outline(axes: Axes, wedge: Wedge, title: str) -> None:
    top, thickest = wedge.top_ms, wedge.thickness_ms[-1]
    axes.plot([thickest, 0, thickest], [top, top, top + thickest], "k", linewidth=0.9)
    margin = 1200 / wedge.definition.frequency_hz
    axes.set(title=title, ylim=(top + thickest + margin, top - margin), ylabel="Two-way time (ms)")


def _model(axes: Axes, wedge: Wedge) -> None:
    axes.set_facecolor(_SHALE)
    axes.fill_between(
        wedge.thickness_ms, wedge.top_ms, wedge.top_ms + wedge.thickness_ms, color=_SAND
    )
    rocks = zip(("Shale", "Sand"), wedge.definition.rocks, strict=True)
    lines = [f"{n}: Vp {r.vp:.0f}, Vs {r.vs:.0f} m/s, {r.density:.2f} g/cm3" for n, r in rocks]
    axes.text(0.03, 0.04, "\n".join(lines), transform=axes.transAxes)
    _outline(axes, wedge, "Model (the well is at the thick end)")


def _section(
    axes: Axes, wedge: Wedge, values: Array, time: TimeAxis, label: str, cmap: str, limits: tuple
) -> None:
    across, down = wedge.thickness_ms[1] / 2, time.dt_ms / 2
    extent = -across, wedge.thickness_ms[-1] + across, time.end_ms + down, time.start_ms - down
    image = axes.imshow(values.T, extent=extent, aspect="auto", interpolation="bilinear")
    image.set(cmap=cmap, clim=limits)
    axes.figure.colorbar(image, ax=axes, label=label)


def _stack(axes: Axes, wedge: Wedge, stack: int, name: str) -> None:
    stacks, limit = wedge.stacks, float(np.abs(wedge.stacks.amplitude).max())
    traces, label = stacks.amplitude[0, :, stack], "Amplitude (reflectivity)"
    _section(axes, wedge, traces, stacks.time, label, "RdBu", (-limit, limit))
    _outline(axes, wedge, f"{name} stack, {stacks.names[stack]}°")


def _property(axes: Axes, wedge: Wedge, cubes: ElasticCubes, index: int) -> None:
    name, (shale, sand) = PROPERTIES[index], np.exp(wedge.log_elastic[index])
    reach = max(1.25 * abs(sand - shale), 0.02 * shale)  # shale is white, in the middle
    values, limits = cubes.cube(name).values[0], (shale - reach, shale + reach)
    _section(axes, wedge, values, cubes.time, UNITS[name], "PuOr_r", limits)
    digits = 0 if name == "ai" else 2
    truth = f"shale {shale:.{digits}f}, sand {sand:.{digits}f}"
    _outline(axes, wedge, f"Inverted {LABELS[name].replace('Density', 'density')} ({truth})")


def _tuning(axes: Axes, wedge: Wedge, measures: WedgeMeasures) -> None:
    for name, curve in zip(wedge.stacks.names, measures.amplitude.T, strict=True):
        axes.plot(wedge.thickness_ms, curve, label=f"{name}°")
    axes.axvline(measures.tuning_thickness_ms, color="k", linestyle=":")
    title = f"Tuning at {wedge.in_words(measures.tuning_thickness_ms)}"
    axes.set(title=title, ylabel="Largest amplitude, without noise", ylim=(0, None))


def _thickness(axes: Axes, wedge: Wedge, measures: WedgeMeasures) -> None:
    true, apparent, good = wedge.thickness_ms, measures.apparent_thickness_ms, measures.recovered
    band = (1 - TOLERANCE) * true, (1 + TOLERANCE) * true
    axes.fill_between(true, *band, color=_BAND, label=f"Within {100 * TOLERANCE:g} %")
    axes.plot(true, true, "k", linewidth=0.9)
    axes.plot(true[good], apparent[good], ".", color="C0", label="Thickness and contrast recovered")
    axes.plot(true[~good], apparent[~good], "x", color="C3", markersize=4, label="Not recovered")
    thinnest = measures.thinnest_bed_ms
    if thinnest:
        axes.axvline(thinnest, color="k", linestyle="--", linewidth=0.9)
    axes.set(
        title=f"Thinnest bed recovered: {wedge.in_words(thinnest) if thinnest else 'none'}",
        ylabel="Apparent thickness (ms)",
        ylim=(0, (1 + TOLERANCE) * true[-1]),
    )


def _contrast(axes: Axes, wedge: Wedge, measures: WedgeMeasures) -> None:
    true, (shale, sand) = wedge.thickness_ms[1:], wedge.log_elastic.T
    axes.axhline(1, color="k", linewidth=0.9)
    for index in np.flatnonzero(np.abs(sand - shale) >= 0.01):  # a share of nothing means nothing
        share = (np.log(measures.properties[1:, index]) - shale[index]) / (sand - shale)[index]
        width = (3.5, 1.5, 1)[index]  # the curves often coincide
        axes.plot(
            true, share, ("C0", "C1", "C8")[index], linewidth=width, label=LABELS[PROPERTIES[index]]
        )
    axes.axhspan(0, TOLERANCE, color=_BAND)
    axes.plot(true, measures.contrast_error[1:], "k:", label="Error of the contrast")
    axes.set(title="Mean properties of the bed", ylabel="Share of the way from shale to sand")
