"""What the inversion asks of a low-frequency model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from avokit.background.framework import Framework
from avokit.core.arrays import Array
from avokit.core.elastic import ElasticCubes
from avokit.core.grid import Grid, Region
from avokit.core.time import TimeAxis


@dataclass(frozen=True, eq=False)
class BackgroundCubes(ElasticCubes):
    """The background in a region. `doubt` (inline, crossline, time) scales its error variance."""

    doubt: Array


@dataclass(frozen=True, eq=False)
class Background(ABC):
    """A low-frequency model. It takes no memory until `read` evaluates it.

    Attributes
    ----------
    high_cut_hz
        The pass and stop frequencies of its band.
    error_covariance : array (3, 3)
        Of the error in its logarithms, where its `doubt` is one.
    """

    time: TimeAxis
    framework: Framework
    high_cut_hz: tuple[float, float]
    error_covariance: Array

    @property
    def grid(self) -> Grid:
        """The bins that the model covers."""
        return self.framework.grid

    @abstractmethod
    def read(self, region: Region | None = None, time: TimeAxis | None = None) -> BackgroundCubes:
        """Return the cubes in `region` on the samples of `time`; by default, all of them."""

    @abstractmethod
    def piece(self, region: Region) -> "Background":
        """Return the same model on the bins of `region` alone."""
