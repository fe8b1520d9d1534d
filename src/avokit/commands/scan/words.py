"""What a scan found, in words and as a table."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from avokit.commands.scan.settings import Setting, as_text
from avokit.commands.scan.trials import Roles
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.workflow.job.schema import Job

Entries = Sequence[Mapping[str, Any]]  # best first


def label(entry: Mapping[str, Any]) -> str:
    """Return a setting as its keys and values."""
    return ", ".join(f"{key}={as_text(value)}" for key, value in entry["values"].items())


def verdict(ranked: Entries, roles: Roles) -> str:
    """Return which setting is best, and whether the wells can tell."""
    best = label(ranked[0])
    if len(ranked) == 1:
        return f"Only {best} was scored, so nothing is compared."
    if all(entry["scores"] == ranked[0]["scores"] for entry in ranked):
        return "Every setting scores the same: these values make no difference to this test."
    if roles.in_sample:
        return f"The closest fit is with {best}. It is in-sample, and may not predict best."
    if ranked[0]["clearly_worse"] is None:
        return f"The least error is with {best}, but one well cannot show whether that is chance."
    close = [str(entry["rank"]) for entry in ranked[1:] if not entry["clearly_worse"]]
    if close:
        return (
            f"The least error is with {best}, but its lead over rank {', '.join(close)} is within "
            "the scatter between wells, or below 1 %."
        )
    return f"The least error is with {best}, by more than the scatter between wells."


def cautions(
    ranked: Entries, settings: Sequence[Setting], roles: Roles, with_facies: bool
) -> Iterator[str]:
    """Yield what a reader must know before trusting the ranking."""
    jobs = [setting.job for setting in settings]
    best = ranked[0]
    if roles.in_sample:
        yield (
            "In-sample scores: where a setting has one usable well, none can be left out. The "
            "well built the wavelets, background and prior that it is compared with, which favours "
            "whatever copies more of it, such as a higher high cut or fewer other wells."
        )
    if best["scores"]["all"]["error_percent"] >= best["scores"]["all"]["background_error_percent"]:
        yield "Even the best setting does no better than its background alone."
    if any(job.template for job in jobs) and not with_facies:
        yield (
            "The facies model is left out, because no template or facies key is varied. A run "
            "uses it, and its errors will differ."
        )
    if len({(job.tie.stretch, job.tie.search_bins, job.tie.max_shift_ms) for job in jobs}) > 1:
        yield (
            "A scored well is still shifted, stretched and moved to match the seismic, which "
            "flatters the freer ties. Prefer the stiffer tie unless the gain is large."
        )
    if any(_ready_made(job, with_facies) for job in jobs):
        yield (
            "A wavelet, background or template from a file is used as it is. If it was made from "
            "these wells, their scores are not blind."
        )
    sole = sorted({job.wavelet.wells[0] for job in jobs if len(set(job.wavelet.wells)) == 1})
    if sole and not roles.in_sample:
        yield (
            f"Where {' or '.join(sole)} alone is to give the wavelets and is left out, the other "
            "wells give them. It takes three wells, or a blind one, to compare wavelet.wells."
        )
    scored = [*best["above_best_percent_by_well"], *(n for n in roles.blind if n in best["wells"])]
    if short := [name for name in roles.ranking + roles.blind if name not in scored]:
        yield f"Not scored, with too little log in the window of every setting: {', '.join(short)}."
    if roles.unscored:
        yield f"Not scored, being blind in only some settings: {', '.join(roles.unscored)}."
    for name in best["wells"]:
        if poor := [str(entry["rank"]) for entry in ranked if entry["wells"][name]["poor_tie"]]:
            yield f"Well {name} ties no better than chance at rank {', '.join(poor)}."


def heading(scan: Mapping[str, Any]) -> str:
    """Return what kind of error is shown."""
    kind = "IN-SAMPLE" if scan["in_sample"] else "Leave-one-well-out"
    wells = ", ".join(scan["ranking_wells"])
    return f"{kind} RMS error in % at {wells}, below {scan['band_hz'][1]:g} Hz"


def scan_text(scan: Mapping[str, Any]) -> str:
    """Return the table, the refused settings, the verdict and the cautions."""
    blind = scan["ranked"][0]["blind_scores"] is not None
    header = ["Rank", *scan["varied"], *(LABELS[key] for key in PROPERTIES), "All", "Above best"]
    rows = [header + [f"Blind: {', '.join(scan['blind_wells'])}"] * blind]
    for entry in scan["ranked"]:
        mark = " ~" if entry["clearly_worse"] is False else ""
        values = map(as_text, entry["values"].values())
        scores = [_cell(entry["scores"][key]) for key in (*PROPERTIES, "all")]
        above_best = "" if entry["rank"] == 1 else f"{entry['above_best_percent']:.1f} %{mark}"
        blind_score = [_cell(entry["blind_scores"]["all"])] if blind else []
        rows.append([str(entry["rank"]), *values, *scores, above_best, *blind_score])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{heading(scan)}; the background alone in brackets", ""]
    lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if any(entry["clearly_worse"] is False for entry in scan["ranked"][1:]):
        lines.append("~ not clearly worse than the best")
    paragraphs = [scan["verdict"], *(f"Note: {note}" for note in scan["notes"])]
    for cause in dict.fromkeys(entry["cause"] for entry in scan["refused"]):
        names = "; ".join(label(entry) for entry in scan["refused"] if entry["cause"] == cause)
        paragraphs.append(f"Refused: {names}. {cause}")
    wrapper = textwrap.TextWrapper(
        100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join([*lines, "", *map(wrapper.fill, paragraphs)])


def _ready_made(job: Job, with_facies: bool) -> bool:
    template = with_facies and job.template and job.template.file
    return bool(job.wavelet.method == "file" or job.background.ai or template)


def _cell(scores: Mapping[str, float | None]) -> str:
    if scores["error_percent"] is None:
        return "-"
    return f"{scores['error_percent']:.2f} ({scores['background_error_percent']:.2f})"
