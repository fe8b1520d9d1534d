"""report.html."""

from typing import Any

from avokit.workflow.record import Record


def render_report(record: Record, summary: dict[str, Any]) -> str:
    """Return the page."""
    return ""
