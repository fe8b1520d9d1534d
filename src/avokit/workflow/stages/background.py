"""The background stage: the low-frequency model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from avokit.background.base import Background
from avokit.background.given import background_from_cubes
from avokit.background.model import CarriedBackground, build_background
from avokit.core.elastic import LABELS, PROPERTIES, UNITS
from avokit.core.grid import Region
from avokit.tie.result import Tie
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.job.file import given, only
from avokit.workflow.output.cubes import Cubes, PlannedCube, pieces
from avokit.workflow.output.summary import Summary
from avokit.workflow.stages.base import Stage
from avokit.workflow.stages.tie import TieStage
from avokit.workflow.tiles.executors import Counts, Task
from avokit.workflow.tiles.workspace import Workspace

_BYTES_PER_SAMPLE = 60  # room for five float32 copies of the three properties


@dataclass(frozen=True, eq=False)
class BackgroundStage(Stage):
    """The low-frequency model, and its cubes in the inverted window."""

    name = "background"
    needs = (TieStage,)

    model: Background
    cubes: Cubes

    @staticmethod
    def depends_on(inputs: Inputs) -> list[Any]:
        """Return the background's table and the window."""
        return [inputs.job.background, inputs.window]

    @staticmethod
    def planned_cubes(inputs: Inputs) -> dict[str, PlannedCube]:
        """Return AI, Vp/Vs and density."""
        return {
            f"background/{name}": PlannedCube(
                f"Background {LABELS[name]}", UNITS[name], inputs.window
            )
            for name in PROPERTIES
        }

    @staticmethod
    def plan(inputs: Inputs, tie: Tie) -> Background:
        """Build the job's low-frequency model, or take its own cubes."""
        table = inputs.job.background
        if inputs.background_cubes:
            ai, vpvs, density = inputs.background_cubes
            return background_from_cubes(
                ai,
                vpvs,
                density,
                tie,
                inputs.grid,
                inputs.framework,
                **only(table, {"high_cut_hz", "well_weights"}),
            )
        velocity = inputs.velocity if table.use_velocity else None
        return build_background(
            tie, inputs.grid, inputs.framework, velocity=velocity, **given(table, "use_velocity")
        )

    @classmethod
    def run(cls, work: Workspace, tied: TieStage) -> Self:
        """Build and write the low-frequency model."""
        model = cls.plan(work.inputs, tied.tie)

        def task(region: Region) -> Task:
            return partial(cls.tile, model.piece(region), pieces(work.cubes, region))

        work.run_tiles(task, _BYTES_PER_SAMPLE * work.inputs.window.count)
        return cls(model, work.cubes)

    @staticmethod
    def tile(model: Background, cubes: Cubes) -> Counts:
        """Write one tile of the model."""
        elastic = model.read(time=cubes["background/ai"].time)
        for name in PROPERTIES:
            cubes[f"background/{name}"].write(elastic.grid.whole, elastic.cube(name).values)
        return {}

    def summary(self) -> Summary:
        """Return the filter and the kriging range, and the trust put in wells and velocities."""
        settings: Summary = {"high_cut_hz": self.model.high_cut_hz}
        wells = {
            name: {
                "background_weight": _rounded_weights(weights),
                "prior_weight": _rounded_weights(self.model.prior_weights[name]),
            }
            for name, weights in self.model.well_weights.items()
        }
        summary: Summary = {"wells": wells, "settings": {"background": settings}}
        if isinstance(self.model, CarriedBackground):
            settings["range_m"] = round(self.model.weights.range_m)
            if guide := self.model.wells.guide:
                summary["velocity_reliability"] = round(guide.reliability, 2)
        return summary


def _rounded_weights(weights: Mapping[str, float]) -> Summary:
    return {name: round(weight, 3) for name, weight in weights.items()}
