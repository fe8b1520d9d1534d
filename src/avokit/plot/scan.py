"""The settings of a scan, best first."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from avokit.core.elastic import LABELS, PROPERTIES
from avokit.plot import style

Entries = Sequence[Mapping[str, Any]]

_WELL_MARKERS = "^vs<>px+"


def plot_scan(ranked: Entries, labels: Sequence[str], keys: str, title: str) -> Figure:
    """Draw a row for each entry of a scan's "ranked": its excess error, then each property's."""
    width = 11 + 0.08 * max(map(len, labels))
    figure = Figure(figsize=(width, 2.6 + 0.32 * len(ranked)), layout="constrained")
    first, *others = figure.subplots(1, 4, sharey=True, width_ratios=[1.4, 1, 1, 1])
    _excess(first, ranked)
    for ax, name in zip(others, PROPERTIES, strict=True):
        _errors(ax, ranked, name)
    first.set_yticks(range(len(ranked)), [style.literal(text) for text in labels])
    first.set_ylim(len(ranked) - 0.5, -0.5)
    first.set_title(style.literal(keys), loc="left", fontsize="medium", fontweight="bold")
    legend: dict[str, Any] = {}
    for ax in figure.axes:
        ax.grid(axis="y", color="0.92")
        ax.set_axisbelow(True)
        handles, names = ax.get_legend_handles_labels()
        legend |= dict(zip(names, handles, strict=True))
    figure.legend(handles=legend.values(), loc="outside lower center", ncols=7, frameon=False)
    lines = (textwrap.fill(style.literal(line), 130) for line in title.splitlines())
    figure.suptitle("\n".join(lines), fontsize="medium")
    return figure


def _excess(ax: Axes, ranked: Entries) -> None:
    rows = np.arange(len(ranked))
    ax.axvline(0, color="0.6", linewidth=0.8)
    for name, marker in zip(ranked[0]["above_best_percent_by_well"], cycle(_WELL_MARKERS)):
        excess = [entry["above_best_percent_by_well"][name] for entry in ranked]
        label = f"Well {style.literal(name)}"
        ax.plot(excess, rows, marker, color="0.45", markersize=4, label=label)
    means = [entry["above_best_percent"] for entry in ranked]
    ax.plot(means, rows, "o", color=style.BLUE, label="Inversion, mean of the wells")
    ax.set_xlabel("All three: error above the best's (%)")
    ax.set_xlim(min(ax.get_xlim()[0], -1), max(ax.get_xlim()[1], 5))


def _errors(ax: Axes, ranked: Entries, name: str) -> None:
    blind = {"color": style.VERMILION, "fillstyle": "none", "label": "Blind wells (not ranked)"}
    series: list[tuple[str, str, str, dict[str, Any]]] = [
        ("scores", "error_percent", "o", {"color": style.BLUE}),
        ("scores", "background_error_percent", "|", {"color": "k", "label": "Background alone"}),
        ("blind_scores", "error_percent", "D", blind),
    ]
    largest = 0.0
    for group, kind, marker, look in series:
        errors = np.array([e[group][name][kind] if e[group] else None for e in ranked], float)
        if np.isfinite(errors).any():
            ax.plot(errors, np.arange(len(ranked)), marker, markersize=7, **look)
            largest = max(largest, np.nanmax(errors))
    if not largest:
        ax.text(0.5, 0.5, "Not logged", ha="center", transform=ax.transAxes)
    ax.set(xlabel=f"{LABELS[name]} error (%)", xlim=(0, 1.08 * largest or 1))
