"""Who runs the tiles."""

from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, Protocol

Counts = dict[str, Any]  # numbers, or lists of them, to be summed over the tiles
Task = Callable[[], Counts]
Results = Generator[tuple[int, Counts], None, None]


class Executor(Protocol):
    """Runs tasks in any order, in `processes` whose `threads` share one memory budget each."""

    threads: int
    processes: int

    def run(self, tasks: Iterable[Task], shared: Sequence[object] = ()) -> Results:
        """Yield the number and result of each task as it ends.

        `shared` lists large objects that the tasks have in common, to be sent only once.
        """


class Threads:
    """Runs tiles on threads of this process; the heavy loops let go of the interpreter."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.processes = 1

    def run(self, tasks: Iterable[Task], shared: Sequence[object] = ()) -> Results:
        """Yield the number and result of each task as it ends."""
        waiting = enumerate(tasks)
        running: dict[Future, int] = {}
        with ThreadPoolExecutor(self.threads) as pool:
            while True:
                for number, task in islice(waiting, self.threads - len(running)):
                    running[pool.submit(task)] = number
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
