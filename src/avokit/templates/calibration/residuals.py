"""What the physical model leaves over: a correction in depth, and the scatter about it.

Residuals are (3, cell) in ln AI, ln Vp/Vs and ln density, and NaN where a log is missing.
"""

import numpy as np

from avokit.core.arrays import Array
from avokit.templates.beds import Cells
from avokit.templates.template import Correction

_SLOPE_PER_KM = (0.15, 0.10, 0.03)  # the assumed error of a model's depth trend, in each property
_OUTLIER_SIGMAS = 5.0  # a residual beyond this is a washout, or a stringer of another rock
_KNOT_M = 60.0  # between knots: a trend may bend with formations, but never with single beds
_BEND_M = 200.0  # the correlation length of the bends
_BEND_SIZES = (1.0, 4.0)  # to try, as multiples of the scatter about the trend
_LEAST_LOG_ODDS = 5.0  # a trend bends only on odds of about 150 to 1, in any one property
_LOG_ERROR = np.diag([0.01, 0.015, 0.004]) ** 2  # the tools' bias, which averaging cannot remove
_LEAST_SCATTER = 0.002  # keeps noise-free logs from giving a singular covariance


def fit_correction(cells: Cells, residuals: Array) -> Correction:
    """Return a trend in depth for each property, held beyond that property's own logs.

    It is a line whose slope is damped by the number of independent samples. It bends only where
    the evidence is strong, as between formations.
    """
    top, base = cells.depth_m.min(), cells.depth_m.max()
    knots = np.linspace(top, base, int(np.clip((base - top) / _KNOT_M, 1, 40)) + 1)
    trends = []
    evidence = []
    bends = []
    for values, usual_slope in zip(residuals, _SLOPE_PER_KM, strict=True):
        weight = cells.effective_samples(values)
        depth, values, weight = (x[weight > 0] for x in (cells.depth_m, values, weight))
        trends.append(_line(depth, values, weight, usual_slope / 1000))
        residual = winsorized(values - np.interp(depth, *trends[-1]))
        trials = [_bend(depth, residual, weight, knots, size) for size in _BEND_SIZES]
        evidence.append([log_odds for log_odds, _ in trials])
        bends.append([bend for _, bend in trials])
    # The three trends bend together or not at all, which keeps the properties correlated.
    if (joint := np.max(evidence, 0)).max() > _LEAST_LOG_ODDS:
        for row, (line, bend) in enumerate(zip(trends, bends, strict=True)):
            inside = np.unique(np.clip(knots, *line[0]))
            bent = np.interp(inside, knots, bend[joint.argmax()])
            trends[row] = inside, np.interp(inside, *line) + bent
    knots = np.unique(np.concatenate([depths for depths, _ in trends]).round(1))
    return Correction(knots, np.array([np.interp(knots, *trend) for trend in trends]))


def _line(depth: Array, values: Array, weight: Array, usual_slope: float) -> tuple[Array, Array]:
    if not len(depth):
        return np.zeros(2), np.zeros(2)
    centre = np.average(depth, weights=weight)
    below = depth - centre
    fitted = np.full(len(depth), np.median(values))
    for _ in range(3):
        residual = winsorized(values - fitted)
        damping = max(residual.std(), _LEAST_SCATTER) ** 2 / usual_slope**2
        mean = np.average(fitted + residual, weights=weight)
        slope = (weight * below) @ (fitted + residual) / (weight @ below**2 + damping)
        fitted = mean + slope * below
    ends = np.array([depth.min(), depth.max()])
    return ends, mean + slope * (ends - centre)


