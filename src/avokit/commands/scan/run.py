"""Scanning a job's settings at its wells."""

import json
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from avokit.commands.scan import ranking, words
from avokit.commands.scan.settings import Setting, as_text, read_settings
from avokit.commands.scan.trials import Roles, Trials, reuse_order
from avokit.core.errors import InputError
from avokit.io.guards import file_errors
from avokit.workflow.warning_log import WarningLog

FORMAT_VERSION = 1


def scan_job(
    job_file: str | Path,
    vary: Mapping[str, Sequence[Any]],
    *,
    output: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> dict[str, Any]:
    """Rank a job's settings by leave-one-well-out error, as `avokit scan` does.

    The job is repeated at its wells alone. Blind wells are scored apart, and rank nothing. With one
    usable well the scores are in-sample, and "in_sample" is true.

    Parameters
    ----------
    job_file
        The job, in TOML.
    vary
        The values of each key, such as {"wavelet.length_ms": [80, 120, 160]}. All combinations are
        tried, up to 100. None leaves a key as the job has it.
    output
        The folder for scan.json and scan.png; by default "scan" in the job's output folder.
    settings
        Changes to the job that hold throughout.
    progress
        Called with "scan", the settings done and the settings in all.

    Returns
    -------
    dict
        What is written to scan.json. "ranked" lists the settings, best first, each with its
        "values" and "scores"; "refused" lists those that the data could not run, with the cause.
        "verdict" and "notes" say in words how far the ranking can be trusted.

    Raises
    ------
    InputError
        If a setting makes an invalid job, if none can be run, or if no well can rank them.
    """
    tried = read_settings(job_file, vary, settings or {})
    jobs = [setting.job for setting in tried]
    roles = Roles(jobs)
    varies_facies = any(key.startswith("template") or key == "inversion.facies" for key in vary)
    with_facies = varies_facies and any(job.template for job in jobs)
    folder = Path(output).absolute() if output else jobs[0].output.directory / "scan"
    failure = f"The scan cannot be written to {folder}"
    with file_errors(failure, "Choose another folder."):  # before the long work
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    with WarningLog() as warnings, threadpool_limits(1):
        trials = Trials(roles, with_facies, search_bins=max(job.tie.search_bins for job in jobs))
        entries, refused = _try_all(trials, tried, progress or (lambda *_: None))
    found = [entry.pop("found") for entry in entries]
    band_hz = ranking.common_band(found, roles)
    depths_m = ranking.common_depths(found)
    for entry, trial in zip(entries, found, strict=True):
        entry["wells"] = ranking.score_wells(trial, band_hz, depths_m)
    ranked = ranking.rank(entries, roles)
    scan = {
        "format_version": FORMAT_VERSION,
        "versions": {"avokit": version("avokit")},
        "job": Path(job_file).absolute(),
        "directory": folder,
        "varied": {key: list(values) for key, values in vary.items()},
        "fixed": dict(settings or {}),
        "in_sample": roles.in_sample,
        "facies_model": with_facies,
        "ranking_wells": list(ranked[0]["above_best_percent_by_well"]),
        "blind_wells": roles.blind,
        "band_hz": band_hz,
        "scored_md_m": depths_m,
        "verdict": words.verdict(ranked, roles),
        "notes": list(words.cautions(ranked, tried, roles, with_facies)),
        "warnings": warnings,
        "ranked": ranked,
        "refused": refused,
    }
    text = json.dumps(scan, indent=2, allow_nan=False, default=str)
    with file_errors(failure, "Choose another folder."):
        (folder / "scan.json").write_text(text + "\n", encoding="utf-8")
        _draw(scan, folder / "scan.png")
    return json.loads(text)


def _try_all(
    trials: Trials, settings: Sequence[Setting], progress: Callable[[str, int, int], None]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the settings that ran and those that the data refused, each in the given order."""
    entries: list[dict[str, Any]] = [{"values": setting.values} for setting in settings]
    work = sorted(zip(settings, entries, strict=True), key=lambda pair: reuse_order(pair[0].job))
    progress("scan", 0, len(work))
    for done, (setting, entry) in enumerate(work, 1):
        start = time.perf_counter()
        try:
            entry["found"] = trials.predict(setting.job)
            entry["seconds"] = round(time.perf_counter() - start, 3)
        except InputError as error:
            entry["cause"] = str(error)
        progress("scan", done, len(work))
    refused = [entry for entry in entries if "cause" in entry]
    if len(refused) == len(entries):
        causes = dict.fromkeys(entry["cause"] for entry in refused)
        raise InputError("\n".join(["No setting could be run.", *causes]))
    return [entry for entry in entries if "found" in entry], refused


def _draw(scan: Mapping[str, Any], path: Path) -> None:
    from avokit.plot.scan import plot_scan

    ranked = scan["ranked"]
    labels = ["  |  ".join(map(as_text, entry["values"].values())) for entry in ranked]
    title = f"{words.heading(scan)}\n{scan['verdict']}"
    plot_scan(ranked, labels, "  |  ".join(scan["varied"]), title).savefig(path, dpi=130)
