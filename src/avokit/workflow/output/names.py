"""Users' names as file names."""

import re
from collections.abc import Iterable, Sequence

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # by Windows
_LONGEST = 60  # characters; leaves room for the folders within Windows's 260


def file_names(names: Iterable[str]) -> list[str]:
    """Return a distinct name for each, safe on any file system and unable to leave its folder."""
    safe: list[str] = []
    for name in names:
        stem = re.sub(r"[^\w\-+.,()# ]", "_", name).strip(". ")[:_LONGEST] or "_"
        stem = f"_{stem}" if _RESERVED.match(stem) else stem
        candidate = stem
        copy = 1
        while candidate.casefold() in (taken.casefold() for taken in safe):
            copy += 1
            candidate = f"{stem}_{copy}"
        safe.append(candidate)
    return safe


def named_files(pattern: str, names: Sequence[str]) -> dict[str, str]:
    """Return the file of each name, from a pattern such as "wells/{}.las"."""
    return dict(zip(names, map(pattern.format, file_names(names)), strict=True))
