"""Classified cubes."""

from dataclasses import dataclass

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.seismic import Cube


@dataclass(frozen=True, eq=False)
class Facies:
    """Class probabilities (inline, crossline, class, time), and the most probable class.

    `codes` counts the classes of `names` from 1. It is 0 where a sample is far from all of them;
    the probabilities there only rank classes of which none fits.
    """

    names: tuple[str, ...]
    probabilities: Array
    codes: Cube

    def probability(self, name: str) -> Cube:
        """Return the probability of one class."""
        if name not in self.names:
            raise InputError(f"There is no class {name!r}; the classes are {self.names}.")
        values = self.probabilities[:, :, self.names.index(name)]
        return Cube(values, self.codes.grid, self.codes.time, f"Probability of {name}", "fraction")
