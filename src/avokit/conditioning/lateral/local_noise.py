"""Noise that changes across the map and with time, measured between neighbouring traces.

A trace is judged by the neighbour that it agrees with best. Beside a fault, a pinch-out or a bad
patch, a good trace still has a neighbour like itself; a noisy trace has none. The verdict is
applied to the fold, so lateral pooling and the solver both follow it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.conditioning.lateral.coherence import Pairs, greatest, least
from avokit.conditioning.lateral.dips import SEISMIC_DIP_HALO, dips_along, seismic_dips
from avokit.core.arrays import Array
from avokit.core.faults import Surfaces
from avokit.core.grid import within
from avokit.core.seismic import AngleStacks, StackGrid
from avokit.core.signal import interpolate_axis, ramp

_WIDE = 3  # bins each way: wider than the trace of a fault
HALO = SEISMIC_DIP_HALO + _WIDE - 1

# The thresholds were set by trial, so that faulted synthetic surveys with even noise pass them.
_PATCHES = 9  # of 5 by 5 bins: enough for a median that a bad area does not move
_BLOCK_MS = 32.0
_SHORT = 5  # blocks; about five periods, the least in which noise can be told from chance
_LONG = 13  # blocks; longer than the quiet stretches of ordinary layered rock
_SIGNIFICANT = 4.0  # standard deviations of a measure, beyond which the noise counts as raised
_LEAST_RISE = 1.5  # in variance; a smaller rise changes the result too little to act on
_GEOLOGY = 0.1  # of the signal's power: two traces may differ by this much without noise
_CLEANEST = 0.01  # noise over signal, in power; below it, differences are errors of dip
_LOUD = (2.5, 4.0)  # a trace's power over a neighbour's
_ALIKE_AT_ALL_ANGLES = (3.0, 6.0)  # the full stack's power over what noise alone would give it
_INCOHERENT = (0.45, 0.65)  # of the usual correlation: no signal below, full signal above
_LEAST_CORRELATION = 0.6  # where the usual one is lower, chance alone would often match it
_FAINT = (0.03, 0.1)  # of the usual power: a fifth to a third of the amplitude
_FAINT_NOISE = (0.15, 0.3)  # of the usual variance. Quiet rock does not lower the noise too


class Reading(NamedTuple):
    """What was measured, as arrays (inline, crossline, time), or (block, inline, crossline).

    Attributes
    ----------
    noise
        The noise's variance over the survey's usual one; NaN where there is no neighbour.
    excess
        The same as far as it is significant, and otherwise one.
    signal
        From one where there is signal, to zero where there is none.
    """

    noise: Array
    excess: Array
    signal: Array

    def applied(self, stacks: AngleStacks) -> AngleStacks:
        """Return the stacks with the fold that matches their noise."""
        weight = self.signal / self.excess
        return (
            stacks if weight.min() == 1 else replace(stacks, fold=stacks.fold * weight[:, :, None])
        )


class _Level(NamedTuple):
    """The usual variance of a difference between neighbours, and the rise that is beyond chance."""

    variance: float
    limit: float

    @classmethod
    def estimate(cls, variance: Array, floor: float, forced: bool) -> "_Level":
        """Take the median of variances (block, ...).

        Chance is judged by the change from one window to the next, to which trends add little.
        """
        logarithm = np.log(np.maximum(variance, floor))
        usual = float(np.exp(_median(logarithm, np.log(floor))))
        # 0.954 is the median step between normal values of unit spread.
        spread = _median(np.abs(logarithm[_SHORT:] - logarithm[:-_SHORT]), 0.5) / 0.954
        limit = float(np.clip(np.exp(_SIGNIFICANT * spread), _LEAST_RISE, 1e30))  # within float32
        return cls(usual, 1.0 if forced else limit)

    def measure(self, squares: Array, share: Array, geology: Array) -> tuple[Array, Array]:
        """Return the variance over the usual one, and from 0 to 1 how sure it is to be raised.

        `share` turns the pairs' `squares` into variances. A part of `geology` is allowed for.
        """
        per_usual = share / np.float32(self.variance)
        ratio = squares * per_usual
        rise = least(ratio / (1 + _GEOLOGY * geology * per_usual))
        return least(ratio), np.nan_to_num(ramp(rise / self.limit, 1, _LEAST_RISE))


@dataclass(frozen=True, eq=False)
class LocalNoise:
    """What is usual in a survey, against which each trace is measured.

    Attributes
    ----------
    scale : array (stack,)
        One over each stack's RMS amplitude.
    separate, shared
        The noise that differs from one angle stack to the next, and that of the full stack.
    correlation, power
        Of the full stack: with its best neighbour, and its own.
    """

    scale: Array
    separate: _Level
    shared: _Level
    correlation: float
    power: float

    @classmethod
    def estimate(
        cls, stacks: StackGrid, surfaces: Surfaces | None, forced: bool = False
    ) -> "LocalNoise | None":
        """Measure a fixed sample; None if no trace in it has a neighbour.

        If `forced`, any rise in the noise is acted on, and not only one that is beyond chance.
        """
        regions = stacks.grid.patches(_PATCHES, 2)
        patches = [stacks.read(region) for region in regions]
        scale = _balancing(patches)
        found = []
        for region, patch in zip(regions, patches, strict=True):
            dips = dips_along(patch, None if surfaces is None else surfaces[region])
            sums = np.array(Pairs.of(patch, scale, dips, _block(patch)))
            found.append(sums.reshape(*sums.shape[:3], -1))
        pairs = Pairs(*np.concatenate(found, -1))
        short = pairs.over(_SHORT)
        floor = _CLEANEST * _median(least(short.own * short.per(short.samples)), 0)
        if floor == 0:
            return None
        separate = least(short.scatter * short.per(short.freedom))
        shared = least(short.difference * short.per(short.samples))
        long = pairs.over(_LONG)
        return cls(
            scale=scale,
            separate=_Level.estimate(separate, floor / len(scale), forced),
            shared=_Level.estimate(shared, floor, forced),
            correlation=_median(long.correlation, 0),
            power=_median(long.power, 1),
        )

    @property
    def finds_gaps(self) -> bool:
        """Whether neighbours are usually alike enough to show where there is no signal."""
        return self.correlation >= _LEAST_CORRELATION

    def read(self, stacks: AngleStacks, dips: Array, from_horizons: bool) -> Reading:
        """Measure a region. Bins within `HALO` of a cut edge are not final."""
        reading = self._by_block(stacks, dips)
        if from_horizons:
            self._second_opinion(stacks, reading)
        # The ends of a stretch without signal are uncertain by half the window that found it.
        signal = ndimage.minimum_filter1d(reading.signal, _SHORT, 0) ** 2
        position = (np.arange(stacks.time.count) + 0.5) / _block(stacks) - 0.5
        blocks = (np.moveaxis(x, 0, -1) for x in reading._replace(signal=signal))
        return Reading(*(interpolate_axis(x, position, 2) for x in blocks))

    def _second_opinion(self, stacks: AngleStacks, reading: Reading) -> None:
        """Clear in place what the seismic's own dips explain: beds may cut across the horizons."""
        suspect = (reading.excess > 1) | (reading.signal < 1)
        near = ndimage.maximum_filter(suspect.any(0), HALO)  # close suspects share the work
        for area in ndimage.find_objects(ndimage.label(near)[0]):
            wider = stacks.grid.widen(area, HALO)
            around = stacks.read(wider)
            second = self._by_block(around, seismic_dips(around))
            here = (slice(None), *area)
            for old, new, kinder in zip(reading, second, (np.fmin, np.fmin, np.fmax), strict=True):
                kinder(old[here], new[:, *within(area, wider)], old[here], where=suspect[here])

    def _by_block(self, stacks: AngleStacks, dips: Array) -> Reading:
        pairs = Pairs.of(stacks, self.scale, dips, _block(stacks))
        short = pairs.over(_SHORT)
        noise, excess = self._noise(short)
        if (excess > 1).any():  # a burst of noise must not hide the signal above and below it
            pairs = Pairs(*(x / excess[:, None] for x in pairs))._replace(samples=pairs.samples)
        long = pairs.over(_LONG)
        audible = np.maximum(ramp(long.power / self.power, *_FAINT), ramp(noise, *_FAINT_NOISE))
        signal = np.nan_to_num(audible, nan=1)
        if self.finds_gaps:
            # A short stretch without signal could be quiet rock, unless its noise is raised too.
            brief = np.minimum(self._incoherent(short), ramp(excess, 1, 2))
            signal = np.minimum(signal, 1 - np.maximum(brief, self._lasting_gap(long)))
        return Reading(noise, excess, signal)

    def _noise(self, short: Pairs) -> tuple[Array, Array]:
        """Return the variance over the usual one: as measured, and as far as it is significant."""
        separate, sure = self.separate.measure(
            short.scatter, short.per(short.freedom), np.maximum(short.own, short.other)
        )
        shared, sure_shared = self.shared.measure(
            short.difference, short.per(short.samples), np.maximum(short.cross, 0)
        )
        noise = np.where(np.isnan(separate), shared, separate)
        if not (sure.any() or sure_shared.any()):
            return noise, np.ones_like(noise)
        # A trace that a fault cuts is unlike all its neighbours too, but only along a line.
        burst = np.minimum(_loud(short, greatest), self._incoherent(short))
        sure_shared = np.minimum(sure_shared, np.maximum(_wide(sure_shared, short), burst))
        # A pair gives the mean of two variances, of which the louder trace has the larger part.
        louder = (short.own - short.other) * short.per(short.difference)
        part = 1 + np.nan_to_num(least(louder)).clip(0, 1)
        raised = np.fmax(sure * (part * separate - 1), sure_shared * (part * shared - 1))
        excess = 1 + np.fmax(raised, 0)
        return np.where(excess > 1, np.fmax(noise, excess), noise), excess

    def _incoherent(self, pairs: Pairs) -> Array:
        """Return from 0 to 1 whether a trace has nothing in common with any neighbour."""
        relative = pairs.correlation / max(self.correlation, _LEAST_CORRELATION)
        return np.nan_to_num(1 - ramp(relative, *_INCOHERENT))

    def _lasting_gap(self, long: Pairs) -> Array:
        """Return from 0 to 1 whether there is no signal.

        A sliver between two faults is incoherent too. It is believed while it is narrow, no louder
        than its surroundings, and alike at all angles.
        """
        gap = self._incoherent(long)
        if not gap.any():
            return gap
        own = greatest(long.own * long.per(long.samples))
        scatter = least(long.scatter * long.per(long.freedom))
        unlike_itself = 1 - ramp(own / (scatter + np.float32(1e-15)), *_ALIKE_AT_ALL_ANGLES)
        no_sliver = np.fmax(np.maximum(_wide(gap, long), _loud(long, least)), unlike_itself)
        return np.minimum(gap, no_sliver)


