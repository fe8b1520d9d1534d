"""report.html: a verdict, then the evidence of each stage, on one self-contained page.

A chapter is a function of a `Run` that yields the blocks of `blocks.py`, or nothing if its stage
has not run. `page.CHAPTERS` lists them in order.
"""

import gc
from typing import Any

from avokit.workflow.record import Record


def render_report(record: Record, summary: dict[str, Any]) -> str:
    """Return the page."""
    collecting = gc.isenabled()
    gc.disable()  # sweeping all that a run has loaded would add a fifth to the time
    try:
        from avokit.workflow.report.page import render_page  # Matplotlib is slow to import

        return render_page(record, summary)
    finally:
        if collecting:
            gc.enable()
