"""Guards around file access: system errors put into words, and inputs kept from being replaced."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from avokit.core.errors import InputError


@contextmanager
def file_errors(failure: str, remedy: str = "") -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that reads "failure: cause. remedy"."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure}: {error.strerror or error}. {remedy}".strip()) from error


@contextmanager
def located(place: str | Path) -> Iterator[None]:
    """Put a file or a key before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def protect_inputs(targets: Iterable[Path], inputs: Sequence[Path], remedy: str) -> None:
    """Refuse any target that is one of the input files, by whatever path or link."""
    for target in filter(Path.exists, targets):
        if any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(f"{target} is an input, and would be replaced. {remedy}")


@contextmanager
def warnings_hidden(package: str) -> Iterator[None]:
    """Keep a package from logging warnings within the block."""
    logger = logging.getLogger(package)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
