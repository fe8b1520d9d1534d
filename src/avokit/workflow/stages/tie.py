"""The tie stage: the wells' shifts, and a wavelet for each stack."""

from dataclasses import dataclass
from typing import Any, Self, cast

from avokit.core.seismic import StackSource
from avokit.io.wavelets import write_wavelet
from avokit.tie.method import Method
from avokit.tie.result import Tie, WellTie
from avokit.tie.tying import tie_wells
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.job.file import given
from avokit.workflow.output.names import named_files
from avokit.workflow.output.summary import Summary, rounded
from avokit.workflow.stages.base import Stage
from avokit.workflow.stages.stack import StackStage
from avokit.workflow.tiles.workspace import Workspace


@dataclass(frozen=True, eq=False)
class TieStage(Stage):
    """The tied wells and the wavelets. The stage has no tiles."""

    name = "tie"
    needs = (StackStage,)

    tie: Tie

    @staticmethod
    def depends_on(inputs: Inputs) -> list[Any]:
        """Return the tables of the tie, and the horizons, which can anchor a well."""
        job = inputs.job
        return [
            job.wells,
            job.horizons,
            job.tie,
            given(job.wavelet, "window_ms"),
            inputs.tie_window,
        ]

    @staticmethod
    def planned_files(inputs: Inputs) -> list[str]:
        """Return each stack's wavelet."""
        return list(named_files("wavelets/{}.txt", inputs.stack_names).values())

    @staticmethod
    def plan(inputs: Inputs, stacks: StackSource) -> Tie:
        """Tie the job's wells."""
        table = inputs.job.wavelet
        return tie_wells(
            inputs.wells,
            stacks,
            window_ms=(inputs.tie_window.start_ms, inputs.tie_window.end_ms),
            wavelet=inputs.wavelets or cast(Method, table.method),
            length_ms=table.length_ms,
            phase_deg=table.phase_deg,
            rescale=table.rescale,
            wavelet_wells=table.wells,
            **given(inputs.job.tie),
        )

    @classmethod
    def run(cls, work: Workspace, stacked: StackStage) -> Self:
        """Tie the wells and write the wavelets."""
        tie = cls.plan(work.inputs, stacked.stacks)
        files = cls.planned_files(work.inputs)
        for file, wavelet, name in zip(files, tie.wavelets, tie.stack_names, strict=True):
            write_wavelet(work.store.path_for(file), wavelet, name)
        return cls(tie)

    def summary(self) -> Summary:
        """Return each stack's wavelet and each well's tie."""
        tie = self.tie
        return {
            "stacks": {name: _wavelet(tie, index) for index, name in enumerate(tie.stack_names)},
            "wells": {well_tie.well.name: _well(well_tie) for well_tie in tie.ties},
            "band_hz": tie.band_hz,
            "shift_error_ms": round(tie.shift_error_ms, 2),
            "settings": {"wavelet": {"length_ms": tie.wavelets[0].length_ms}},
        }


def _wavelet(tie: Tie, index: int) -> Summary:
    return {
        "wavelet": {
            "phase_deg": round(tie.wavelets[index].phase_deg, 1),
            "band_hz": rounded(tie.wavelets[index].band_hz(), 1),
            "relative_error": rounded(tie.wavelet_error[index]),
            "phase_error_deg": rounded(tie.phase_error_deg[index], 1),
            "predictability": rounded(tie.predictability[index]),
        }
    }


def _well(tie: WellTie) -> Summary:
    return {
        "blind": tie.well.blind,
        "in_sample": not tie.well.blind,
        "shift_ms": round(tie.shift_ms, 2),
        "tie_correlation": rounded(tie.correlation),
        "largest_velocity_change": round(tie.velocity_change, 3),
        "drift_ms": round(tie.drift_ms, 2),
        "drift_kept": tie.drift_kept,
        "reliability": round(tie.reliability, 3),
        "moved_bins": tie.moved_bins,
        "poor_tie": tie.poor,
        "chance_correlation": round(tie.chance_correlation, 3),
        "held_out_tie_correlation": rounded(tie.held_out_correlation),
    }
