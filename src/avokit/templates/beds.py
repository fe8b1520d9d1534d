"""Labelled logs divided into beds, and averaged over cells: up to a metre of one class."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import log_elastic
from avokit.templates.labels import UNKNOWN
from avokit.templates.logs import DepthLogs

_CELL_M = 1.0  # also the thinnest bed that counts
_SHOULDER_M = 0.5  # this near a boundary, a tool reads both beds
_LAG_M = 1.5  # paired cells lie further apart than this, so that their noise is independent
_LONGEST_CORRELATION_M = 50.0  # a cautious value, also taken where too few pairs can measure it


@dataclass(frozen=True, eq=False)
class Cells:
    """Means of the logs over cells, which are on the last axis of every array.

    `log_elastic` (3, cell) holds ln AI, ln Vp/Vs and ln density, and `measured` says where they
    rest on measurements. `bed` numbers the beds through all wells, and `interior` is False at
    their boundaries and in streaks too thin to be beds. A missing log is NaN.
    """

    label: Array
    well: Array
    bed: Array
    interior: Array
    md_m: Array
    depth_m: Array
    thickness_m: Array
    clay: Array
    porosity: Array
    water_saturation: Array
    log_elastic: Array
    measured: Array

    def __getitem__(self, kept: Array) -> "Cells":
        return Cells(*(getattr(self, field.name)[..., kept] for field in fields(self)))

    def measurements(self) -> Array:
        """Return `log_elastic`, with NaN where it was not measured."""
        return np.where(self.measured, self.log_elastic, np.nan)

    def velocity_logs(self) -> Array:
        """Return ln Vp, ln Vs and ln density, with NaN where they were not measured."""
        vp = self.log_elastic[0] - self.log_elastic[2]
        _, vpvs, density = self.measurements()
        return np.array([vp, vp - vpvs, density])

    def pairs(self) -> tuple[Array, Array]:
        """Return the indices of interior cells that lie about two metres apart in one bed."""
        inner = np.flatnonzero(self.interior)
        bed = self.bed[inner]
        place = bed * 1e5 + self.md_m[inner]  # sorts by bed, then by depth
        lower = np.searchsorted(place, place + _LAG_M)
        upper = np.flatnonzero(lower < len(place))
        upper = upper[bed[upper] == bed[lower[upper]]]
        return inner[upper], inner[lower[upper]]

    def effective_samples(self, values: Array) -> Array:
        """Return how many independent samples of `values` each cell counts as; zero if NaN.

        The values are detrended, and their correlation is taken to fall exponentially with lag.
        """
        known = np.isfinite(values)
        correlation_m = _LONGEST_CORRELATION_M
        upper, lower = self[known].pairs()
        if len(upper) > 10:
            depth = self.depth_m[known] - self.depth_m[known].mean()
            residual = values[known] - values[known].mean()
            residual = residual - depth * (depth @ residual) / max(depth @ depth, 1e-9)
            change = residual[upper] - residual[lower]
            correlation = 1 - np.mean(change**2) / max(2 * residual.var(), 1e-12)
            lag_m = np.mean(self.md_m[known][lower] - self.md_m[known][upper])
            length_m = 2 * lag_m / -np.log(np.clip(correlation, 0.1, 0.999))
            correlation_m = min(length_m, correlation_m)
        thickness = self.thickness_m * known
        total = thickness.sum()
        beds = len(np.unique(self.bed[known & self.interior]))
        count = max(total / correlation_m, min(beds, total / (4 * _CELL_M)), 1)
        return thickness * count / max(total, 1e-9)

    def distinct_beds(self, values: Array) -> float:
        """Return how many beds sample `values`, at least one.

        Wells meet the same beds again, so this is the count in the well that has the most.
        """
        wells = [self.well == well for well in np.unique(self.well)]
        return max([1.0, *(self[own].effective_samples(values[own]).sum() for own in wells)])


def make_cells(wells: Sequence[DepthLogs], labels: Sequence[Array]) -> Cells:
    """Return the cells of all wells, wherever they have a class and a sonic log."""
    parts = []
    first_bed = 0
    for well, (logs, label) in enumerate(zip(wells, labels, strict=True)):
        parts.append(_cells(logs, label, well, first_bed))
        first_bed = int(parts[-1].bed.max(initial=first_bed)) + 1
    return Cells(*(np.concatenate([getattr(p, f.name) for p in parts], -1) for f in fields(Cells)))


def layering(
    wells: Sequence[DepthLogs], labels: Sequence[Array], classes: int
) -> tuple[Array, float]:
    """Return the two-way time in ms that each class fills, and the mean thickness of a bed in ms.

    Only changes of class can be counted. If each bed draws its class from the proportions p, a
    share 1 - sum(p^2) of the boundaries between beds are such changes.
    """
    filled_ms = np.zeros(classes)
    changes = 0
    for logs, label in zip(wells, labels, strict=True):
        time_ms = 2000 * np.abs(np.gradient(logs.depth_m)) / logs.curve("vp")
        known = label != UNKNOWN
        filled_ms += np.bincount(label[known], time_ms[known], classes)
        kind, bed, top, base = _beds(logs.md_m, label)
        kinds = kind[np.diff(bed, prepend=-1) > 0][base - top > 0.9 * _CELL_M]
        changes += int(np.count_nonzero(np.diff(kinds[kinds != UNKNOWN])))
    total_ms = filled_ms.sum()
    if not changes:
        return filled_ms, float(total_ms / len(wells))
    return filled_ms, float(total_ms * (1 - np.sum((filled_ms / total_ms) ** 2)) / changes)


def _beds(md_m: Array, label: Array) -> tuple[Array, Array, Array, Array]:
    """Return each sample's class by a running vote and its bed, and each bed's top and base."""
    first = np.searchsorted(md_m, md_m - _CELL_M * 0.999)
    last = np.searchsorted(md_m, md_m + _CELL_M * 0.999)
    kinds = np.unique(label)
    counts = np.pad(np.cumsum(label == kinds[:, None], 1), ((0, 0), (1, 0)))
    kind = kinds[np.argmax(counts[:, last] - counts[:, first], 0)]
    starts = np.flatnonzero(np.diff(kind)) + 1
    edges = np.r_[md_m[0], (md_m[starts - 1] + md_m[starts]) / 2, md_m[-1]]
    return kind, np.searchsorted(starts, np.arange(len(kind)), "right"), edges[:-1], edges[1:]


def _cells(logs: DepthLogs, label: Array, well: int, first_bed: int) -> Cells:
    kind, bed, top, base = _beds(logs.md_m, label)
    inside_m = logs.md_m - top[bed] - _SHOULDER_M
    interior = (inside_m >= 0) & (base[bed] - logs.md_m >= _SHOULDER_M) & (label == kind)
    kept = (label != UNKNOWN) & logs.measured["vp"]
    parts = bed, (inside_m // _CELL_M).astype(int) + 1, label - UNKNOWN, interior
    key = np.ravel_multi_index(parts, [int(part.max()) + 1 for part in parts])
    _, first, cell = np.unique(key[kept], return_index=True, return_inverse=True)

    def mean(values: Array) -> Array:
        known = np.isfinite(values[kept])
        with np.errstate(invalid="ignore"):
            return np.bincount(cell, np.where(known, values[kept], 0)) / np.bincount(cell, known)

    elastic = log_elastic(*(logs.curve(role) for role in ("vp", "vs", "density")))
    has_vs, has_density = (mean(logs.measured[role]) > 0.8 for role in ("vs", "density"))
    step_m = np.abs(np.gradient(logs.depth_m))
    return Cells(
        label=label[kept][first],
        well=np.full(len(first), well),
        bed=bed[kept][first] + first_bed,
        interior=interior[kept][first],
        md_m=mean(logs.md_m),
        depth_m=mean(logs.depth_m),
        thickness_m=np.bincount(cell, np.minimum(step_m, 3 * np.median(step_m))[kept]),
        clay=mean(logs.clay()),
        porosity=mean(logs.curve("porosity")),
        water_saturation=mean(logs.curve("water_saturation")),
        log_elastic=np.array([mean(values) for values in elastic]),
        measured=np.array([has_density, has_vs, has_density]),
    )
