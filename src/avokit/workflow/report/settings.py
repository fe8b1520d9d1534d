"""Timings, settings and versions."""

import json
from collections.abc import Iterator
from typing import Any

from avokit.workflow.report.blocks import Block, Table, Text, number
from avokit.workflow.report.run import Run


def settings(run: Run) -> Iterator[Block]:
    """Show what is needed to repeat the run."""
    seconds = run.summary["seconds"]
    row = ["Seconds", *(number(value, ".1f") for value in seconds.values())]
    yield Table("Wall time, without this report", ["Stage", *seconds], [row])
    caption = "Every setting, with the defaults that were taken from the data"
    rows = list(_flattened("", run.summary["settings"]))
    yield Table(caption, ["Key", "Value"], rows, numeric=False, folded=True)
    versions = ", ".join(f"{name} {version}" for name, version in run.summary["versions"].items())
    yield Text(f"Made with {versions}. The same figures are in summary.json.")


def _flattened(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(f"{key}.{name}" if key else name, inner)
    elif isinstance(value, list) and all(isinstance(inner, dict) for inner in value):
        for count, inner in enumerate(value, 1):
            yield from _flattened(f"{key}[{count}]", inner)
    elif value is not None:
        yield key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
