"""What every stage has."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from avokit.workflow.inputs.survey import Inputs
from avokit.workflow.output.cubes import PlannedCube
from avokit.workflow.output.summary import Summary


class Stage(ABC):
    """One step of a job. The class says what the step needs and writes; an instance is its result.

    Attributes
    ----------
    name
        Lower-case letters alone: the stage's name in --until, the summary and the work folder.
    needs
        The earlier stages whose results `run` takes, in the order of its arguments.
    """

    name: ClassVar[str]
    needs: ClassVar[tuple[type["Stage"], ...]] = ()

    @staticmethod
    @abstractmethod
    def depends_on(inputs: Inputs) -> list[Any]:
        """Return the job's tables and other values that shape the result.

        Tiles are reused while these, the files that they name, and those of all earlier stages
        stay the same. So a setting that is missing here gives stale cubes.
        """

    @staticmethod
    def planned_cubes(inputs: Inputs) -> dict[str, PlannedCube]:
        """Return the cubes that the tiles write, by name without ".sgy"."""
        return {}

    @staticmethod
    def planned_files(inputs: Inputs) -> list[str]:
        """Return the names of the other files that the stage can write."""
        return []

    @classmethod
    @abstractmethod
    def run(cls, *args: Any, **kwargs: Any) -> "Stage":
        """Do the work, given a `Workspace` and then the results of `needs`."""

    @abstractmethod
    def summary(self) -> Summary:
        """Return the stage's part of summary.json, with what it chose under "settings"."""
