"""From the jumps in the horizons to faults.

Jumps that line up make a cut: a fault's trace on one horizon. Cuts that continue each other, or
that lie above each other as a dipping plane would, make a fault.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from avokit.background.picks import Pairs
from avokit.core.arrays import Array
from avokit.core.faults import Fault

# These are judgements. Lengths are in pick spacings, which are bins where every bin is picked.
_LINK = 3.0  # jumps this close belong together
_SHORTEST = 5  # a cut's length; less is a cluster of bad picks
_SMOOTHING = 1.5  # along the strike
_ASTRAY = 2.0  # a jump further from the smooth trace belongs to another fault
_LONGEST_BREAK = 20.0  # an unpicked stretch that a fault is followed through
_PARALLEL = np.cos(np.radians(35))
_WIDEST_TURN = np.cos(np.radians(50))  # from a cut's mean direction; beyond, another cut begins
_FLATTEST_M_PER_MS = 2.5  # a dip of 30 degrees at 2900 m/s
_DIES_OUT_MS_PER_BIN = 3.0  # how the throw falls beyond a cut's last jump


@dataclass(frozen=True, eq=False)
class _Cut:
    """Jumps on one horizon: their middles and the vectors over them to the lower pick (jump, 2)."""

    horizon: int
    spacing: float
    middle: Array
    span: Array
    time_ms: Array
    throw_ms: Array

    def __getitem__(self, which: Array) -> "_Cut":
        values = self.middle, self.span, self.time_ms, self.throw_ms
        return _Cut(self.horizon, self.spacing, *(x[which] for x in values))

    @property
    def heading(self) -> Array:
        return np.sign(self.span)

    @property
    def weight(self) -> Array:
        """A jump between close picks places the fault best."""
        return np.sum(self.span**2, 1) ** -2.0

    @property
    def normal(self) -> Array:
        return _unit(self.heading.sum(0))

    def local(self, normal: Array) -> tuple[Array, Array]:
        """Return the distances along the strike, and across it."""
        return self.middle @ [-normal[1], normal[0]], self.middle @ normal

    def smoothed(self, values: Array, normal: Array, stations: Array) -> Array:
        """Return `values` smoothed along the strike, bridged where there are no jumps."""
        along = self.local(normal)[0]
        nodes = np.unique(np.rint(along))
        distance = (nodes[:, None] - along) / (_SMOOTHING * self.spacing)
        weights = np.exp(-0.5 * distance**2) * self.weight
        return np.interp(stations, nodes, weights @ values / weights.sum(1))

    def heave_slope(self) -> float:
        """Return the bins that the fault moves per ms, if the gap in the picks is its heave."""
        missing = np.abs(self.span @ self.normal) - self.spacing * np.abs(
            self.heading @ self.normal
        )
        narrow = missing <= np.median(missing) + 1  # the wider gaps are merely unpicked
        return max(float(missing[narrow].mean() / np.median(self.throw_ms)), 0.0)


def find_faults(picks: Sequence[Array], jumps: Sequence[Pairs], bin_m: float) -> tuple[Fault, ...]:
    """Return the faults that the `jumps` in each horizon's `picks` show, longest first."""
    cuts: list[_Cut] = []
    for horizon, (times, pairs) in enumerate(zip(picks, jumps, strict=True)):
        if len(pairs.step_ms):
            every = _Cut(
                horizon=horizon,
                spacing=float(pairs.spacing.max()),
                middle=0.5 * (pairs.first + pairs.second),
                span=(pairs.second - pairs.first) * np.sign(pairs.step_ms)[:, None],
                time_ms=0.5 * (times[tuple(pairs.first.T)] + times[tuple(pairs.second.T)]),
                throw_ms=np.abs(pairs.step_ms),
            )
            is_line = min(np.isfinite(times).any(axis).sum() for axis in range(2)) == 1
            singles = (every[np.array([n])] for n in range(len(every.span)))
            cuts += singles if is_line else _cuts(every)
    flattest = _FLATTEST_M_PER_MS / bin_m
    groups: list[list[_Cut]] = []
    for cut in sorted(cuts, key=lambda cut: -len(cut.span)):
        misfits = [_misfit(cut, group, flattest) for group in groups]
        if min(misfits, default=np.inf) < np.inf:
            groups[int(np.argmin(misfits))].append(cut)
        else:
            groups.append([cut])
    if not groups:
        return ()
    levels = np.array([np.nanmedian(times) for times in picks])
    return tuple(_fault(group, levels, flattest) for group in groups)


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)


