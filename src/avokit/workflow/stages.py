"""The five stages of a job."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.grid import Region
from avokit.core.time import TimeAxis
from avokit.io.las_writer import Curve, write_las
from avokit.io.segy import CubeFile
from avokit.io.wavelets import write_wavelet
from avokit.tie.extraction import WellPath
from avokit.workflow import steps, volumes
from avokit.workflow.executors import Executor, Task
from avokit.workflow.extras import Extras, Labels
from avokit.workflow.names import file_names
from avokit.workflow.record import Record
from avokit.workflow.reservoir import MAP_AXIS, ReservoirWork
from avokit.workflow.scores import WellResult
from avokit.workflow.store import Store
from avokit.workflow.tiles import tile_regions

logger = logging.getLogger(__name__)

Progress = Callable[[str, int, int], None]  # stage, tiles done, tiles in all

_MNEMONICS = ("AI", "VPVS", "RHOB")
_LAS_UNITS = ("m/s*g/cm3", "", "g/cm3")


@dataclass(frozen=True, eq=False)
class Stages:
    """Each method is a stage, and adds what it makes to `record`."""

    record: Record
    store: Store
    executor: Executor
    progress: Progress

    def stack(self) -> None:
        """Trim and stack the gathers."""
        source, labels = self.record.conditioning, {}
        for name, stem in zip(source.names, file_names(source.names), strict=True):
            labels[f"stacks/{stem}"] = f"Angle stack {name}", "amplitude"
            labels[f"stacks/fold/{stem}"] = f"Live fold of stack {name}", "traces"
            labels[f"stacks/angle/{stem}"] = f"Mean angle of stack {name}", "degrees"
        files = list(self._cubes(labels, source.time).values())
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
        labels = {
            f"background/{name}": (f"Background {LABELS[name]}", UNITS[name]) for name in PROPERTIES
        }
        files = dict(zip(PROPERTIES, self._cubes(labels, window).values(), strict=True))
        self._tiles("background", partial(volumes.background_task, model, files), 60 * window.count)

    def invert(self) -> None:
        """Invert the stacks, and compare the result with the wells."""
        record, window = self.record, self.record.inputs.window
        assert record.stacks and record.tie and record.background
        inverter = record.inverter = steps.inverter(
            record.inputs, record.stacks, record.tie, record.background, record.template
        )
        labels = {name: (LABELS[name], UNITS[name]) for name in PROPERTIES}
        labels |= {
            f"{name}_std": (f"{LABELS[name]} standard deviation", UNITS[name])
            for name in PROPERTIES
        }
        extras = Extras.of(record.inputs.job)
        labels |= extras.labels(record.stacks.names)
        if inverter.facies:
            names = inverter.facies.names
            labels["facies"] = (
                "Facies: " + ", ".join(f"{k} {name}" for k, name in enumerate(names, 1)),
                "class code",
            )
            for name, stem in zip(names, file_names(names), strict=True):
                labels[f"probability_{stem}"] = f"Probability of {name}", "fraction"
        task = partial(
            volumes.invert_task,
            inverter,
            extras,
            record.stacks,
            record.background,
            self._cubes(labels, window),
        )
        self._tiles(
            "invert",
            task,
            4 * record.stacks.time.count * (7 * len(record.stacks.names) + 14),
            inverter.halo,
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
        record.classes = record.template.class_names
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
            self._cubes(work.labels, window)
            self._cubes(work.map_labels, MAP_AXIS, publish=False)
            self._tiles("classify", partial(work.task, record.cubes), work.bytes_per_bin)
            record.maps = work.publish_maps(record.cubes, self.store)

    def _cubes(self, labels: Labels, time: TimeAxis, publish: bool = True) -> dict[str, CubeFile]:
        grid = self.record.inputs.grid
        files = {
            name: CubeFile(self.store.stage(f"{name}.sgy", publish), grid, time, *label)
            for name, label in labels.items()
        }
        for file in files.values():
            file.create()
        self.record.cubes |= files
        return files

    def _tiles(
        self, stage: str, task: Callable[[Region], Task], bytes_per_bin: int, halo: int = 0
    ) -> None:
        inputs, totals = self.record.inputs, self.record.totals
        regions = tile_regions(
            inputs.grid, inputs.job.resources, self.executor.lanes, bytes_per_bin, halo
        )
        self.progress(stage, 0, len(regions))
        for done, (_, counts) in enumerate(self.executor.run(map(task, regions)), 1):
            totals |= {
                key: np.add(totals.get(key, 0), value).tolist() for key, value in counts.items()
            }
            self.progress(stage, done, len(regions))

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
