"""Bayesian classification of logs, sample by sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import log_elastic
from avokit.templates.calibration.residuals import positive, second_moments, tamed
from avokit.templates.labels import UNKNOWN
from avokit.templates.logs import AnyWell, DepthLogs, depth_logs
from avokit.templates.template import Correction, Template

_FAR = np.array([0, 10.83, 13.82, 16.27])  # chi-squared passed once in 1000, by the logs present
_LOG_NOISE = np.diag([0.03, 0.04, 0.01]) ** 2  # where no well has shown it
_EXPECTED_M = 20.0  # the thickness of logs that the expected scatter is worth


@dataclass(frozen=True, eq=False)
class LogClasses:
    """The classes of a well's samples by their elastic logs.

    Attributes
    ----------
    probabilities : array (class, sample)
        NaN where neither density nor Vs was measured beside Vp.
    index : array (sample,)
        Into `names`; -1 there too, and where the sample is far from every class.
    """

    names: tuple[str, ...]
    probabilities: Array
    index: Array

    def confusion(self, labels: Array) -> Array:
        """Return counts by `labels` (rows) and by class (columns, and last the unclassified)."""
        known = (labels != UNKNOWN) & np.isfinite(self.probabilities[0])
        counts = np.zeros((len(self.names), len(self.names) + 1), int)
        np.add.at(counts, (labels[known], self.index[known]), 1)
        return counts


def classify_logs(well: AnyWell, template: Template) -> LogClasses:
    """Classify a well by whichever of AI, Vp/Vs and density it measured, and by depth.

    Each class is a Gaussian about its trend, with the scatter of logs and its proportion as prior.
    """
    logs = depth_logs(well)
    values = _measurements(logs)
    known = np.isfinite(values)
    distance, score = np.full((2, len(template.classes), len(logs.md_m)), np.nan)
    for number, kind in enumerate(template.classes):
        rest = values - _trend(template, kind.name, logs.depth_m)
        spread = (
            kind.covariance + _LOG_NOISE if kind.log_covariance is None else kind.log_covariance
        )
        for rows in np.unique(known[:, known.any(0)], axis=1).T:
            own, part = (rows == known.T).all(1), spread[np.ix_(rows, rows)]
            seen = rest[np.ix_(rows, own)]
            distance[number, own] = np.sum(seen * np.linalg.solve(part, seen), 0)
            score[number, own] = np.log(kind.proportion) - np.linalg.slogdet(part)[1] / 2
    score -= distance / 2
    odds = np.exp(score - score.max(0))
    near = distance.min(0) < _FAR[known.sum(0)]
    index = np.where(near, score.argmax(0), UNKNOWN)
    return LogClasses(template.class_names, odds / odds.sum(0), index)


def with_log_scatter(
    template: Template, wells: Sequence[DepthLogs], labels: Sequence[Array], names: Sequence[str]
) -> Template:
    """Return the template with each class's scatter at the logs' own resolution."""
    values = np.concatenate([_measurements(logs) for logs in wells], 1)
    depth, label = np.concatenate([logs.depth_m for logs in wells]), np.concatenate(labels)
    step_m = np.concatenate([np.full(len(w.md_m), np.median(np.diff(w.md_m))) for w in wells])
    kinds = []
    for kind in template.classes:
        own, spread = label == names.index(kind.name), kind.covariance + _LOG_NOISE
        if own.any():
            rest = values[:, own] - _trend(template, kind.name, depth[own])
            seen, share = second_moments(np.array([tamed(row) for row in rest]), step_m[own])
            seen_m = share * step_m[own].sum()
            spread = positive((seen_m * seen + _EXPECTED_M * spread) / (seen_m + _EXPECTED_M))
        kinds.append(replace(kind, log_covariance=spread))
    return replace(template, classes=tuple(kinds))


def _measurements(logs: DepthLogs) -> Array:
    vp, vs, density = (
        np.where(logs.measured[role], logs.curve(role), np.nan) for role in ("vp", "vs", "density")
    )
    return np.where(np.isfinite(vp), log_elastic(vp, vs, density), np.nan)


def _trend(template: Template, name: str, depth_m: Array) -> Array:
    """Return a class's mean, which is too smooth to be worth computing at every sample."""
    nodes = np.linspace(depth_m.min(), depth_m.max(), 300)
    return Correction(nodes, template.log_elastic(name, nodes))(depth_m)