def _cuts(jumps: _Cut) -> Iterator[_Cut]:
    """Yield the runs of jumps that follow one smooth line, and are thrown to the same side."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    count = len(jumps.span)
    if count < _SHORTEST:
        return
    one, other = KDTree(jumps.middle).query_pairs(_LINK * jumps.spacing, output_type="ndarray").T
    agree = np.sum(jumps.heading[one] * jumps.heading[other], 1) >= 0
    normals = jumps.heading.astype(float)
    np.add.at(normals, one[agree], jumps.heading[other[agree]])
    np.add.at(normals, other[agree], jumps.heading[one[agree]])
    normals = _unit(normals)
    linked = np.sum(normals[one] * normals[other], 1) > _PARALLEL
    graph = coo_array((np.ones(linked.sum()), (one[linked], other[linked])), (count, count))
    labels = connected_components(graph, directed=False)[1]
    for label in np.flatnonzero(np.bincount(labels) >= _SHORTEST):
        cluster = jumps[labels == label]
        own = normals[labels == label]
        normal = own[np.argmax(own @ cluster.normal)]
        along, across = cluster.local(normal)
        kept = own @ normal > _WIDEST_TURN
        # Where a fault branches, the smooth trace settles on the side that has more jumps.
        for share in (2, 1.5, 1):
            astray = across - cluster[kept].smoothed(across[kept], normal, along)
            allowed = share * _ASTRAY * jumps.spacing + 0.5 * np.abs(cluster.span @ normal)
            closer = kept & (np.abs(astray) <= allowed)
            kept = closer if closer.any() else kept
        if kept.sum() >= _SHORTEST and np.ptp(along[kept]) >= (_SHORTEST - 1) * jumps.spacing:
            yield cluster[kept]
            yield from _cuts(cluster[~kept])


def _misfit(cut: _Cut, group: Sequence[_Cut], flattest: float) -> float:
    """Return how far in bins a cut lies from where a fault predicts it; infinity if too far."""
    normal = group[0].normal
    if cut.normal @ normal < _PARALLEL:
        return np.inf
    along, across = cut.local(normal)
    misfits = []
    for other in group:
        its_along, its_across = other.local(normal)
        apart = max(along.min() - its_along.max(), its_along.min() - along.max())
        # They are compared where they overlap, or else at their nearest ends.
        place = 0.5 * (max(along.min(), its_along.min()) + min(along.max(), its_along.max()))
        offset = cut.smoothed(across, normal, place) - other.smoothed(its_across, normal, place)
        later = cut.smoothed(cut.time_ms, normal, place) - other.smoothed(
            other.time_ms, normal, place
        )
        allowed = _ASTRAY * cut.spacing + 0.3 * max(apart, 0)
        if other.horizon != cut.horizon:
            if apart <= _LINK * cut.spacing and abs(offset) <= allowed + flattest * abs(later):
                misfits.append(abs(offset - later * min(other.heave_slope(), flattest)))
        elif apart <= 0:
            return np.inf  # side by side on one horizon
        elif apart <= _LONGEST_BREAK * cut.spacing and abs(offset) <= allowed:
            misfits.append(abs(offset))
    return float(min(misfits, default=np.inf))


def _fault(group: Sequence[_Cut], levels_ms: Array, flattest: float) -> Fault:
    """Return the fault through its cuts; `levels_ms` are the typical times of all horizons."""
    cuts = [
        _joined([c for c in group if c.horizon == h]) for h in sorted({c.horizon for c in group})
    ]
    normal = _joined(cuts).normal
    every = _joined(cuts).local(normal)[0]
    tip = max(cut.throw_ms.max() for cut in cuts) / _DIES_OUT_MS_PER_BIN + cuts[0].spacing + 2
    stations = np.arange(np.floor(every.min() - tip), every.max() + tip + 1)
    across, times, throws = np.zeros((3, len(levels_ms), len(stations)))
    for cut in cuts:
        along, distance = cut.local(normal)
        beyond = np.abs(stations - stations.clip(along.min(), along.max())) - cut.spacing
        throw = cut.smoothed(cut.throw_ms, normal, stations)
        throws[cut.horizon] = np.maximum(throw - _DIES_OUT_MS_PER_BIN * beyond.clip(0), 0)
        across[cut.horizon] = cut.smoothed(distance, normal, stations)
        times[cut.horizon] = cut.smoothed(cut.time_ms, normal, stations)
    cut_levels = np.array([cut.horizon for cut in cuts])
    slope = cuts[0].heave_slope()
    if len(cuts) > 1:
        top, base = cut_levels[[0, -1]]
        shared = np.minimum(throws[top], throws[base]) + 1e-6
        moved, later = ((x[base] - x[top]) @ shared for x in (across, times))
        slope = float(moved) / max(float(later), 1e-9)
    slope = float(np.clip(slope, -flattest, flattest))
    for horizon in np.setdiff1d(np.arange(len(levels_ms)), cut_levels):
        nearest = cut_levels[np.argmin(np.abs(levels_ms[cut_levels] - levels_ms[horizon]))]
        later = levels_ms[horizon] - levels_ms[nearest]
        times[horizon] = times[nearest] + later
        across[horizon] = across[nearest] + slope * later
    return Fault(
        origin=np.zeros(2),
        normal=normal,
        along=stations,
        across=across,
        time_ms=np.maximum.accumulate(times, axis=0),
        throw_ms=throws,
        slope=slope,
    )


def _joined(cuts: Sequence[_Cut]) -> _Cut:
    values = ((cut.middle, cut.span, cut.time_ms, cut.throw_ms) for cut in cuts)
    return _Cut(cuts[0].horizon, cuts[0].spacing, *map(np.concatenate, zip(*values, strict=True)))
