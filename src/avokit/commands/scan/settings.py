"""The settings of a scan: every combination of the varied keys, each a validated job."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from avokit.core.errors import InputError
from avokit.workflow.inputs.reading import Problems
from avokit.workflow.job.file import parse_value, read_job
from avokit.workflow.job.schema import Job

MOST_SETTINGS = 100  # among more, a few wells would pick the best by chance
UNCHANGED = "unchanged"  # on the command line, the value that leaves a key as the job has it


@dataclass(frozen=True, eq=False)
class Setting:
    """One value of each varied key, and the job that they make. None leaves a key unchanged."""

    values: dict[str, Any]
    job: Job


def parse_variations(texts: Sequence[str]) -> dict[str, list[Any]]:
    """Return the values by key of texts such as "angles.range=[5,37],[8,40]"."""
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        items = _split(values)
        if not equals or "." not in key or not all(items):
            raise InputError(
                f"--vary {text!r} is not of the form table.key=a,b,c. Close every bracket and "
                "quote, and leave no value empty."
            )
        if key in vary:
            raise InputError(f"{key} is varied twice. Give all its values in one --vary.")
        vary[key] = [None if item == UNCHANGED else parse_value(item) for item in items]
    return vary


def as_text(value: Any) -> str:
    """Return a value as it is written on the command line."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return UNCHANGED if value is None else str(value)


def read_settings(
    job_file: str | Path, vary: Mapping[str, Sequence[Any]], fixed: Mapping[str, Any]
) -> list[Setting]:
    """Return every combination, or raise one error with the faults of them all."""
    _check(vary, fixed)
    settings = []
    problems = Problems()
    for combination in product(*vary.values()):
        values = dict(zip(vary, combination, strict=True))
        changes = {key: value for key, value in values.items() if value is not None}
        with problems.noted():
            settings.append(Setting(values, read_job(job_file, {**fixed, **changes})))
    problems.raise_any()
    return settings


def _check(vary: Mapping[str, Sequence[Any]], fixed: Mapping[str, Any]) -> None:
    if not vary:
        raise InputError("Nothing is varied. Give a key, as in --vary wavelet.length_ms=80,120.")
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Sequence) or not values:
            raise InputError(f"{key} is varied over {values!r}. Give a list of one or more values.")
        if key in fixed:
            raise InputError(f"{key} is both set and varied. Do one or the other.")
        for number, value in enumerate(values):
            if as_text(value) in map(as_text, values[:number]):
                raise InputError(f"{key} has the value {as_text(value)} twice. List it once.")
    if (count := math.prod(map(len, vary.values()))) > MOST_SETTINGS:
        raise InputError(
            f"These values make {count} combinations, and a scan takes at most {MOST_SETTINGS}. "
            "Vary fewer keys at a time, and fix the others with --set."
        )


def _split(text: str) -> list[str]:
    """Split at the commas outside brackets and quotes; an unclosed one gives an empty item."""
    items = [""]
    depth = 0
    quote = ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character in "\"'":
            quote = character
        elif character == "," and depth == 0:
            items.append("")
            continue
        else:
            depth += (character in "[{") - (character in "]}")
        items[-1] += character
    return [""] if depth or quote else [item.strip() for item in items]
