"""What the command line shows: warnings, errors and progress."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Warnings(logging.Handler):
    """Prints each warning once, to whatever standard error is at the time."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.seen:
            self.seen.add(message)
            sys.stderr.write(f"Warning: {message}\n")


@contextmanager
def warnings_shown() -> Iterator[None]:
    """Print the package's warnings within the block."""
    handler = _Warnings()
    logger = logging.getLogger("avokit")
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None] | None]:
    """Yield a function that draws a bar per stage, or None if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TaskID, TimeElapsedColumn

    columns = SpinnerColumn(), *Progress.get_default_columns()[:-1], TimeElapsedColumn()
    bars: dict[str, TaskID] = {}
    with Progress(*columns, console=Console(stderr=True)) as display:

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in bars:
                bars[stage] = display.add_task(stage)
            display.update(bars[stage], completed=done, total=total)

        yield advance
