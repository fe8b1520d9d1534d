"""The commands that run a job."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from avokit.cli.console import progress_bars

JobFile = Annotated[Path, Argument(metavar="JOB.toml", help="The job file.", readable=False)]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="TABLE.KEY=VALUE", help="Change a setting; may be repeated."),
]


def parse_settings(texts: list[str] | None) -> dict[str, Any]:
    """Return the values of --set by key."""
    from avokit.workflow.job.file import parse_setting

    return dict(map(parse_setting, texts or ()))


def run(
    job: JobFile,
    output: Annotated[Path | None, Option(metavar="DIR", help="Write here instead.")] = None,
    until: Annotated[
        str | None,
        Option(metavar="STAGE", help="Stop after this stage, such as stack, tie or invert."),
    ] = None,
    settings: Settings = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Run the tiles in N Dask processes here.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the tiles on this Dask cluster.")
    ] = None,
) -> None:
    """Run a job: from gathers or stacks to inverted and classified cubes."""
    from avokit.workflow.run import run_job

    with progress_bars() as progress:
        summary = run_job(
            job,
            output=output,
            until=until,
            settings=parse_settings(settings),
            progress=progress,
            workers=workers,
            scheduler=scheduler,
        )
    _print_outcome(summary)


def check(
    job: JobFile,
    output: Annotated[
        Path | None, Option(metavar="DIR", help="Write the base map here instead.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Report all the problems of a job and its inputs, and draw a base map, without running it."""
    from avokit.commands.check.job import check_job

    resolved, problems = check_job(job, output, parse_settings(settings))
    for line in resolved:
        typer.echo(line)
    problems.raise_any()
    typer.echo("No problems found.")


def demo(
    directory: Annotated[Path, Argument(metavar="DIR", help="Where to write.")] = Path("demo"),
    definition: Annotated[
        Path | None, Option(metavar="FILE", help="A survey definition in TOML.")
    ] = None,
) -> None:
    """Write a small synthetic survey with its job, and run it."""
    from avokit.commands.demo import read_survey_definition, write_demo

    job = write_demo(directory, read_survey_definition(definition) if definition else None)
    typer.echo(f"Wrote the survey and {job}")
    run(job)


def _print_outcome(summary: dict[str, Any]) -> None:
    from avokit.core.elastic import LABELS

    for name, well in summary["wells"].items():
        ties = " ".join("-" if r is None else f"{r:.2f}" for r in well["tie_correlation"])
        role = "blind" if well["blind"] else "in-sample"
        typer.echo(f"{name} ({role}): shift {well['shift_ms']:+.1f} ms, ties {ties}")
        for key, score in well.get("scores", {}).items():
            if score["in_band_r"] is not None:
                typer.echo(
                    f"  {LABELS[key]:8}in-band r {score['in_band_r']:5.2f},"
                    f" error {score['error_percent']:4.1f} %"
                    f" (background alone: {score['background_error_percent']:.1f} %)"
                    f"{'; inferred, not measured' if key in well['inferred'] else ''}"
                )
    if summary["reused"]:
        typer.echo(f"Reused from an earlier run: {', '.join(summary['reused'])}")
    typer.echo(f"Report: {Path(summary['settings']['output']['directory']) / 'report.html'}")
