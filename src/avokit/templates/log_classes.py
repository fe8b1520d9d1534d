"""Bayesian classification of logs, sample by sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import log_elastic
from avokit.core.printing import short_repr
from avokit.templates.calibration.residuals import positive_definite, second_moments, winsorized
from avokit.templates.labels import UNKNOWN
from avokit.templates.logs import AnyWell, DepthLogs, depth_logs
from avokit.templates.template import Correction, Template

# The squared Mahalanobis distance that one sample in 1000 exceeds, with 0, 1, 2 and 3 logs.
_OUTLIER_DISTANCE = np.array([0, 10.83, 13.82, 16.27])
_LOG_NOISE = np.diag([0.03, 0.04, 0.01]) ** 2  # assumed, until wells show the scatter of logs
_PRIOR_M = 20.0  # the assumed scatter weighs as much as this thickness of logs


@dataclass(frozen=True, eq=False)
class LogClasses:
    """The classes of a well's samples by their elastic logs.

    Attributes
    ----------
    names
        The classes, in the template's order.
    probabilities : array (class, sample)
        NaN where neither density nor Vs was measured beside Vp.
    index : array (sample,)
        Into `names`; -1 there too, and where the sample is far from every class.
    """

    names: tuple[str, ...]
    probabilities: Array
    index: Array

    __repr__ = short_repr

    def confusion(self, labels: Array) -> Array:
        """Return counts by `labels` (rows) and by class (columns, and last the unclassified)."""
        known = (labels != UNKNOWN) & np.isfinite(self.probabilities[0])
        counts = np.zeros((len(self.names), len(self.names) + 1), int)
        np.add.at(counts, (labels[known], self.index[known]), 1)
        return counts


def classify_logs(well: AnyWell, template: Template) -> LogClasses:
    """Classify each sample of a well by Bayes' rule, from its AI, Vp/Vs and density.

    P(k | x) is proportional to p_k N(x; m_k(z), C_k), where p_k is the class's proportion, m_k its
    trend at the depth z, and C_k the scatter of its logs. Only the measured parts of x are used.

    Parameters
    ----------
    well
        Bare `Logs` count as vertical from the datum.
    template
        Gives the classes.

    Returns
    -------
    LogClasses
        A sample outside the 99.9 % ellipsoid of every class is unclassified.
    """
    logs = depth_logs(well)
    values = _measurements(logs)
    known = np.isfinite(values)
    distance, score = np.full((2, len(template.classes), len(logs.md_m)), np.nan)
    for number, kind in enumerate(template.classes):
        residuals = values - _trend(template, kind.name, logs.depth_m)
        covariance = kind.log_covariance
        if covariance is None:
            covariance = kind.covariance + _LOG_NOISE
        # Samples are grouped by which logs they have; the missing ones are marginalised out.
        for rows in np.unique(known[:, known.any(0)], axis=1).T:
            own = (rows == known.T).all(1)
            part = covariance[np.ix_(rows, rows)]
            seen = residuals[np.ix_(rows, own)]
            distance[number, own] = np.sum(seen * np.linalg.solve(part, seen), 0)
            score[number, own] = np.log(kind.proportion) - np.linalg.slogdet(part)[1] / 2
    score -= distance / 2
    odds = np.exp(score - score.max(0))
    near = distance.min(0) < _OUTLIER_DISTANCE[known.sum(0)]
    index = np.where(near, score.argmax(0), UNKNOWN)
    return LogClasses(template.class_names, odds / odds.sum(0), index)


def with_log_scatter(
    template: Template, wells: Sequence[DepthLogs], labels: Sequence[Array], names: Sequence[str]
) -> Template:
    """Return the template with each class's scatter at the logs' own resolution."""
    values = np.concatenate([_measurements(logs) for logs in wells], 1)
    depth = np.concatenate([logs.depth_m for logs in wells])
    label = np.concatenate(labels)
    step_m = np.concatenate([np.full(len(w.md_m), np.median(np.diff(w.md_m))) for w in wells])
    kinds = []
    for kind in template.classes:
        own = label == names.index(kind.name)
        covariance = kind.covariance + _LOG_NOISE
        if own.any():
            residuals = values[:, own] - _trend(template, kind.name, depth[own])
            clipped = np.array([winsorized(row) for row in residuals])
            logged, share = second_moments(clipped, step_m[own])
            logged_m = share * step_m[own].sum()
            pooled = (logged_m * logged + _PRIOR_M * covariance) / (logged_m + _PRIOR_M)
            covariance = positive_definite(pooled)
        kinds.append(replace(kind, log_covariance=covariance))
    return replace(template, classes=tuple(kinds))


def _measurements(logs: DepthLogs) -> Array:
    vp, vs, density = logs.measurements().values()
    return np.where(np.isfinite(vp), log_elastic(vp, vs, density), np.nan)


def _trend(template: Template, name: str, depth_m: Array) -> Array:
    """Return a class's mean, which is too smooth to be worth computing at every sample."""
    nodes = np.linspace(depth_m.min(), depth_m.max(), 300)
    return Correction(nodes, template.log_elastic(name, nodes))(depth_m)
