"""A template in words and in a picture, beside the logs of some wells."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from avokit.commands.printing import aligned
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.well import ROLE_UNITS
from avokit.io.guards import file_errors
from avokit.templates.calibration.diagnosis import Diagnosis, diagnose_rocks
from avokit.templates.checking import check_template
from avokit.templates.frames import frame_name
from avokit.templates.logs import AnyWell, depth_logs, evaluated
from avokit.templates.rocks import DRY_CLAY, Rock
from avokit.templates.template import Template
from avokit.workflow.inputs.template import Interval

_REACH_M = 200.0  # compaction moves the lines, so only logs near their depth are drawn
_FRAME_KEYS_SHOWN = (
    "cement_fraction",
    "cement_share",
    "coordination",
    "shear_factor",
    "scheme",
    "stiffness_fraction",
)


def describe_template(
    template: Template, wells: Sequence[AnyWell] = (), interval_m: Interval | None = None
) -> str:
    """Return the classes and each rock's misfit; with wells, diagnoses and confusion matrices."""
    lines = [*_classes(template), "", *_rocks(template)]
    not_blind = [well for well in wells if not getattr(well, "blind", False)]
    if not_blind and (diagnoses := diagnose_rocks(not_blind, template, interval_m)):
        lines += ["", "Diagnosis", *(line for one in diagnoses for line in _diagnosis(one))]
    blind = [well for well in wells if getattr(well, "blind", False)]
    for group, kind in ((not_blind, "not blind"), (blind, "blind")):
        checks = check_template(group, template, interval_m)
        counts = np.sum([check.confusion for check in checks], 0)
        if counts.any():
            named = ", ".join(check.well for check in checks)
            lines += ["", f"Log samples by label (rows) and by template: {named} ({kind})"]
            lines += confusion_lines(template.class_names, counts)
    return "\n".join(lines)


def confusion_lines(names: Sequence[str], counts: Array) -> list[str]:
    """Return a confusion matrix, whose last column is the unclassified, with each class's F1."""
    rows = [["", *names, "unclassified", "F1"]]
    for number, (name, row) in enumerate(zip(names, counts, strict=True)):
        score = 2 * row[number] / max(row.sum() + counts[:, number].sum(), 1)
        rows.append([name, *map(str, row), f"{score:.2f}" if row.any() else "-"])
    return aligned(rows)


def save_plot(
    path: Path,
    template: Template,
    wells: Sequence[AnyWell] = (),
    colour: str = "class",
    depth_m: float | None = None,
    label: str | None = None,
) -> None:
    """Draw the template under the logs near its depth, coloured by "class", "depth" or a role."""
    from avokit.plot.template import plot_crossplot, plot_template

    depth = template.reference_depth_m if depth_m is None else depth_m
    ax = None
    if wells:
        points = np.concatenate([_points(template, well, colour) for well in wells], 1)
        if np.isnan(points[3]).all():
            raise InputError(f"No well has a {colour} log to colour the plot by. Choose another.")
        _, ai, vpvs, values = points[:, np.abs(points[0] - depth) <= _REACH_M]
        unit = (ROLE_UNITS | {"depth": "m TVDSS"}).get(colour)
        label = label or colour.replace("_", " ").capitalize() + (f", {unit}" if unit else "")
        classes = template.class_names if colour == "class" else None
        ax = plot_crossplot(ai, vpvs, values, label=label, classes=classes)
        count = np.isfinite(ai * vpvs).sum()
        note = f"{count} samples with Vp, Vs and density within {_REACH_M:g} m of this depth"
        ax.text(0.01, 0.01, note, transform=ax.transAxes, fontsize="x-small", color="0.3")
    figure = plot_template(template, depth, ax).get_figure(root=True)
    assert figure
    with file_errors(f"{path} cannot be written"):
        figure.savefig(path, dpi=130)


def _points(template: Template, well: AnyWell, colour: str) -> Array:
    logs = evaluated(depth_logs(well))
    vp, vs, density = (
        np.where(logs.measured[role], logs.curve(role), np.nan) for role in ("vp", "vs", "density")
    )
    special = {"class": template.labelling(logs, template.class_names), "depth": logs.depth_m}
    return np.array([logs.depth_m, vp * density, vp / vs, special.get(colour, logs.curve(colour))])


def _classes(template: Template) -> list[str]:
    depth = template.reference_depth_m
    rows = [["", "AI", "Vp/Vs", "Density", "Sw", "Share", "Logged (m)"]]
    for kind in template.classes:
        mean = np.exp(template.log_elastic(kind.name, depth))
        spread = mean * np.sqrt(np.diag(kind.covariance))
        cells = (f"{m:.{d}f} +- {s:.{d}f}" for m, s, d in zip(mean, spread, (0, 2, 2), strict=True))
        rest = f"{kind.water_saturation:.2f}", f"{kind.proportion:.2f}", f"{kind.logged_m:.0f}"
        rows.append([kind.name, *cells, *rest])
    return [f"Classes at {depth:.0f} m TVDSS, with their scatter between beds", *aligned(rows)]


def _rocks(template: Template) -> Iterator[str]:
    yield "Rocks, and the misfit of their physics to metre averages of the logs"
    for name, rock in template.rocks.items():
        porosity = float(rock.compaction(template.reference_depth_m))
        yield f"  {name}: porosity {porosity:.2f}, clay {rock.clay:.2f}; {_frame(rock)}"
        if misfit := template.misfit.get(name):
            vs = "not logged" if "vs" in misfit.predicted else f"{100 * misfit.vs:.1f} %"
            span = "{:.0f}-{:.0f} m".format(*misfit.depth_m)
            yield f"    misfit over {span}: Vp {100 * misfit.vp:.1f} %, Vs {vs}"
        else:
            yield "    not calibrated"


def _frame(rock: Rock) -> str:
    model = frame_name(rock.frame)
    clay = rock.clay_mineral
    parts = [model or "your own frame"]
    for key, value in vars(rock.frame).items() if model else ():
        if value is not None and (key in _FRAME_KEYS_SHOWN or "aspect" in key):
            parts.append(f"{key} " + "/".join(f"{each:.3g}" for each in np.ravel(value)))
    if clay != DRY_CLAY:
        parts.append(f"clay K {clay.bulk_gpa:.0f} and G {clay.shear_gpa:.0f} GPa")
    return ", ".join(parts)


def _diagnosis(found: Diagnosis) -> Iterator[str]:
    def shown(value: float) -> str:
        return f"{100 * value:.1f} %" if found.uncemented else f"{value:.2g}"

    def misfit(vp: float, vs: float) -> str:
        return f"Vp {100 * vp:.1f} %" + (f", Vs {100 * vs:.1f} %" if np.isfinite(vs) else "")

    what = "cement" if found.uncemented else "pore aspect ratio"
    low, high = map(shown, found.span)
    best = shown(found.value) + (", at the limit of the model," if found.at_limit else "")
    reach = "cannot be told" if found.at_limit and low == high else f"from {low} to {high}"
    yield f"  {found.rock}: {what} {reach}"
    yield f"    {best} fits best: misfit {misfit(found.vp, found.vs)}"
    if found.uncemented:
        verdict = "" if found.needs_cement else ", so the logs show none"
        yield f"    with no cement: misfit {misfit(*found.uncemented)}{verdict}"
    cases = "; ".join(f"{case}: {shown(value)}" for case, value in found.alternatives.items())
    yield from textwrap.wrap(cases, 96, initial_indent=" " * 4, subsequent_indent=" " * 4)
