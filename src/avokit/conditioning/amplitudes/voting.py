"""What most time windows share, and how far separate parts of the section confirm it.

A gain multiplies a whole trace, while geology changes a few windows at a time. So each window's
map of log amplitude is the gain plus an error of its own, which pay or a fault can make large.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from avokit.core.arrays import Array

PARTS = 3  # upper, middle and lower: the fewest of which one can be outvoted
_BIWEIGHT = 4.0  # standard deviations, beyond which a window has no vote
_STEADIEST = 0.5  # of the median scatter, so that no single reflector becomes the reference
_CHANCE = 2.0  # standard deviations of one part's error; all three seldom pass it together
_LEAST_CHANCE = 0.1  # in log amplitude; somewhere on a large map, chance gives this much
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Vote:
    """The log gain at some places, from all windows and from each part of the section alone.

    Attributes
    ----------
    value : array (place,)
    parts : array (part, place)
        Both are NaN where too few windows have signal.
    """

    value: Array
    parts: Array

    @classmethod
    def empty(cls, places: int) -> "Vote":
        """Return a vote in which no window took part."""
        return cls(np.full(places, np.nan), np.full((PARTS, places), np.nan))

    @classmethod
    def among(cls, anomalies: Array) -> "Vote":
        """Return the vote of the windows of (place, window), in which NaN abstains."""
        anomalies = anomalies[:, np.isfinite(anomalies).any(0)]
        if anomalies.shape[1] < PARTS:
            return cls.empty(len(anomalies))
        value = median(anomalies, 1)
        for _ in range(_ROUNDS):
            # A large bright spot moves its window's median, so the level is found again.
            anomalies = anomalies - median(anomalies - value[:, None], 0)
            # The RMS, and no robust measure: a window that holds pay should count less everywhere.
            scatter = np.sqrt(np.nanmean((anomalies - value[:, None]) ** 2, 0)) + 1e-6
            scatter = np.maximum(scatter, _STEADIEST * np.median(scatter))
            limit = _BIWEIGHT * np.minimum(scatter, np.median(scatter))
            value = _biweight_mean(anomalies, scatter, limit)
        groups = np.array_split(np.arange(len(scatter)), PARTS)
        parts = np.array([_biweight_mean(anomalies[:, k], scatter[k], limit[k]) for k in groups])
        known = np.isfinite(parts).sum(0) >= PARTS - 1
        return cls(np.where(known, value, np.nan), np.where(known, parts, np.nan))

    @cached_property
    def _differences(self) -> Array:
        """The mean squared difference within each pair of parts."""
        return _mean_over_places((self.parts - np.roll(self.parts, 1, 0)) ** 2)

    @cached_property
    def shared_variance(self) -> float:
        """The gain's variance: the covariance of two parts.

        Most pairs must show it, and so must the pair that differs least. A change in one part alone
        then adds nothing, even if by chance it resembles the errors of the other two.
        """
        covariances = _mean_over_places(self.parts * np.roll(self.parts, 1, 0))
        closest = covariances[self._differences.argmin()]
        return max(float(min(np.median(covariances), closest)), 0.0)

    @cached_property
    def error_variance(self) -> float:
        """The variance of the error in `value`.

        Each pair's difference holds the errors of two parts, so the three pairs give all three.
        Their median leaves out a part that pay has spoilt.
        """
        differences = self._differences
        typical = max(np.median(differences.sum() / 2 - differences), differences.min() / 2)
        return float(typical) / PARTS

    @property
    def local_variance(self) -> Array:
        """At each place, the square of what every part shows, less what chance could give.

        Shallow gas may cover too little of a survey to raise `shared_variance`.
        """
        parts = np.nan_to_num(self.parts)
        unanimous = np.maximum(parts.min(0), 0) - np.minimum(parts.max(0), 0)
        chance = max(_CHANCE**2 * PARTS * self.error_variance, _LEAST_CHANCE**2)
        return np.maximum(unanimous**2 - chance, 0)

    def confirmed(self, geology: float = 0.0) -> Array:
        """Return `value`, shrunk towards zero by its share of error (a Wiener filter).

        It fades out where it is no larger than `geology`, which no vote can tell from gain.
        """
        variance = np.maximum(self.shared_variance, self.local_variance) + 1e-12
        beyond_geology = variance**2 / (variance**2 + geology**4)
        return self.value * beyond_geology * variance / (variance + self.error_variance)

    @property
    def remaining_variance(self) -> float:
        """The variance of the gain that is left once what is confirmed is removed."""
        shared = self.shared_variance
        return shared * self.error_variance / (shared + self.error_variance + 1e-12)


def level_and_slope(log_amplitude: Array, position: Array) -> tuple[Vote, Vote]:
    """Return the votes on a gain that is linear in angle.

    `log_amplitude` is (place, pair of stacks, window), and `position` is each pair's scaled angle.
    """
    anomalies = log_amplitude - median(log_amplitude, 0)
    known = np.isfinite(anomalies)
    count = np.where(known.any(1), known.sum(1), np.nan)
    mean = np.nansum(anomalies, 1) / count
    centre = np.sum(known * position[:, None], 1) / count
    lever = known * (position[:, None] - centre[:, None])
    spread = np.sum(lever**2, 1)
    slopes = np.nansum(lever * anomalies, 1) / np.where(count > 1, spread + 1e-12, np.nan)
    slope = Vote.among(slopes)
    # Where the far stacks are muted, the mean of the others holds some of the slope.
    return Vote.among(mean - centre * np.nan_to_num(slope.value)[:, None]), slope


def median(values: Array, axis: int) -> Array:
    """Return the median of what is not NaN. NumPy's own is slow on short rows, and warns."""
    ordered = np.sort(values, axis)
    count = np.isfinite(values).sum(axis, keepdims=True)
    middle = (np.take_along_axis(ordered, k, axis) for k in ((count - 1) // 2, count // 2))
    return 0.5 * np.add(*middle).squeeze(axis)


def _mean_over_places(values: Array) -> Array:
    return np.nansum(values, 1) / np.maximum(np.isfinite(values).sum(1), 1)


def _biweight_mean(anomalies: Array, scatter: Array, limit: Array) -> Array:
    """Return Tukey's biweight mean over the windows, with a median of zero.

    A window counts by the inverse square of its `scatter`, so steady reflectors lead, and not at
    all where it is off by more than its `limit`.
    """
    value = median(anomalies, 1)
    known = np.isfinite(anomalies)
    for _ in range(_ROUNDS):
        residual = np.where(known, anomalies - value[:, None], 0)
        weight = known * np.maximum(1 - (residual / limit) ** 2, 0) ** 2
        weight /= scatter**2
        value = value + np.sum(weight * residual, 1) / (weight.sum(1) + 1e-12)
    return value - median(value, 0)
