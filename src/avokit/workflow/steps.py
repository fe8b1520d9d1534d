"""A job's settings handed to the public steps. `run` and `scan` both go through here."""

from avokit.background.base import Background
from avokit.background.model import build_background
from avokit.conditioning.trim import Trim
from avokit.core.seismic import StackSource
from avokit.interpretation.calibration import calibrate_template
from avokit.interpretation.template import Template
from avokit.inversion.inverter import Inverter, Options
from avokit.io.segy import GatherReader
from avokit.tie.result import Tie
from avokit.tie.tying import tie_wells
from avokit.workflow.inputs import Inputs
from avokit.workflow.job import given
from avokit.workflow.volumes import Conditioning


def conditioning(inputs: Inputs) -> Conditioning:
    """Return the job's way from its seismic to angle stacks."""
    table = inputs.job.trim
    trim = (
        Trim(**given(table, "enabled"))
        if table.enabled and isinstance(inputs.seismic, GatherReader)
        else None
    )
    return Conditioning(
        inputs.seismic,
        inputs.velocity,
        inputs.reference,
        trim,
        inputs.stack_names,
        inputs.ranges_deg,
        inputs.time,
    )


def tie(inputs: Inputs, stacks: StackSource) -> Tie:
    """Tie the job's wells."""
    job, window = inputs.job, inputs.tie_window
    return tie_wells(
        inputs.wells,
        stacks,
        window_ms=(window.start_ms, window.end_ms),
        wavelet=job.wavelet.method,
        length_ms=job.wavelet.length_ms,
        **given(job.tie),
    )


def background(inputs: Inputs, tied: Tie) -> Background:
    """Build the job's low-frequency model."""
    return build_background(tied, inputs.grid, inputs.framework, **given(inputs.job.background))


def template(inputs: Inputs) -> Template | None:
    """Calibrate the job's template, if it has one."""
    table = inputs.job.template
    return calibrate_template(inputs.timed, table.classes) if table else None


def inverter(
    inputs: Inputs, stacks: StackSource, tied: Tie, model: Background, rocks: Template | None
) -> Inverter:
    """Plan the job's inversion."""
    options = Options(**given(inputs.job.inversion, "window_ms"))
    planned = Inverter.plan(stacks, tied, model, inputs.window, options)
    return planned.with_template(rocks) if rocks else planned