def _bend(
    depth: Array, residual: Array, weight: Array, knots: Array, size: float
) -> tuple[float, Array]:
    """Return the log odds of a Gaussian process against none, and its values at the knots."""
    if len(knots) < 3 or len(depth) < 10 or residual.std() < _LEAST_SCATTER:
        return 0.0, np.zeros(len(knots))
    hats = np.maximum(1 - np.abs(depth[:, None] - knots) / (knots[1] - knots[0]), 0)
    root = size * np.linalg.cholesky(np.exp(-np.abs(knots[:, None] - knots) / _BEND_M))
    normal = np.eye(len(knots)) + root.T @ ((hats.T * weight) @ hats) @ root
    projection = root.T @ (hats.T @ (weight * residual))
    weights = np.linalg.solve(normal, projection)
    gain = -weight.sum() * np.log(1 - projection @ weights / (weight @ residual**2))
    return float(gain - np.linalg.slogdet(normal)[1]) / 2, root @ weights


def winsorized(values: Array) -> Array:
    """Return one property's residuals, with outliers clipped to five robust deviations."""
    if not np.isfinite(values).any():
        return values
    middle = np.nanmedian(values)
    # The 80th percentile of a Gaussian's absolute deviations is 1.28 sigma. Their median is not
    # used, because with only two beds it would take the thinner for an outlier.
    sigma = np.nanpercentile(np.abs(values - middle), 80) / 1.28
    reach = _OUTLIER_SIGMAS * max(sigma, _LEAST_SCATTER)
    return np.clip(values, middle - reach, middle + reach)


def fit_offset(
    cells: Cells, residuals: Array, scatter: Array, expected: Array
) -> tuple[Array, Array]:
    """Return the posterior mean (3,) and covariance of a constant that a few beds sample.

    `expected` is its prior covariance about zero. The beds' own `scatter` runs mostly along
    porosity, so a departure that porosity explains moves the constant least.
    """
    weight = np.array([cells.effective_samples(values) for values in residuals])
    sums = np.nansum(weight * [winsorized(values) for values in residuals], 1)
    seen = np.flatnonzero(weight.sum(1))
    beds = np.array([cells.distinct_beds(residuals[row]) for row in seen])
    pairs = np.ix_(seen, seen)
    error = scatter[pairs] / np.maximum.outer(beds, beds) + _LOG_ERROR[pairs]
    gain = expected[:, seen] @ np.linalg.inv(expected[pairs] + error)
    return gain @ (sums[seen] / weight.sum(1)[seen]), expected - gain @ expected[seen]


def bed_covariance(cells: Cells, residuals: Array, expected: Array, beds: float) -> Array:
    """Return the covariance (3, 3) from bed to bed, without the logs' noise.

    The noise is measured as half the covariance of the change over two metres within a bed, and
    taken from that of the beds' interiors. The result is pooled with the prior `expected`, which
    counts as `beds` beds.
    """
    residuals = np.array([winsorized(values) for values in residuals[:, cells.interior]])
    cells = cells[cells.interior]
    upper, lower = cells.pairs()
    total, share = second_moments(residuals, cells.thickness_m)
    weight = np.minimum(cells.thickness_m[upper], cells.thickness_m[lower])
    change, _ = second_moments(residuals[:, upper] - residuals[:, lower], weight)
    count = (cells.distinct_beds(residuals[0]) - 1) * share
    between_beds = positive_definite(total - change / 2)
    return positive_definite((count * between_beds + beds * expected) / (count + beds))


def second_moments(values: Array, weight: Array) -> tuple[Array, Array]:
    """Return the weighted mean products (3, 3), and the share of the weight that each is from."""
    known = np.isfinite(values)
    filled = np.nan_to_num(values)
    pair_weight = (known * weight) @ known.T
    products = (filled * weight) @ filled.T
    return products / np.maximum(pair_weight, 1e-9), pair_weight / max(weight.sum(), 1e-9)


def positive_definite(covariance: Array) -> Array:
    """Return a covariance of the same variances whose correlations have no eigenvalue near zero."""
    scale = np.sqrt(np.maximum(np.diag(covariance), _LEAST_SCATTER**2))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    correlation = (vectors * np.maximum(values, 0.02)) @ vectors.T
    scale = scale / np.sqrt(np.diag(correlation))
    return (correlation + correlation.T) / 2 * np.outer(scale, scale)
