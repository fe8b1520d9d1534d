"""The commands that look at files."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer


def inspect(
    file: Annotated[Path, typer.Argument(help="The file to describe.", readable=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Say what a SEG-Y, log, checkshot, deviation, horizon or wavelet file holds."""
    from avokit.io.describe import describe

    facts = describe(file)
    typer.echo(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def _lines(facts: dict[str, Any], indent: str = "") -> list[str]:
    lines = []
    for key, value in facts.items():
        if isinstance(value, dict) and value:
            lines += [f"{indent}{key}:", *_lines(value, indent + "  ")]
        elif value not in (None, [], {}):
            lines.append(
                f"{indent}{key}: {', '.join(map(_text, value)) if isinstance(value, list) else _text(value)}"
            )
    return lines


def _text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
