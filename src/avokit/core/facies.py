"""Classified cubes."""

from dataclasses import dataclass, replace

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.printing import short_repr
from avokit.core.seismic import Cube


@dataclass(frozen=True, eq=False)
class Facies:
    """A classification: the probability of each class, and the most probable one.

    Attributes
    ----------
    names : tuple of str
        The classes.
    probabilities : array (inline, crossline, class, time)
        They sum to one over the classes.
    codes : Cube
        The most probable class, counted from 1. It is 0 where a sample is far from every class;
        the probabilities there only rank classes of which none fits.
    """

    names: tuple[str, ...]
    probabilities: Array
    codes: Cube

    __repr__ = short_repr

    def probability(self, name: str) -> Cube:
        """Return the probability of one class."""
        if name not in self.names:
            raise InputError(f"There is no class {name!r}; the classes are {self.names}.")
        values = self.probabilities[:, :, self.names.index(name)]
        return replace(self.codes, values=values, name=f"Probability of {name}", unit="fraction")
