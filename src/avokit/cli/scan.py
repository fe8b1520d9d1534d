"""`avokit scan`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from avokit.cli.console import progress_bars
from avokit.cli.jobs import JobFile, Settings, parse_settings


def scan(
    job: JobFile,
    vary: Annotated[
        list[str],
        Option(
            metavar="TABLE.KEY=A,B,C",
            help="The values to try, such as 80,120 or [5,37],[8,40]; 'unchanged' is the job's "
            "own. Repeat it for all combinations, up to 100.",
        ),
    ],
    settings: Settings = None,
    output: Annotated[
        Path | None, Option(metavar="DIR", help="Write here instead of scan/ in the job's output.")
    ] = None,
) -> None:
    """Try settings at the wells alone, and rank them by leave-one-well-out error."""
    from avokit.commands.scan.run import scan_job
    from avokit.commands.scan.settings import parse_variations
    from avokit.commands.scan.words import scan_text

    varied = parse_variations(vary)
    fixed = parse_settings(settings)
    with progress_bars() as progress:
        result = scan_job(job, varied, output=output, settings=fixed, progress=progress)
    folder = Path(result["directory"])
    typer.echo(f"{scan_text(result)}\nWrote {folder / 'scan.png'} and {folder / 'scan.json'}")
