"""Running a job."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from avokit.core.errors import InputError
from avokit.core.kernels import available_cores
from avokit.io.segy import CubeFile
from avokit.workflow import outputs, steps
from avokit.workflow.inputs.survey import read_inputs
from avokit.workflow.job.file import input_files, read_job
from avokit.workflow.output.fingerprints import Watch, fingerprints
from avokit.workflow.output.store import Store, open_store
from avokit.workflow.record import Record, WarningLog
from avokit.workflow.report import render_report
from avokit.workflow.stages import Progress, Stages
from avokit.workflow.summary import summarise
from avokit.workflow.tiles.executors import Executor, Threads

STAGES = ("stack", "tie", "background", "invert", "classify")


def run_job(
    job_file: str | Path,
    *,
    output: str | Path | None = None,
    until: str = "classify",
    settings: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Run a job file, and return what it writes to summary.json.

    Tiles that an earlier run into the same folder finished are reused, unless something that
    they depend on has changed.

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
    workers
        Run the tiles in this many Dask worker processes on this machine, instead of on threads.
    scheduler
        Run them on the Dask cluster at this address; its workers must see the same files.
    """
    if until not in STAGES:
        raise InputError(f"There is no stage {until!r}. The stages are {', '.join(STAGES)}.")
    _check_dask(workers, scheduler)
    changes = dict(settings or {}) | (
        {"output.directory": Path(output).absolute()} if output else {}
    )
    job = read_job(job_file, changes)
    seconds: dict[str, float] = {}
    # Tiles keep every core busy, so the libraries' own threads would only compete with them.
    with WarningLog() as warnings, threadpool_limits(1):
        with _timed(seconds, "inputs"):
            watch = Watch(path for _, path in input_files(job))
            inputs = read_inputs(job)
            record = Record(inputs, steps.conditioning(inputs), warnings, seconds=seconds)
            record.template = steps.template(inputs)
            store = Store(job.output.directory, fingerprints(record), watch, Path(job_file))
        wanted = STAGES[: STAGES.index(until) + 1]
        store.check_names(outputs.planned_names(record, wanted))
        with open_store(store):
            store.check_space(_planned_files(record, store, wanted))
            with _executor(store, job.resources.threads, workers, scheduler) as executor:
                stages = Stages(record, store, executor, progress or (lambda *_: None))
                for stage in wanted:
                    with _timed(seconds, stage):
                        getattr(stages, stage)()
            with _timed(seconds, "report"):
                reused = [stage for stage, tiles in stages.tiles.items() if not tiles["computed"]]
                summary = summarise(record) | {"reused": reused, "tiles": stages.tiles}
                store.stage("report.html").write_text(
                    render_report(record, summary), encoding="utf-8"
                )
            text = json.dumps(summary, indent=2, allow_nan=False)
            store.stage("summary.json").write_text(text + "\n", encoding="utf-8")
            store.publish()
    return json.loads(text)


def _check_dask(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("Give --workers for this machine or --scheduler for a cluster, not both.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty. Give the address as tcp://HOST:PORT.")
    if (workers or scheduler) and find_spec("distributed") is None:
        raise InputError('--workers and --scheduler need Dask: pip install "avokit[dask]"')


def _executor(
    store: Store, threads: int | None, workers: int | None, scheduler: str | None
) -> AbstractContextManager[Executor]:
    if not (workers or scheduler):
        return nullcontext(Threads(threads or available_cores()))
    from avokit.workflow.tiles.cluster import open_cluster  # Dask is an extra

    return open_cluster(store, workers, scheduler)


def _planned_files(
    record: Record, store: Store, stages: Sequence[str]
) -> dict[str, list[CubeFile]]:
    grid, cubes = record.inputs.grid, outputs.planned_cubes(record)
    return {
        stage: [
            CubeFile(store.folders[stage].cube_path(name), grid, samples)
            for name, samples in cubes[stage].items()
        ]
        for stage in stages
    }


@contextmanager
def _timed(seconds: dict[str, float], name: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[name] = round(time.perf_counter() - start, 3)
