"""report.html: a verdict, then the evidence of each stage, on one self-contained page.

A chapter is a function of a `Run`, and of the results of the stages that it needs, which yields the
blocks of `blocks.py`. `page.CHAPTERS` lists the chapters in order.
"""

import gc
from collections.abc import Mapping

from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.output.summary import Summary
from avokit.workflow.stages.base import Stage


def render_report(inputs: Inputs, results: Mapping[type[Stage], Stage], summary: Summary) -> str:
    """Return the page."""
    collecting = gc.isenabled()
    gc.disable()  # sweeping all that a run has loaded would add a fifth to the time
    try:
        from avokit.workflow.report.page import render_page  # Matplotlib is slow to import

        return render_page(inputs, results, summary)
    finally:
        if collecting:
            gc.enable()
