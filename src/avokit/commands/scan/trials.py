"""A job repeated at its wells alone, with each left out in turn."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from operator import call
from typing import Any, TypeVar

import numpy as np

from avokit.commands.scan.stacks import KeptStacks
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Region
from avokit.core.kernels import available_cores
from avokit.core.seismic import StackSource
from avokit.core.time import TimeAxis
from avokit.inversion.region import invert_region
from avokit.io.guards import located
from avokit.tie.result import WellTie
from avokit.wells.extraction import WellPath
from avokit.wells.timed import time_wells
from avokit.workflow.inputs.survey import Inputs, read_inputs
from avokit.workflow.job.schema import Job
from avokit.workflow.stages import BackgroundStage, InvertStage, StackStage, TieStage
from avokit.workflow.stages.amplitudes import AmplitudesStage, Corrected

Value = TypeVar("Value")

# Keys that `read_inputs` ignores, so that jobs which differ only in these share their inputs.
# Leaving a key out is safe: it only costs a second reading.
_AFTER_READING: dict[str, Any] = {
    "demultiple": True,
    "trim": True,
    "tie": True,
    "template": True,
    "background": {"high_cut_hz", "interpolation", "range_m", "use_velocity", "well_weights"},
    "inversion": {"lateral", "physics", "blocky", "facies", "constrain_density", "tolerance"},
}
_ESTIMATED = ("least_squares", "constant_phase", "white", "statistical")


class Roles:
    """The wells that rank the settings, the blind ones, and those that are blind in some only."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        """Give each well one role for all the jobs, so that their scores compare."""
        names = list(dict.fromkeys(well.label for job in jobs for well in job.wells))
        flags = [{well.label: well.blind for well in job.wells} for job in jobs]
        self.ranking = tuple(name for name in names if all(f.get(name) is False for f in flags))
        self.blind = tuple(name for name in names if all(f.get(name) is True for f in flags))
        if not self.ranking:
            raise InputError(
                "No well informs every setting, so none can rank them. Leave at least one well "
                "that is never blind."
            )
        self.unscored = tuple(name for name in names if name not in self.ranking + self.blind)
        self.in_sample = any(sum(not flag for flag in own.values()) < 2 for own in flags)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Logarithms of the properties along a well, each (3, time), NaN outside the survey."""

    tie: WellTie
    band_hz: tuple[float, float]
    time: TimeAxis
    inverted: Array
    background: Array


@dataclass(eq=False)
class Trials:
    """Runs jobs at their wells, and reuses what each shares with the one before.

    `search_bins` is the largest of any job, so that all are planned on the same traces.
    """

    roles: Roles
    with_facies: bool
    search_bins: int
    _latest: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    def predict(self, job: Job) -> dict[str, Prediction]:
        """Return each scored well as the job predicts it."""
        inputs = replace(self._cached("inputs", _read_from(job), lambda: read_inputs(job)), job=job)
        made_from = StackStage.depends_on(inputs)
        kept = self._cached("stacks", made_from, lambda: KeptStacks(StackStage.plan(inputs)))
        source = kept.source
        # Not from the cache: a gain is measured over the whole survey, which may not fit in memory.
        made_from_gain = made_from, AmplitudesStage.depends_on(inputs)
        gain = self._cached("gain", made_from_gain, lambda: AmplitudesStage.plan(inputs, source))
        stacks = Corrected(kept.around(inputs.timed, self.search_bins + 1), gain)
        left_out = () if self.roles.in_sample else self.roles.ranking
        rest = [name for name in self.roles.ranking + self.roles.blind if name not in left_out]
        folds = [partial(self._predict_without, inputs, stacks, name) for name in left_out]
        folds += [partial(self._predict_at, inputs, stacks, rest)] if rest else []
        with ThreadPoolExecutor(job.resources.threads or available_cores()) as pool:
            return dict(pair for found in pool.map(call, folds) for pair in found.items())

    def _predict_without(
        self, inputs: Inputs, stacks: StackSource, name: str
    ) -> dict[str, Prediction]:
        with located(f"With {name} left out"):
            return self._predict_at(leave_out(inputs, name), stacks, [name])

    def _predict_at(
        self, inputs: Inputs, stacks: StackSource, names: list[str]
    ) -> dict[str, Prediction]:
        window = inputs.window
        template = inputs.template if self.with_facies else None
        made_from = _tied_from(inputs.job)
        tied = self._cached(f"tie {names}", made_from, lambda: TieStage.plan(inputs, stacks))
        background = BackgroundStage.plan(inputs, tied)
        plan = InvertStage.plan(inputs, stacks, tied, background, template)

        def read(region: Region) -> Array:
            both = invert_region(plan, stacks, background, region), background.read(region, window)
            return np.concatenate([cubes.log_elastic for cubes in both], 2)

        found = {}
        for tie in tied.ties:
            if tie.well.name in names:
                along = WellPath.through(tie.well, inputs.grid, window).extract(read)
                found[tie.well.name] = Prediction(
                    tie, tied.band_hz, window, inverted=along[:3], background=along[3:]
                )
        return found

    def _cached(self, what: str, key: Any, make: Callable[[], Value]) -> Value:
        """Return the last `what` that was made, unless its key has changed since."""
        if what not in self._latest or self._latest[what][0] != key:
            self._latest[what] = key, make()
        return self._latest[what][1]


def leave_out(inputs: Inputs, name: str) -> Inputs:
    """Return the inputs with this well blind, and without the wells that were blind before.

    If it alone was to give the wavelets, the other wells give them.
    """
    job = inputs.job
    informing = [table for table in job.wells if not table.blind]
    tables = tuple(table.model_copy(update={"blind": table.label == name}) for table in informing)
    others = tuple(other for other in job.wavelet.wells if other != name)
    wavelet = job.wavelet.model_copy(update={"wells": others})
    wells = tuple(replace(well, blind=well.name == name) for well in inputs.wells if not well.blind)
    return replace(
        inputs,
        job=job.model_copy(update={"wells": tables, "wavelet": wavelet}),
        wells=wells,
        timed=tuple(time_wells(wells, inputs.grid)),  # it must not fill the others' gaps either
    )


def reuse_order(job: Job) -> tuple[str, ...]:
    """Return a key that sorts jobs which share their stacks, inputs and ties side by side."""
    stacked = job.model_dump_json(include={"seismic", "demultiple", "trim", "angles", "amplitudes"})
    return stacked, _read_from(job), _tied_from(job)


def _read_from(job: Job) -> str:
    estimated = job.wavelet.method in _ESTIMATED
    wavelet = {"method", "length_ms", "phase_deg", "wells"} if estimated else {"wells"}
    return job.model_dump_json(exclude=_AFTER_READING | {"wavelet": wavelet})


def _tied_from(job: Job) -> str:
    return _read_from(job) + job.model_dump_json(include={"demultiple", "trim", "tie", "wavelet"})
