"""How much each well counts at a place."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError

Interpolation = Literal["kriging", "inverse_distance"]

_NUGGET = 0.02  # two wells at one place still differ by their logging errors
_MATERN_RANGE = 4.74  # (1 + x) exp(-x) is 0.05 here


@dataclass(frozen=True, eq=False)
class WellWeights:
    """Wells at `positions_m` (well, 2), whose correlation falls to 5 % at `range_m`."""

    positions_m: Array
    range_m: float
    method: Interpolation

    def __post_init__(self) -> None:
        if self.method not in get_args(Interpolation):
            known = get_args(Interpolation)
            raise InputError(f"interpolation is one of {known}, not {self.method!r}.")

    def at(self, points_m: Array) -> tuple[Array, Array]:
        """Return weights (..., well) that sum to one, and the error variance over the sill."""
        distance = np.linalg.norm(points_m[..., None, :] - self.positions_m, axis=-1)
        between = np.linalg.norm(self.positions_m[:, None] - self.positions_m, axis=-1)
        among = self._correlation(between) + _NUGGET * np.eye(len(between))
        towards = self._correlation(distance)
        weights = 1 / (distance**2 + 1.0)
        weights /= weights.sum(-1, keepdims=True)
        if self.method == "kriging":
            inverse = np.linalg.inv(among)
            simple = towards @ inverse
            ordinary = simple + (1 - simple.sum(-1, keepdims=True)) * inverse.sum(0) / inverse.sum()
            # No weight is zero or less, so that any well can stand in where nearer ones lack logs.
            weights = np.maximum(ordinary, 0) + 0.01 * weights + 1e-6
            weights /= weights.sum(-1, keepdims=True)
        variance = 1 + np.sum(weights * (weights @ among - 2 * towards), -1)
        return weights, variance

    def without(self, well: int) -> "WellWeights":
        """Return the weights with one well left out."""
        return WellWeights(np.delete(self.positions_m, well, 0), self.range_m, self.method)

    def _correlation(self, distance_m: Array) -> Array:
        """The Matern covariance of order 3/2."""
        scaled = _MATERN_RANGE * distance_m / self.range_m
        return (1 + scaled) * np.exp(-scaled)
