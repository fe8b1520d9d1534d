"""Giving a finished run's files their final names, and setting an earlier run's aside."""

import json
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from avokit.core.errors import InputError
from avokit.workflow.output.journal import write_whole

LAYOUT_VERSION = 1
MANIFEST = ".avokit-output.json"
SUMMARY = "summary.json"


def read_manifest(directory: Path) -> set[str]:
    """Return the names that earlier runs published; refuse a layout that is not this one."""
    path = directory / MANIFEST
    remedy = "Write to another folder with --output"
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["version"] == LAYOUT_VERSION:
            return {name for name in manifest["files"] if _stays_inside(Path(name))}
    except FileNotFoundError:
        return set()
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged. {remedy}, or delete that file.") from error
    raise InputError(
        f"{directory} has layout version {manifest['version']}, and this avokit writes version "
        f"{LAYOUT_VERSION}. {remedy}, or upgrade avokit."
    )


def write_manifest(directory: Path, names: Iterable[str]) -> None:
    """Record the layout's version and the published names."""
    manifest = {"version": LAYOUT_VERSION, "files": sorted(names)}
    write_whole(directory / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def publish(directory: Path, files: Mapping[str, Path], is_input: Callable[[Path], bool]) -> None:
    """Publish `files` by name. While old and new files are mixed, there is no summary.json."""
    earlier = {name for name in read_manifest(directory) if (directory / name).is_file()}
    kept = {name for name in earlier - files.keys() if is_input(directory / name)}
    names = sorted(files, key=lambda name: name == SUMMARY)
    ready = {name: (directory / name).with_name(f".{Path(name).name}.part") for name in names}
    try:
        for name, path in ready.items():  # all that can fill the disk comes before any change
            _link_or_copy(files[name], path)
        write_manifest(directory, earlier | files.keys())
        _set_aside(directory, earlier - files.keys() - kept)
        (directory / SUMMARY).unlink(missing_ok=True)
        for name, path in ready.items():
            path.replace(directory / name)
        write_manifest(directory, kept | files.keys())
    finally:
        for path in ready.values():
            path.unlink(missing_ok=True)


def _stays_inside(path: Path) -> bool:
    return not path.anchor and ".." not in path.parts


def _link_or_copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _set_aside(directory: Path, names: set[str]) -> None:
    """Move files to a new numbered folder, with the summary that describes them."""
    if not names:
        return
    folders = (directory / "previous" / str(number) for number in count(1))
    folder = next(folder for folder in folders if not folder.exists())
    summary = [SUMMARY] if (directory / SUMMARY).is_file() else []
    for name in [*summary, *sorted(names)]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(directory / name, folder / name)
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # unless it is empty
                (directory / parent).rmdir()
