"""Where one stage works: its files, and the running of its tiles."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from avokit.core.grid import Region
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.output.cubes import Cubes
from avokit.workflow.output.store import Store
from avokit.workflow.tiles.executors import Executor, Task
from avokit.workflow.tiles.regions import tile_regions

logger = logging.getLogger(__name__)


@dataclass(eq=False)
class Workspace:
    """What a stage is given to work with.

    Attributes
    ----------
    cubes
        The stage's planned cubes. `run_tiles` creates them, or finds them from an earlier run.
    warnings
        The run's warnings so far. Those of a tile are kept with it, and repeated if it is reused.
    tiles
        After `run_tiles`, how many tiles were "reused" and how many "computed".
    """

    stage: str
    inputs: Inputs
    cubes: Cubes
    store: Store
    executor: Executor
    progress: Callable[[str, int, int], None]
    warnings: list[str]
    tiles: dict[str, int] = field(default_factory=dict)

    def run_tiles(
        self,
        task: Callable[[Region], Task],
        bytes_per_bin: int,
        halo: int = 0,
        shared: Sequence[object] = (),
    ) -> dict[str, Any]:
        """Run the tiles that no earlier run has finished, and return the sums of all tiles' counts.

        `task` returns the work on a region. That work may be sent to another machine, so it holds
        only its own piece of each volume. `shared` lists large objects that all tiles need.
        """
        folder = self.store.folders[self.stage]
        folder.open(list(self.cubes.values()))
        regions = folder.remaining(self._regions(bytes_per_bin, halo), self.inputs.grid.live)
        self.tiles = {"reused": len(folder.tiles), "computed": len(regions)}
        for tile in folder.tiles:
            for message in tile["warnings"]:
                logger.warning("%s", message)
        total = len(folder.tiles) + len(regions)
        noted = len(self.warnings)
        self.progress(self.stage, len(folder.tiles), total)
        results = self.executor.run(map(task, regions), [self.inputs.velocity, *shared])
        # Closing waits for the tiles in hand, so that no thread writes once the lock is let go.
        with closing(results):
            for number, counts in results:
                self.store.watch.check()
                warnings = self.warnings[noted:]
                noted += len(warnings)
                folder.note(regions[number], counts, warnings)
                self.progress(self.stage, len(folder.tiles), total)
        folder.finish()
        self.store.watch.add(folder.cube_paths)
        totals: dict[str, Any] = {}
        for tile in folder.tiles:
            for key, value in tile["counts"].items():
                totals[key] = np.add(totals.get(key, 0), value).tolist()
        return totals

    def _regions(self, bytes_per_bin: int, halo: int) -> list[Region]:
        """Return tiles that fit in memory; smaller ones, if a worker would otherwise get none."""
        grid = self.inputs.grid
        resources = self.inputs.job.resources
        threads = self.executor.threads
        for shrink in (1, 2, 4, 8, 16):
            regions = tile_regions(grid, resources, threads, shrink * bytes_per_bin, halo)
            if len(regions) >= self.executor.processes:
                break
        return regions
