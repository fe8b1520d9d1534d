"""Running a job."""

import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from avokit.core.errors import InputError
from avokit.workflow import steps
from avokit.workflow.executors import Threads, available_cores
from avokit.workflow.inputs import read_inputs
from avokit.workflow.job import read_job
from avokit.workflow.record import Record, WarningLog
from avokit.workflow.report import render_report
from avokit.workflow.stages import Progress, Stages
from avokit.workflow.store import Store
from avokit.workflow.summary import summarise

STAGES = ("stack", "tie", "background", "invert", "classify")


def run_job(
    job_file: str | Path,
    *,
    output: str | Path | None = None,
    until: str = "classify",
    settings: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Run a job file, and return what it writes to summary.json.

    Parameters
    ----------
    output
        The folder to write to, instead of the job's.
    until
        The last stage to run: "stack", "tie", "background", "invert" or "classify".
    settings
        Changes to the job, such as {"wavelet.length_ms": 160}.
    progress
        Called with a stage's name, the tiles done and the tiles in all.
    """
    if until not in STAGES:
        raise InputError(f"There is no stage {until!r}. The stages are {', '.join(STAGES)}.")
    changes = dict(settings or {}) | (
        {"output.directory": Path(output).absolute()} if output else {}
    )
    job = read_job(job_file, changes)
    seconds: dict[str, float] = {}
    # Tiles keep every core busy, so the libraries' own threads would only compete with them.
    with WarningLog() as warnings, threadpool_limits(1):
        with _timed(seconds, "inputs"):
            inputs = read_inputs(job)
            record = Record(inputs, steps.conditioning(inputs), warnings, seconds=seconds)
            record.template = steps.template(inputs)
        with Store(job.output.directory) as store:
            executor = Threads(job.resources.threads or available_cores())
            stages = Stages(record, store, executor, progress or (lambda *_: None))
            for stage in STAGES[: STAGES.index(until) + 1]:
                with _timed(seconds, stage):
                    getattr(stages, stage)()
            with _timed(seconds, "report"):
                summary = summarise(record)
                store.stage("report.html").write_text(
                    render_report(record, summary), encoding="utf-8"
                )
            text = json.dumps(summary, indent=2, allow_nan=False)
            store.stage("summary.json").write_text(text + "\n", encoding="utf-8")
            store.publish()
    return json.loads(text)


@contextmanager
def _timed(seconds: dict[str, float], name: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[name] = round(time.perf_counter() - start, 3)
