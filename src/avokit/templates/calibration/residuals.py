"""What the physical model leaves over: a correction in depth, and the scatter about it.

Residuals are (3, cell) in ln AI, ln Vp/Vs and ln density, and NaN where a log is missing.
"""

import numpy as np

from avokit.core.arrays import Array
from avokit.templates.beds import Cells
from avokit.templates.template import Correction

_SLOPE_PER_KM = (0.15, 0.10, 0.03)  # by how much a model's depth trend is commonly wrong
_GROSS = 5.0  # robust standard deviations; a washout, or a stringer of another rock
_KNOT_M, _BEND_M = 60.0, 200.0  # a trend may bend with formations, but never with single beds
_BENDS = (1.0, 4.0)  # their sizes to try, as multiples of the scatter about them
_EVIDENCE = 5.0  # the logarithm of the odds that a bend needs, in any one property
_LOG_ERROR = np.diag([0.01, 0.015, 0.004]) ** 2  # what no thickness of logs averages away
_LEAST_SCATTER = 0.002


def fit_correction(cells: Cells, residuals: Array) -> Correction:
    """Return a trend in depth for each property, held beyond that property's own logs.

    It is a line whose slope is damped by the number of independent samples. It bends only where
    the evidence is strong, as between formations.
    """
    top, base = cells.depth_m.min(), cells.depth_m.max()
    knots = np.linspace(top, base, int(np.clip((base - top) / _KNOT_M, 1, 40)) + 1)
    trends, evidence, bends = [], [], []
    for values, usual_slope in zip(residuals, _SLOPE_PER_KM, strict=True):
        worth = cells.independent(values)
        depth, values, worth = (x[worth > 0] for x in (cells.depth_m, values, worth))
        trends.append(_line(depth, values, worth, usual_slope / 1000))
        rest = tamed(values - np.interp(depth, *trends[-1]))
        odds, bend = zip(*(_bend(depth, rest, worth, knots, size) for size in _BENDS), strict=True)
        evidence.append(odds)
        bends.append(bend)
    # All bend alike or none, since one that bent alone would lose its correlation with the others.
    if (joint := np.max(evidence, 0)).max() > _EVIDENCE:
        for row, (line, bend) in enumerate(zip(trends, bends, strict=True)):
            inside = np.unique(np.clip(knots, *line[0]))
            bent = np.interp(inside, knots, bend[joint.argmax()])
            trends[row] = inside, np.interp(inside, *line) + bent
    knots = np.unique(np.concatenate([depths for depths, _ in trends]).round(1))
    return Correction(knots, np.array([np.interp(knots, *trend) for trend in trends]))


def _line(depth: Array, values: Array, worth: Array, usual_slope: float) -> tuple[Array, Array]:
    if not len(depth):
        return np.zeros(2), np.zeros(2)
    centre = np.average(depth, weights=worth)
    below, fitted = depth - centre, np.full(len(depth), np.median(values))
    for _ in range(3):
        rest = tamed(values - fitted)
        damping = max(rest.std(), _LEAST_SCATTER) ** 2 / usual_slope**2
        mean = np.average(fitted + rest, weights=worth)
        slope = (worth * below) @ (fitted + rest) / (worth @ below**2 + damping)
        fitted = mean + slope * below
    ends = np.array([depth.min(), depth.max()])
    return ends, mean + slope * (ends - centre)


def _bend(
    depth: Array, rest: Array, worth: Array, knots: Array, size: float
) -> tuple[float, Array]:
    """Return the log odds of a Gaussian process against none, and its values at the knots."""
    if len(knots) < 3 or len(depth) < 10 or rest.std() < _LEAST_SCATTER:
        return 0.0, np.zeros(len(knots))
    hats = np.maximum(1 - np.abs(depth[:, None] - knots) / (knots[1] - knots[0]), 0)
    root = size * np.linalg.cholesky(np.exp(-np.abs(knots[:, None] - knots) / _BEND_M))
    normal = np.eye(len(knots)) + root.T @ ((hats.T * worth) @ hats) @ root
    pull = root.T @ (hats.T @ (worth * rest))
    weights = np.linalg.solve(normal, pull)
    gain = -worth.sum() * np.log(1 - pull @ weights / (worth @ rest**2))
    return float(gain - np.linalg.slogdet(normal)[1]) / 2, root @ weights


def tamed(values: Array) -> Array:
    """Return one property's residuals with the gross ones drawn in."""
    if not np.isfinite(values).any():
        return values
    middle = np.nanmedian(values)
    # The 80th percentile of a Gaussian's deviations is 1.28 sigma. A median would take the
    # second of two beds for an outlier.
    reach = _GROSS * max(np.nanpercentile(np.abs(values - middle), 80) / 1.28, _LEAST_SCATTER)
    return np.clip(values, middle - reach, middle + reach)


def fit_offset(
    cells: Cells, residuals: Array, scatter: Array, expected: Array
) -> tuple[Array, Array]:
    """Return the posterior mean (3,) and covariance of a constant that a few beds sample.

    `expected` is its prior covariance about zero. The beds' own `scatter` runs mostly along
    porosity, so a departure that porosity explains moves the constant least.
    """
    worth = np.array([cells.independent(values) for values in residuals])
    sums = np.nansum(worth * [tamed(values) for values in residuals], 1)
    seen = np.flatnonzero(worth.sum(1))
    beds, pairs = (
        np.array([cells.distinct_beds(residuals[row]) for row in seen]),
        np.ix_(seen, seen),
    )
    error = scatter[pairs] / np.maximum.outer(beds, beds) + _LOG_ERROR[pairs]
    gain = expected[:, seen] @ np.linalg.inv(expected[pairs] + error)
    return gain @ (sums[seen] / worth.sum(1)[seen]), expected - gain @ expected[seen]


def bed_covariance(cells: Cells, residuals: Array, expected: Array, beds: float) -> Array:
    """Return the covariance (3, 3) that persists over two metres, drawn towards `expected`.

    It is that of the beds' interiors, less half that of the change over two metres in one bed,
    which holds the logs' noise. `expected` is worth as many `beds`.
    """
    residuals = np.array([tamed(values) for values in residuals[:, cells.interior]])
    cells = cells[cells.interior]
    upper, lower = cells.pairs()
    total, share = second_moments(residuals, cells.thickness_m)
    weight = np.minimum(cells.thickness_m[upper], cells.thickness_m[lower])
    change, _ = second_moments(residuals[:, upper] - residuals[:, lower], weight)
    count = (cells.distinct_beds(residuals[0]) - 1) * share
    lasting = positive(total - change / 2)
    return positive((count * lasting + beds * expected) / (count + beds))


def second_moments(values: Array, weight: Array) -> tuple[Array, Array]:
    """Return the weighted mean products (3, 3), and the share of the weight behind each."""
    known, filled = np.isfinite(values), np.nan_to_num(values)
    behind = (known * weight) @ known.T
    return (filled * weight) @ filled.T / np.maximum(behind, 1e-9), behind / max(weight.sum(), 1e-9)


def positive(covariance: Array) -> Array:
    """Return a covariance with the same variances and no direction that is all but certain."""
    scale = np.sqrt(np.maximum(np.diag(covariance), _LEAST_SCATTER**2))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    correlation = (vectors * np.maximum(values, 0.02)) @ vectors.T
    scale = scale / np.sqrt(np.diag(correlation))
    return (correlation + correlation.T) / 2 * np.outer(scale, scale)
