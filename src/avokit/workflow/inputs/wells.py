"""A job's wells: their files, and their times where they have no checkshots."""

import difflib
import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from avokit.background.framework import Framework
from avokit.conditioning.velocity import VelocityField
from avokit.core.errors import InputError
from avokit.core.well import Checkshots, Well
from avokit.io.wells.checkshots import read_checkshots
from avokit.io.wells.deviation import read_deviation
from avokit.io.wells.tops import read_tops
from avokit.io.wells.well import read_well
from avokit.wells.anchors import anchor_to_surface, anchor_to_velocity
from avokit.workflow.job import schema
from avokit.workflow.job.file import given, only

logger = logging.getLogger(__name__)

_PLAIN_KEYS = {"curves", "units", "x", "y", "inline", "crossline", "kb_m", "blind"}


def read_job_well(table: schema.Well) -> Well:
    """Read the files of one [[wells]] table."""
    well = read_well(table.logs, name=table.label, **only(table, _PLAIN_KEYS))
    well = replace(well, shift_ms=table.shift_ms, tie_points=table.tie_points)
    named: dict[str, Any] = {"well": well.name}
    if shots := table.checkshots:
        well = replace(well, checkshots=read_checkshots(shots.file, **named | given(shots, "file")))
    elif table.anchor is None and table.logs.suffix.lower() != ".las":
        with suppress(InputError):  # a table of logs may hold its own two-way times
            well = replace(well, checkshots=read_checkshots(table.logs, well.name))
    if path := table.deviation:
        well = replace(well, deviation=read_deviation(path.file, **named | given(path, "file")))
    return well


def with_times(
    well: Well, table: schema.Well, framework: Framework, velocity: VelocityField | None
) -> Well:
    """Return the well tied to time by its anchor, its tie points or the velocities, if need be."""
    if well.checkshots is not None:
        return well
    if anchor := table.anchor:
        surface = framework.surfaces[..., framework.names.index(anchor.horizon)]
        return anchor_to_surface(well, _anchor_depth(anchor, well.name), surface, framework.grid)
    if well.tie_points:
        md_m, twt_ms = np.array(well.tie_points[:1]).T
        return replace(well, checkshots=Checkshots(md_m, twt_ms, source="tie_points"))
    if velocity is None:
        return well
    logger.warning(
        "Well %s has no checkshots; its times come from the seismic velocities.", well.name
    )
    return anchor_to_velocity(well, velocity, framework.grid)


def _anchor_depth(anchor: schema.Anchor, well: str) -> float:
    if anchor.md_m is not None:
        return anchor.md_m
    assert anchor.tops
    tops = read_tops(anchor.tops, well)
    name = anchor.top or anchor.horizon
    if name not in tops:
        near = difflib.get_close_matches(name, tops, 3, 0.3)
        raise InputError(
            f"{anchor.tops}: well {well} has no top {name!r}. Set `top` to one such as "
            f"{near or list(tops)[:3]}."
        )
    return tops[name]
