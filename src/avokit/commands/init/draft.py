"""Drafting a job from a folder. What the files do not say is left blank, never guessed."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from avokit.commands.init.files import Found, find_files, header_bytes, words
from avokit.commands.init.wells import DraftWell, files_of, find_wells, on_survey, stated_position
from avokit.core.errors import InputError
from avokit.io.text.decoding import one_line
from avokit.io.text.toml import BLANK

_LARGEST_ANGLE = 90
_HEAD = f"""\
# An avokit job. Paths are relative to this file.
# Replace each {BLANK}, with its quotes where a number is wanted; then run `avokit check` on it.
version = 1

[output]
directory = "out"
"""
_TAIL = """\
# Everything below has a default, taken from the data.
# [wavelet]
# method = "least_squares"     # or "constant_phase", "white", "statistical", "file"

# [inversion]
# window_ms = [1000, 2000]     # default: the span of the logs

# [template]                   # without this table there is no classification
# classes = ["shale", "brine_sand", "gas_sand"]
"""


def draft_job(target: Path) -> tuple[Path, int]:
    """Write a new job, as job.toml if `target` is a folder. Return it and its number of blanks."""
    job = target / "job.toml" if target.is_dir() or not target.suffix else target
    if job.exists():
        raise InputError(f"{job} exists, and is left as it is. Give the draft another name.")
    text = _draft(find_files(job.parent))
    try:
        job.parent.mkdir(parents=True, exist_ok=True)
        with job.open("x", encoding="utf-8", errors="replace") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{job} cannot be written: {error.strerror}.") from error
    return job, text.count(f'= "{BLANK}"')


def _draft(files: list[Found]) -> str:
    wells = find_wells(files)
    volumes = _of(files, "gathers") or _of(files, "stack")
    coordinates = volumes[0].facts["coordinates"] if volumes else None
    lines = list(_seismic(files))
    for well in wells:
        lines += ["", *_well(well, wells, files, coordinates)]
    if not wells:
        lines += ["", "[[wells]]", _line("logs", BLANK, "LAS or a table, with a P sonic")]
        lines += [_line("checkshots", BLANK, "a table of depth and time"), *_position(None, None)]
        lines += ['# deviation = "path.csv"       # MD, inclination, azimuth; default vertical']
    lines += _horizons(files)
    body = "\n".join(lines)
    unused = [_unused(file) for file in files if _value(file.path) not in body]
    return "\n".join([_HEAD, body, "", _TAIL, *(["# Files not used:", *unused, ""] * bool(unused))])


def _seismic(files: list[Found]) -> Iterator[str]:
    gathers, stacks, velocities = (_of(files, kind) for kind in ("gathers", "stack", "velocity"))
    yield "[seismic]"
    if gathers or not stacks:
        yield _choice("gathers", gathers, "NMO-corrected SEG-Y or SU; or use [[seismic.stacks]]")
        largest = max(map(abs, gathers[0].facts["offsets"])) if gathers else None
        if largest is not None and largest <= _LARGEST_ANGLE:
            yield _line("domain", BLANK, f'"angle" if offsets up to {largest:g} are degrees')
        elif not velocities:
            yield _line("velocity", BLANK, "a cube or a table of time and velocity")
            yield _line("velocity_kind", BLANK, '"rms" or "interval"')
    if velocities:
        yield _choice("velocity", velocities, "")
        kind = velocities[0].facts.get("velocity_kind") if len(velocities) == 1 else None
        yield _line("velocity_kind", kind or BLANK, '"rms" or "interval"')
    partial = [stack for stack in stacks if "full" not in words(stack.stem)]
    for stack in () if gathers else sorted(partial or stacks, key=_nearest_first):
        yield from ("", "[[seismic.stacks]]", _line("name", stack.stem))
        yield from (_line(key, value) for key, value in _volume(stack).items())
        yield _line("angles", BLANK, "the stack's range in degrees, such as [6, 18]")


def _nearest_first(stack: Found) -> list[bool]:
    return [word in stack.stem.lower() for word in ("ultra", "far", "mid")]


def _volume(file: Found) -> dict[str, Any]:
    """Return a file with the settings that it cannot be read without."""
    lacks_interval = file.facts.get("dt_ms", 0) is None
    return {"file": file.path, **header_bytes(file.facts)} | (
        {"dt_ms": BLANK} if lacks_interval else {}
    )


def _choice(key: str, files: list[Found], note: str) -> str:
    if len(files) == 1:
        keys = _volume(files[0])
        return _line(key, keys if len(keys) > 1 else files[0].path, note)
    options = ", ".join(_value(file.path) for file in files)
    return _line(key, BLANK, f"one of {options}" if files else note)


def _well(
    well: DraftWell, wells: list[DraftWell], files: list[Found], coordinates: dict[str, Any] | None
) -> Iterator[str]:
    yield from ("[[wells]]", _line("name", well.name), _line("logs", well.logs.path))
    yield from (f"# {one_line(problem)}" for problem in well.logs.facts["problems"])
    for file in files_of(well, wells, _of(files, "other")):
        yield f"# {one_line(file.path)} may be this well's, but is not recognised: see the end."
    below_datum = False
    for kind, without in (("checkshots", "times from the velocities"), ("deviation", "vertical")):
        candidates = _of(files, kind)
        own = files_of(well, wells, candidates)
        stray = [f for f in candidates if not any(files_of(w, wells, [f]) for w in wells)]
        if own:
            yield _choice(kind, own, "")
        elif stray:
            options = ", ".join(_value(file.path) for file in stray)
            yield _line(kind, BLANK, f"none names this well: {options}? Or delete the line")
        else:
            yield f'# {kind} = ""  # none was found; default: {without}'
        below_datum |= any(file.facts.get("depth") == "tvdss" for file in own)
    yield from _position(stated_position(well), coordinates)
    note = "height of the depth reference above the seismic datum"
    yield _line("kb_m", BLANK, note) if below_datum else f"# {_line('kb_m', 0, note)}"
    yield f"# {_line('blind', True, 'informs nothing, and is only scored')}"


def _position(stated: tuple[float, float] | None, coordinates: dict[str, Any] | None) -> list[str]:
    if stated and on_survey(stated, coordinates):
        return [_line("x", stated[0], "from the LAS header"), _line("y", stated[1])]
    doubt = f"the LAS header's {stated} cannot be placed on the survey" if stated else ""
    return [_line("x", BLANK, "the wellhead; or inline and crossline"), _line("y", BLANK, doubt)]


def _horizons(files: list[Found]) -> Iterator[str]:
    usable = [file for file in _of(files, "horizon") if not file.facts["problems"]]
    named = [(name, file) for file in usable for name in file.facts.get("horizons", [file.stem])]
    names = [name for name, _ in named]
    for name, file in named:
        label = name if names.count(name) == 1 else f"{name} ({file.path})"
        yield from ("", "[[horizons]]", _line("name", label), _line("file", file.path))
        if "horizons" in file.facts:
            yield _line("select", name)


def _unused(file: Found) -> str:
    problems = file.facts.get("problems")
    return f"#   {one_line(problems[0] if problems else f'{file.path}: {file.kind}')}"


def _of(files: list[Found], kind: str) -> list[Found]:
    return [file for file in files if file.kind == kind]


def _line(key: str, value: Any, note: str = "") -> str:
    setting = f"{key} = {_value(value)}"
    return f"{setting:30} # {one_line(note)}" if note else setting


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_line(*item) for item in value.items())} }}"
    # Escapes by number cannot be taken for the backslashes of a Windows path.
    if isinstance(value, str):
        plain = (c if c.isprintable() and c not in '"\\' else _escaped(c) for c in value)
        return f'"{"".join(plain)}"'
    return json.dumps(value)


def _escaped(character: str) -> str:
    code = ord(character)
    return f"\\u{code:04x}" if code < 0xD800 or 0xDFFF < code <= 0xFFFF else "?"
