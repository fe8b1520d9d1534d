"""A job's settings handed to the public steps. `run` and `scan` both go through here."""

import logging
from typing import cast

from avokit.background.base import Background
from avokit.background.given import background_from_cubes
from avokit.background.model import build_background
from avokit.conditioning.trim.statics import Trim
from avokit.core.seismic import StackSource
from avokit.inversion.plan import Options, Plan, plan_inversion
from avokit.io.segy import GatherReader
from avokit.templates.template import Template
from avokit.tie.result import Tie
from avokit.tie.tying import Method, tie_wells
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.inputs.template import make_template, window_depths
from avokit.workflow.job.file import given
from avokit.workflow.volumes import Conditioning

logger = logging.getLogger(__name__)


def conditioning(inputs: Inputs) -> Conditioning:
    """Return the job's way from its seismic to angle stacks."""
    table = inputs.job.trim
    enabled = isinstance(inputs.seismic, GatherReader) if table.enabled is None else table.enabled
    trim = Trim(**given(table, "enabled")) if enabled else None
    sources = inputs.seismic, inputs.velocity, inputs.reference
    return Conditioning(
        *sources, trim, inputs.job.angles.mute, inputs.stack_names, inputs.ranges_deg, inputs.time
    )


def tie(inputs: Inputs, stacks: StackSource) -> Tie:
    """Tie the job's wells."""
    table, window = inputs.job.wavelet, inputs.tie_window
    return tie_wells(
        inputs.wells,
        stacks,
        window_ms=(window.start_ms, window.end_ms),
        wavelet=inputs.wavelets or cast(Method, table.method),
        length_ms=table.length_ms,
        phase_deg=table.phase_deg,
        rescale=table.rescale,
        wavelet_wells=table.wells,
        **given(inputs.job.tie),
    )


def background(inputs: Inputs, tied: Tie) -> Background:
    """Build the job's low-frequency model, or take its own cubes."""
    table, survey = inputs.job.background, (tied, inputs.grid, inputs.framework)
    if inputs.background_cubes:
        ai, vpvs, density = inputs.background_cubes
        return background_from_cubes(ai, vpvs, density, *survey, high_cut_hz=table.high_cut_hz)
    velocity = inputs.velocity if table.use_velocity else None
    return build_background(*survey, velocity=velocity, **given(table, "use_velocity"))


def template(inputs: Inputs) -> Template | None:
    """Read, build or calibrate the job's template, if it has one."""
    table = inputs.job.template
    if table and (unknown := [well.name for well in inputs.wells if well.kb_m is None]):
        logger.warning(
            "The template follows depth below the datum, but kb_m is not set for %s: it is taken "
            "as 0.",
            ", ".join(unknown),
        )
    depths_m = window_depths(inputs.timed, inputs.window)
    return make_template(table, inputs.timed, depths_m) if table else None


def inverter(
    inputs: Inputs, stacks: StackSource, tied: Tie, model: Background, rocks: Template | None
) -> Plan:
    """Plan the job's inversion."""
    options = Options(**given(inputs.job.inversion, "window_ms", "realisations", "seed"))
    return plan_inversion(stacks, tied, model, inputs.window, options, rocks)