def _wide(suspicion: Array, pairs: Pairs) -> Array:
    """Return from 0 to 1 whether a bin lies in a square of `_WIDE` bins that are all suspect."""
    size = 1, _WIDE, _WIDE
    unknown = ~pairs.samples.any(1)
    suspect = np.maximum(ramp(suspicion, 0, 0.5), unknown)
    core = ndimage.minimum_filter(suspect, size, mode="nearest")
    return ndimage.maximum_filter(core * ~unknown, size, mode="nearest")


def _loud(pairs: Pairs, choice: Callable[[Array], Array]) -> Array:
    """Return from 0 to 1 whether a trace is far louder than the chosen neighbour."""
    other = choice(pairs.other * pairs.per(pairs.weight))
    return np.nan_to_num(ramp(pairs.power / (other + np.float32(1e-15)), *_LOUD))


def _block(stacks: AngleStacks) -> int:
    return max(round(_BLOCK_MS / stacks.time.dt_ms), 1)


def _balancing(patches: list[AngleStacks]) -> Array:
    """Return one over each stack's usual RMS amplitude, so that all have the same say."""
    powers = []
    for patch in patches:
        live = (patch.fold > 0)[patch.grid.live]
        squares = np.sum(patch.amplitude[patch.grid.live].astype(float) ** 2 * live, -1)
        powers.append(squares / np.maximum(live.sum(-1), 1))
    return np.array([_median(one[one > 0], 1) for one in np.concatenate(powers).T]) ** -0.5


def _median(values: Array, otherwise: float) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known) if known.size else otherwise)
