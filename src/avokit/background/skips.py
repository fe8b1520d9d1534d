"""Patches where a pick skipped a cycle.

A skipped patch is small and compact, ends in a jump of about one period all around, and is on one
horizon only. A closure or a channel's flank has no jump, a channel is long, and a fault block
shows on the next horizon too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avokit.background.picks import Pairs
from avokit.core.arrays import Array
from avokit.core.printing import short_repr

# These are judgements. They err towards keeping picks.
_LONGEST_PERIOD_MS = 70.0
_LARGEST_SHARE = 0.2  # of the picks that surround the patch
_LARGEST_OPEN_SHARE = 0.03  # the same, unless
_ENCLOSED = 0.85  # this share of the patch's outline has picks beyond it
_RIM_SHARE = 0.6  # of the rim must jump alike; a fault or another patch may take the rest
_ALIKE = 0.35  # of the jump
_MOST_ELONGATED = 8.0  # length over width, for a patch longer than
_CHANNEL_BINS = 15
_FIRM_SPACINGS = 2  # picks further apart than this do not prove that they are on one event


@dataclass(frozen=True, eq=False)
class Patch:
    """Picks at `bins` (pick, 2), rows and columns, that lie `offset_ms` below those around."""

    bins: Array
    offset_ms: float

    __repr__ = short_repr


def find_patches(pairs: Pairs, shape: tuple[int, ...]) -> list[Patch]:
    """Return the small, compact parts of a horizon that one jump cuts off all around."""
    jumps = pairs.jumps
    if not jumps.any():
        return []
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    flat = np.ravel_multi_index(tuple(np.r_[pairs.first, pairs.second].T), shape)
    picked, ends = np.unique(flat, return_inverse=True)
    ends = ends.reshape(2, -1)
    near = pairs.length <= _FIRM_SPACINGS * pairs.spacing
    # One doubtful pair would join a patch to its surroundings, so only plain ones count.
    plain = np.abs(pairs.step_ms) < np.median(pairs.tolerance_ms[near])
    joined = near & plain & ~jumps & np.isfinite(pairs.tolerance_ms)
    graph = coo_array((np.ones(joined.sum()), tuple(ends[:, joined])), (len(picked),) * 2)
    labels = connected_components(graph, directed=False)[1]
    sizes = np.bincount(labels)
    parts = labels[ends]
    border = (parts[0] != parts[1]) & (jumps | near) & np.isfinite(pairs.tolerance_ms)
    rims = pairs[border]
    parts = parts[:, border]
    members = np.split(picked[np.argsort(labels, kind="stable")], sizes.cumsum()[:-1])
    axes = np.flatnonzero(np.any(pairs.second > pairs.first, axis=0))  # one on a 2D line
    patches = []
    for label in np.unique(parts[:, rims.jumps]):
        side, pair = np.nonzero(parts == label)
        bins = np.stack(np.unravel_index(members[label], shape), 1)
        # A patch that runs off the picks may be the tip of a large block.
        crossings = 2 * sum(len(np.unique(bins[:, 1 - axis])) for axis in axes)
        largest = _LARGEST_SHARE if len(pair) >= _ENCLOSED * crossings else _LARGEST_OPEN_SHARE
        small = len(bins) <= largest * sizes[np.unique(parts[1 - side, pair])].sum()
        if small and (offset := _offset(rims[pair], 2 * side - 1)) and not _is_channel(bins):
            patches.append(Patch(bins, offset))
    return patches


def _offset(rim: Pairs, inward: Array) -> float | None:
    """Return the jump into a patch, if it is the same on opposite sides."""
    steps = inward * rim.step_ms
    offset = float(np.median(steps))
    alike = rim.jumps & (np.abs(steps - offset) < _ALIKE * abs(offset))
    if alike.mean() < _RIM_SHARE or rim.drawn.mean() > 0.5:
        return None
    # A corner of the survey that a fault cuts off is entered from one side only.
    heading = (inward[:, None] * np.sign(rim.second - rim.first))[alike]
    fewer, more = np.sort([np.sum(heading > 0, 0), np.sum(heading < 0, 0)], axis=0)
    return offset if np.any(fewer > 0.4 * more) else None


def _is_channel(bins: Array) -> bool:
    extent = np.ptp(bins, axis=0)
    length = np.hypot(*extent) + 1
    cells = len(np.unique(bins[:, 0])), len(np.unique(bins[:, 1]))
    slender = np.hypot(*cells) ** 2 > _MOST_ELONGATED * len(bins)
    return bool(extent.all() and length > _CHANNEL_BINS and slender)


def cycle_skips(patches: Sequence[Sequence[Patch]]) -> list[list[Patch]]:
    """Return those of each horizon's patches that are no fault block. Horizons are in order."""
    skips = []
    for index, own in enumerate(patches):
        beside = [p for k in (index - 1, index + 1) if 0 <= k < len(patches) for p in patches[k]]
        others = np.array([_outline(patch) for patch in beside]).reshape(-1, 4)
        short = (patch for patch in own if abs(patch.offset_ms) <= _LONGEST_PERIOD_MS)
        skips.append([patch for patch in short if not _is_repeated(patch, others)])
    return skips


def _outline(patch: Patch) -> Array:
    """Return the centre's row and column, the radius, and the sense of the offset."""
    radius = 0.5 * (np.ptp(patch.bins, axis=0).max() + 1)
    return np.r_[patch.bins.mean(0), radius, np.sign(patch.offset_ms)]


def _is_repeated(patch: Patch, others: Array) -> bool:
    row, column, radius, sense = _outline(patch)
    # Dipping faults make a block wider on one horizon than on the other.
    alike = (others[:, 3] == sense) & (np.abs(np.log(others[:, 2] / radius)) < np.log(3))
    distance = np.hypot(others[:, 0] - row, others[:, 1] - column)
    return bool(np.any(alike & (distance < 0.7 * np.maximum(others[:, 2], radius))))
