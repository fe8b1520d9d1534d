"""The chapters, put in order and rendered."""

import logging
from collections.abc import Callable, Iterable
from typing import Any

import jinja2

from avokit.workflow.record import Record
from avokit.workflow.report import (
    facies,
    reservoir,
    sections,
    settings,
    slices,
    survey,
    ties,
    verdict,
    wells,
)
from avokit.workflow.report.axes import VIEW
from avokit.workflow.report.blocks import Block, Text
from avokit.workflow.report.pictures import report_style
from avokit.workflow.report.run import Run

logger = logging.getLogger(__name__)

Chapter = Callable[[Run], Iterable[Block]]

CHAPTERS: dict[str, Chapter] = {
    "Base map": survey.base_map,
    "Trim statics": survey.trim,
    "Fold and angle": survey.coverage,
    "Well ties": ties.well_ties,
    "Wavelets": ties.wavelets,
    "Angle stacks": sections.stacks,
    "Background": sections.background,
    "Inversion": sections.inversion,
    "Facies": sections.facies,
    "Slices": slices.slices,
    "Result at the wells": wells.results,
    "Template": facies.template,
    "Facies at the wells": facies.confusion,
    "Reservoir properties": reservoir.properties,
    "Maps and volumes": reservoir.maps,
    "Settings": settings.settings,
}


def render_page(record: Record, summary: dict[str, Any]) -> str:
    """Return the HTML of every chapter that has something to show."""
    run = Run(record, summary)
    with report_style():
        evidence = {title: _blocks(title, chapter, run) for title, chapter in CHAPTERS.items()}
    # Written last, so that it holds the warnings of the other chapters too.
    chapters = {"Verdict": _blocks("Verdict", verdict.verdict, run)} | evidence
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["view"] = VIEW
    return environment.get_template("page.html").render(
        chapters={title: blocks for title, blocks in chapters.items() if blocks},
        version=summary["versions"]["avokit"],
    )


def _blocks(title: str, chapter: Chapter, run: Run) -> list[Block]:
    try:
        return list(chapter(run))
    except Exception as error:  # hours of inversion must not be lost to a figure
        message = f'The report lacks "{title}", through a fault in avokit: {error!r}.'
        logger.warning("%s", message)
        logger.debug("The fault's traceback:", exc_info=True)
        return [Text(message, "poor")]
