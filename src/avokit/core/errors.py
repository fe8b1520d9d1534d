"""The one error that blames the input."""

from collections.abc import Mapping


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place, the cause and the remedy.

    The command line prints it without a traceback and exits with status 2.
    """


def check_ranges(settings: object, ranges: Mapping[str, tuple[float, float]]) -> None:
    """Refuse an attribute of `settings` that lies outside its range."""
    for name, (low, high) in ranges.items():
        if not low <= (value := getattr(settings, name)) <= high:
            raise InputError(f"{name} is {value:g}; give {low:g} to {high:g}.")
