"""The commands that look at files."""

import json
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option


def inspect(
    file: Annotated[Path, Argument(help="The file to describe.", readable=False)],
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Say what a SEG-Y, log, checkshot, deviation, horizon or wavelet file holds."""
    from avokit.io.describe import describe

    facts = describe(file)
    typer.echo(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def init(
    target: Annotated[
        Path, Argument(metavar="[JOB.toml or FOLDER]", help="The job to write, or its folder.")
    ] = Path(),
) -> None:
    """Draft a commented job from the files in its folder."""
    from avokit.commands.init.draft import draft_job
    from avokit.io.text.toml import BLANK

    job, blanks = draft_job(target)
    todo = f'Fill in the {blanks} marked "{BLANK}"' if blanks else "Read it through"
    typer.echo(f"Wrote {job}. {todo}, then run: avokit check {shlex.quote(str(job))}")


def _lines(facts: dict[str, Any], indent: str = "") -> list[str]:
    lines = []
    for key, value in facts.items():
        if isinstance(value, dict) and value:
            lines += [f"{indent}{key}:", *_lines(value, indent + "  ")]
        elif value not in (None, [], {}):
            items = value if isinstance(value, list) else [value]
            lines.append(f"{indent}{key}: {', '.join(map(_text, items))}")
    return lines


def _text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
