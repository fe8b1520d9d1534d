"""What a run has made so far: the summary and the report are written from it."""

import logging
from dataclasses import dataclass, field
from typing import Any

from avokit.background.base import Background
from avokit.inversion.plan import Plan
from avokit.io.segy import CubeFile
from avokit.reservoir.maps import ZoneMaps
from avokit.templates.template import Template
from avokit.tie.result import Tie
from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.scores import WellResult
from avokit.workflow.volumes import Conditioning, StoredStacks


@dataclass(eq=False)
class Record:
    """A field is None, or empty, until its stage has run.

    Attributes
    ----------
    cubes
        By published name without the suffix: "ai", "ai_std", "background/ai", "facies",
        "probability_shale" and so on.
    totals
        What the tiles counted, summed: "clipped" per property, "counts" per facies code.
    seconds
        Wall time of each stage.
    """

    inputs: Inputs
    conditioning: Conditioning
    warnings: list[str]
    stacks: StoredStacks | None = None
    tie: Tie | None = None
    background: Background | None = None
    inverter: Plan | None = None
    template: Template | None = None
    wells: list[WellResult] = field(default_factory=list)
    cubes: dict[str, CubeFile] = field(default_factory=dict)
    maps: dict[str, ZoneMaps] = field(default_factory=dict)
    totals: dict[str, Any] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)


class WarningLog(logging.Handler):
    """Collects the package's warnings, each once, while it is entered."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        """Keep a warning that is new."""
        if (message := record.getMessage()) not in self.messages:
            self.messages.append(message)

    def __enter__(self) -> list[str]:
        logging.getLogger("avokit").addHandler(self)
        return self.messages

    def __exit__(self, *_: object) -> None:
        logging.getLogger("avokit").removeHandler(self)
