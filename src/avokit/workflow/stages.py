"""The five stages of a job."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES
from avokit.core.grid import Region
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeFile
from avokit.io.wavelets import write_wavelet
from avokit.io.wells.las_writer import Curve, write_las
from avokit.wells.extraction import WellPath
from avokit.workflow import outputs, steps, volumes
from avokit.workflow.extras import Extras, Labels
from avokit.workflow.output.names import file_names
from avokit.workflow.output.store import Store
from avokit.workflow.record import Record
from avokit.workflow.reservoir import MAP_AXIS, ReservoirWork
from avokit.workflow.scores import WellResult
from avokit.workflow.tiles.executors import Executor, Task
from avokit.workflow.tiles.regions import tile_regions

logger = logging.getLogger(__name__)

Progress = Callable[[str, int, int], None]  # stage, tiles done, tiles in all

_MNEMONICS = ("AI", "VPVS", "RHOB")
_LAS_UNITS = ("m/s*g/cm3", "", "g/cm3")


@dataclass(frozen=True, eq=False)
class Stages:
    """Each method is a stage, and adds what it makes to `record`.

    Attributes
    ----------
    tiles
        How many tiles of each stage were "reused" from an earlier run, and how many "computed".
    """

    record: Record
    store: Store
    executor: Executor
    progress: Progress
    tiles: dict[str, dict[str, int]] = field(default_factory=dict)

    def stack(self) -> None:
        """Trim and stack the gathers."""
        source = self.record.conditioning
        files = list(self._cubes("stack", outputs.stack_labels(source.names), source.time).values())
        stacks = volumes.StoredStacks(
            [files[k : k + 3] for k in range(0, len(files), 3)], source.names, source.ranges_deg
        )
        self._tiles(
            "stack", partial(volumes.stack_task, source, stacks), source.bytes_per_bin, source.halo
        )
        self.record.stacks = stacks

    def tie(self) -> None:
        """Tie the wells and write the wavelets."""
        assert self.record.stacks
        tie = self.record.tie = steps.tie(self.record.inputs, self.record.stacks)
        for wavelet, name, stem in zip(
            tie.wavelets, tie.stack_names, file_names(tie.stack_names), strict=True
        ):
            write_wavelet(self.store.stage(f"wavelets/{stem}.txt"), wavelet, name)

    def background(self) -> None:
        """Build and write the low-frequency model."""
        assert self.record.tie
        model = self.record.background = steps.background(self.record.inputs, self.record.tie)
        window = self.record.inputs.window
        cubes = self._cubes("background", outputs.background_labels(), window)
        files = dict(zip(PROPERTIES, cubes.values(), strict=True))
        self._tiles("background", partial(volumes.background_task, model, files), 60 * window.count)

    def invert(self) -> None:
        """Invert the stacks, and compare the result with the wells."""
        record, window = self.record, self.record.inputs.window
        assert record.stacks and record.tie and record.background
        inverter = record.inverter = steps.inverter(
            record.inputs, record.stacks, record.tie, record.background, record.template
        )
        extras = Extras.of(record.inputs.job)
        task = partial(
            volumes.invert_task,
            inverter,
            extras,
            record.stacks,
            record.background,
            self._cubes("invert", outputs.invert_labels(record), window),
        )
        self._tiles(
            "invert",
            task,
            inverter.bytes_per_bin + extras.bytes_per_bin(record.stacks),
            inverter.halo,
            shared=[inverter],
        )
        for name, count in zip(PROPERTIES, record.totals["clipped"], strict=True):
            if count:
                logger.warning(
                    "%d samples of %s were clipped to physical bounds.", count, LABELS[name]
                )
        for well in record.tie.wells:
            path = WellPath.through(well, record.inputs.grid, window)
            if path.inside.any():
                inverted, background, std = (
                    self._along(path, [pattern.format(name) for name in PROPERTIES])
                    for pattern in ("{}", "background/{}", "{}_std")
                )
                record.wells.append(
                    WellResult(
                        well,
                        well.sample(window),
                        np.log(background),
                        np.log(inverted),
                        std / inverted,
                    )
                )
        for result, stem in zip(
            record.wells, file_names(r.well.name for r in record.wells), strict=True
        ):
            index = Curve("TWT", "ms", window.times_ms, "Two-way time")
            write_las(
                self.store.stage(f"wells/{stem}.las"), result.well.name, index, _well_curves(result)
            )

    def classify(self) -> None:
        """Classify the cubes with the template, if the job has one."""
        record, window = self.record, self.record.inputs.window
        if record.template is None:
            return
        for number, result in enumerate(record.wells):
            codes = self._along(
                WellPath.through(result.well, record.inputs.grid, window).nearest(), ["facies"]
            )
            nearest = np.searchsorted(result.well.twt_ms, window.times_ms).clip(
                0, len(result.well.twt_ms) - 1
            )
            logged = (record.template.label(result.well)[nearest] + 1) * result.logs.logged
            record.wells[number] = replace(
                result, codes=np.nan_to_num(codes[0]).astype(int), log_codes=logged
            )
        if work := ReservoirWork.of(record):
            self._cubes("classify", work.labels, window)
            self._cubes("classify", work.map_labels, MAP_AXIS, publish=False)
            task = partial(work.task, record.cubes)
            self._tiles("classify", task, work.bytes_per_bin, shared=[work.model, work.clay])
            record.maps = work.publish_maps(record.cubes, self.store)

    def _cubes(
        self, stage: str, labels: Labels, time: TimeAxis, publish: bool = True
    ) -> dict[str, CubeFile]:
        """Name cubes of a stage; `_tiles` creates them, or finds them from an earlier run."""
        grid, folder = self.record.inputs.grid, self.store.folders[stage]
        files = {
            name: CubeFile(folder.cube_path(name), grid, time, *label)
            for name, label in labels.items()
        }
        if publish:
            self.store.staged |= {f"{name}.sgy": file.path for name, file in files.items()}
        self.record.cubes |= files
        return files

    def _tiles(
        self,
        stage: str,
        task: Callable[[Region], Task],
        bytes_per_bin: int,
        halo: int = 0,
        shared: Sequence[object] = (),
    ) -> None:
        """Run the tiles that no earlier run has finished, and add up the counts of all."""
        record, folder = self.record, self.store.folders[stage]
        folder.open([cube for cube in record.cubes.values() if folder.path in cube.path.parents])
        regions = folder.remaining(self._regions(bytes_per_bin, halo), record.inputs.grid.live)
        self.tiles[stage] = {"reused": len(folder.tiles), "computed": len(regions)}
        for message in (message for tile in folder.tiles for message in tile["warnings"]):
            logger.warning("%s", message)
        total, told = len(folder.tiles) + len(regions), len(record.warnings)
        self.progress(stage, len(folder.tiles), total)
        results = self.executor.run(map(task, regions), [record.inputs.velocity, *shared])
        # Closing waits for the tiles in hand, so that no thread writes once the lock is let go.
        with closing(results):
            for number, counts in results:
                self.store.watch.check()
                warnings = record.warnings[told:]
                told += len(warnings)
                folder.note(regions[number], counts, warnings)
                self.progress(stage, len(folder.tiles), total)
        folder.finish()
        self.store.watch.add(folder.cube_paths)
        for tile in folder.tiles:
            for key, value in tile["counts"].items():
                record.totals[key] = np.add(record.totals.get(key, 0), value).tolist()

    def _regions(self, bytes_per_bin: int, halo: int) -> list[Region]:
        """Return tiles that fit in memory; smaller ones, if a worker would go without."""
        inputs, executor = self.record.inputs, self.executor
        for shrink in (1, 2, 4, 8, 16):
            regions = tile_regions(
                inputs.grid, inputs.job.resources, executor.lanes, shrink * bytes_per_bin, halo
            )
            if len(regions) >= executor.processes:
                break
        return regions

    def _along(self, path: WellPath, names: list[str]) -> Array:
        return path.extract(
            lambda region: np.stack([self.record.cubes[name].read(region) for name in names], 2)
        )


def _well_curves(result: WellResult) -> list[Curve]:
    kinds = (
        ("", result.logs.measurements, "tied log"),
        ("_INV", result.inverted, "inverted"),
        ("_BG", result.background, "background"),
    )
    return [
        Curve(mnemonic + suffix, unit, np.exp(values), f"{LABELS[name]}, {kind}")
        for suffix, three, kind in kinds
        for name, mnemonic, unit, values in zip(
            PROPERTIES, _MNEMONICS, _LAS_UNITS, three, strict=True
        )
    ]
