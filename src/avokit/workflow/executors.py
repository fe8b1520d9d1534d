"""Who runs the tiles."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, Protocol

Task = Callable[[], dict[str, Any]]


class Executor(Protocol):
    """Runs tasks in any order. `lanes` of them share one memory budget."""

    lanes: int

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield the number and result of each task as it ends."""


def available_cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """Runs tiles on threads of this process; the heavy loops let go of the interpreter."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield the number and result of each task as it ends."""
        waiting = enumerate(tasks)
        running: dict[Future, int] = {}
        with ThreadPoolExecutor(self.lanes) as pool:
            while True:
                for number, task in islice(waiting, self.lanes - len(running)):
                    running[pool.submit(task)] = number
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
