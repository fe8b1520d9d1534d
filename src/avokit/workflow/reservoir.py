"""A job's reservoir cubes and maps, made tile by tile from the inverted cubes on disk."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import PROPERTIES, ElasticCubes
from avokit.core.facies import Facies
from avokit.core.grid import Region
from avokit.core.seismic import Cube
from avokit.core.time import TimeAxis
from avokit.io.horizons.maps import write_map
from avokit.reservoir import velocity_clay
from avokit.reservoir.maps import MAPS, ZoneMaps, sum_zone, warn_of_doubts
from avokit.reservoir.properties import LABELS, ReservoirModel
from avokit.reservoir.velocity_clay import VelocityClay
from avokit.workflow.extras import Labels
from avokit.workflow.inputs.zones import Zone
from avokit.workflow.output.names import file_names
from avokit.workflow.output.store import Store
from avokit.workflow.record import Record
from avokit.workflow.tiles.executors import Task
from avokit.workflow.volumes import Files

NULL = -999.25  # at unclassified samples; many packages fail on a NaN in SEG-Y
MAP_AXIS = TimeAxis(0.0, 1.0, len(MAPS))  # a zone's maps are gathered as the samples of one cube

_UNIT = f"fraction; {NULL} where there is no estimate"
_CAVEAT = "seismic barely tells low gas from high"


@dataclass(frozen=True, eq=False)
class ReservoirWork:
    """What a job asks for beyond the facies."""

    model: ReservoirModel
    classes: tuple[str, ...]
    clay: VelocityClay | None
    zones: tuple[Zone, ...]

    @classmethod
    def of(cls, record: Record) -> "ReservoirWork | None":
        """Return the work, or None if the job has neither [reservoir] nor [[maps]]."""
        job, inverter, template = record.inputs.job, record.inverter, record.template
        if job.reservoir is None and not job.maps:
            return None
        assert inverter and template
        clay = None
        if job.reservoir and job.reservoir.clay_from_velocity:
            depth_m = inverter.depth_m[inverter.model_time.samples_of(inverter.time)]
            clay = VelocityClay.plan(template, depth_m, job.reservoir.draws)
        zones = tuple(Zone.of(table, record.inputs.framework) for table in job.maps)
        return cls(
            ReservoirModel.plan(inverter.model, inverter.facies, template),
            template.class_names,
            clay,
            zones,
        )

    @property
    def labels(self) -> Labels:
        """The cubes that are published."""
        titles = LABELS | ({"clay_from_velocity": velocity_clay.LABEL} if self.clay else {})
        labels = {}
        for name, title in titles.items():
            caveat = f" ({_CAVEAT})" if name == "water_saturation" else ""
            spread = "std" if caveat else "standard deviation"  # a header's card is short
            labels[f"reservoir/{name}"] = title + caveat, _UNIT
            labels[f"reservoir/{name}_std"] = f"{title} {spread}{caveat}", _UNIT
        return labels

    @property
    def map_labels(self) -> Labels:
        """The cubes, on `MAP_AXIS`, in which the tiles gather each zone's maps."""
        return {f"maps/{number}": ("Maps of a zone", "m") for number in range(len(self.zones))}

    @property
    def bytes_per_bin(self) -> int:
        """The memory that a tile needs."""
        return 4 * self.model.trends.shape[-1] * (2 * len(self.classes) + (70 if self.clay else 34))

    def task(self, cubes: Files, region: Region) -> Task:
        """Return the work on one tile; `cubes` are all of the run's."""
        names = [*PROPERTIES, "facies", *self._probabilities, *self.labels, *self.map_labels]
        names += [f"{name}_std" for name in PROPERTIES] if self.clay else []
        piece = replace(self, zones=tuple(zone.piece(region) for zone in self.zones))
        return partial(piece._write, {name: cubes[name].piece(region) for name in names})

    def publish_maps(self, cubes: Files, store: Store) -> dict[str, ZoneMaps]:
        """Write the text files of every zone, once the tiles are done, and return its maps."""
        found, stems = {}, file_names(zone.name for zone in self.zones)
        for zone, key, stem in zip(self.zones, self.map_labels, stems, strict=True):
            grid = cubes[key].grid
            values = np.where(grid.live[..., None], cubes[key].read(grid.whole), np.nan)
            maps = dict(zip(MAPS, np.moveaxis(values, -1, 0), strict=True))
            for name, thickness in maps.items():
                path = store.stage(f"maps/{stem}/{name.removesuffix('_m')}.txt")
                write_map(path, thickness, grid, f"{name} of zone {zone.name}")
            found[zone.name] = ZoneMaps(**maps, grid=grid)
            warn_of_doubts(zone.name, found[zone.name])
        return found

    @property
    def _probabilities(self) -> list[str]:
        return [f"probability_{stem}" for stem in file_names(self.classes)]

    def _write(self, files: Files) -> dict[str, Any]:
        grid, time = files["facies"].grid, files["facies"].time

        def read(*names: str) -> Array:
            return np.stack([files[name].read(grid.whole) for name in names], 2)

        def write(name: str, cubes: tuple[Cube, Cube]) -> None:
            for suffix, cube in zip(("", "_std"), cubes, strict=True):
                values = np.where(np.isnan(cube.values), np.float32(NULL), cube.values)
                files[f"reservoir/{name}{suffix}"].write(grid.whole, values)

        values, codes = read(*PROPERTIES), files["facies"].read(grid.whole)
        values[~grid.live] = 1
        elastic = ElasticCubes(np.log(values), grid, time)
        facies = Facies(self.classes, read(*self._probabilities), Cube(codes, grid, time))
        reservoir = self.model.apply(elastic, facies)
        for name in LABELS:
            write(name, (reservoir.cube(name), reservoir.std(name)))
        for zone, key in zip(self.zones, self.map_labels, strict=True):
            maps = sum_zone(reservoir, zone.top_ms, zone.base_ms)
            files[key].write(grid.whole, np.stack([getattr(maps, name) for name in MAPS], -1))
        masked = [reservoir.unclassified]
        if self.clay:
            log_std = read(*(f"{name}_std" for name in PROPERTIES)) / values
            clay = self.clay.apply(elastic, log_std, codes)
            write("clay_from_velocity", clay)
            masked.append(int(np.isnan(clay[0].values[grid.live]).sum()))
        return {"reservoir_masked": masked}


def summarise_reservoir(record: Record) -> dict[str, Any]:
    """Return the entries of summary.json on the reservoir cubes and the maps, if there are any."""
    if "reservoir_masked" not in record.totals:
        return {}
    keys = "unclassified_samples", "samples_without_clay_from_velocity"
    masked = dict(zip(keys, record.totals["reservoir_masked"], strict=False))
    return {
        "reservoir": {"porosity": "total", "null": NULL} | masked,
        "maps": {name: _zone(maps) for name, maps in record.maps.items()},
    }


def _zone(maps: ZoneMaps) -> dict[str, Any]:
    mapped, area, volumes = np.isfinite(maps.gross_m), maps.bin_area_m2, maps.volumes_m3
    return {
        "bins": int(mapped.sum()),
        "bins_outside_window": int(np.sum(maps.grid.live & ~mapped)),
        "area_km2": area and round(area * int(mapped.sum()) / 1e6, 4),
        "mean": {name: round(float(getattr(maps, name)[mapped].mean()), 3) for name in MAPS},
        "confident_share": round(maps.confident_share, 3),
        "volume_in_place_m3": volumes and {name: round(value) for name, value in volumes.items()},
    }
