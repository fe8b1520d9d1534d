"""The wedge on one page: the model and its stacks, the inversion, and the measures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS, ElasticCubes
from avokit.core.time import TimeAxis
from avokit.modelling.wedge import Wedge
from avokit.modelling.wedge_measures import TOLERANCE, WedgeMeasures
from avokit.plot.arguments import expect
from avokit.plot.line import edges
from avokit.plot.style import SEISMIC_COLOURS, TIME_LABEL

_SHALE = "#a9b0a6"
_SAND = "#f0cf65"
_BAND = "0.88"
_PROPERTY_LINES = (("C0", 3.5), ("C1", 1.5), ("C8", 1))  # in three widths: they often coincide


def plot_wedge(wedge: Wedge, cubes: ElasticCubes, measures: WedgeMeasures) -> Figure:
    """Draw a wedge and its inversion as nine panels against true thickness.

    The rows show the model and its stacks, the inverted properties, and the measures. Every
    section carries the true outline.

    Parameters
    ----------
    wedge : Wedge
        From `avokit.modelling.make_wedge`.
    cubes : ElasticCubes
        The `inversion` of the result of `avokit.invert_wedge`.
    measures : WedgeMeasures
        The `measures` of the same result.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.
    """
    expect(Wedge, wedge=wedge)
    expect(ElasticCubes, cubes=cubes)
    expect(WedgeMeasures, measures=measures)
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
    top = wedge.top_ms
    thickest = wedge.thickness_ms[-1]
    axes.plot([thickest, 0, thickest], [top, top, top + thickest], "k", linewidth=0.9)
    margin = 1200 / wedge.definition.frequency_hz
    axes.set(title=title, ylim=(top + thickest + margin, top - margin), ylabel=TIME_LABEL)


def _model(axes: Axes, wedge: Wedge) -> None:
    base_ms = wedge.top_ms + wedge.thickness_ms
    axes.set_facecolor(_SHALE)
    axes.fill_between(wedge.thickness_ms, wedge.top_ms, base_ms, color=_SAND)
    rocks = zip(("Shale", "Sand"), wedge.definition.rocks, strict=True)
    lines = [f"{n}: Vp {r.vp:.0f}, Vs {r.vs:.0f} m/s, {r.density:.2f} g/cm3" for n, r in rocks]
    axes.text(0.03, 0.04, "\n".join(lines), transform=axes.transAxes)
    _outline(axes, wedge, "Model (the well is at the thick end)")


def _section(
    axes: Axes, wedge: Wedge, values: Array, time: TimeAxis, label: str, cmap: str, limits: tuple
) -> None:
    extent = *edges(wedge.thickness_ms), *edges(time.times_ms)[::-1]
    image = axes.imshow(values.T, extent=extent, aspect="auto", interpolation="bilinear")
    image.set(cmap=cmap, clim=limits)
    axes.figure.colorbar(image, ax=axes, label=label)


def _stack(axes: Axes, wedge: Wedge, stack: int, name: str) -> None:
    stacks = wedge.stacks
    limit = float(np.abs(wedge.stacks.amplitude).max())
    traces = stacks.amplitude[0, :, stack]
    label = "Amplitude (reflectivity)"
    _section(axes, wedge, traces, stacks.time, label, SEISMIC_COLOURS, (-limit, limit))
    _outline(axes, wedge, f"{name} stack, {stacks.names[stack]}°")


def _property(axes: Axes, wedge: Wedge, cubes: ElasticCubes, index: int) -> None:
    name = PROPERTIES[index]
    shale, sand = np.exp(wedge.log_elastic[index])
    reach = max(1.25 * abs(sand - shale), 0.02 * shale)  # shale is white, in the middle
    values = cubes.cube(name).values[0]
    limits = (shale - reach, shale + reach)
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
    true = wedge.thickness_ms
    apparent = measures.apparent_thickness_ms
    good = measures.recovered
    band = (1 - TOLERANCE) * true, (1 + TOLERANCE) * true
    axes.fill_between(true, *band, color=_BAND, label=f"Within {100 * TOLERANCE:g} %")
    axes.plot(true, true, "k", linewidth=0.9)
    axes.plot(true[good], apparent[good], ".", color="C0", label="Thickness and contrast recovered")
    axes.plot(true[~good], apparent[~good], "x", color="C3", markersize=4, label="Not recovered")
    thinnest = measures.thinnest_bed_ms
    if thinnest:
        axes.axvline(thinnest, color="k", linestyle="--", linewidth=0.9)
    title = f"Thinnest bed recovered: {wedge.in_words(thinnest) if thinnest else 'none'}"
    axes.set(title=title, ylabel="Apparent thickness (ms)", ylim=(0, (1 + TOLERANCE) * true[-1]))


def _contrast(axes: Axes, wedge: Wedge, measures: WedgeMeasures) -> None:
    true = wedge.thickness_ms[1:]
    shale, sand = wedge.log_elastic.T
    axes.axhline(1, color="k", linewidth=0.9)
    for index in np.flatnonzero(np.abs(sand - shale) >= 0.01):  # with no contrast there is no share
        share = (np.log(measures.properties[1:, index]) - shale[index]) / (sand - shale)[index]
        colour, width = _PROPERTY_LINES[index]
        axes.plot(true, share, colour, linewidth=width, label=LABELS[PROPERTIES[index]])
    axes.axhspan(0, TOLERANCE, color=_BAND)
    axes.plot(true, measures.contrast_error[1:], "k:", label="Error of the contrast")
    axes.set(title="Mean properties of the bed", ylabel="Share of the way from shale to sand")
