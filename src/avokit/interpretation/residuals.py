"""What the physical model leaves over: a correction in depth, and the scatter about it.

Residuals are (3, cell) in ln AI, ln Vp/Vs and ln density, and NaN where a log is missing.
"""

import numpy as np

from avokit.core.arrays import Array
from avokit.interpretation.beds import Cells
from avokit.interpretation.template import Correction

_SLOPE_PER_KM = (0.15, 0.10, 0.03)  # by how much a model's depth trend is commonly wrong
_GROSS = 5.0  # robust standard deviations; a washout, or a stringer of another rock
_PRIOR_BEDS = 3.0  # what an expected covariance is worth
_LEAST_SCATTER = 0.002


def fit_correction(cells: Cells, residuals: Array) -> Correction:
    """Return a line in depth for each property, held beyond that property's own logs.

    It goes through the mean, and its slope is damped by the number of independent samples.
    """
    lines = []
    for values, usual_slope in zip(residuals, _SLOPE_PER_KM, strict=True):
        worth = cells.independent(values)
        depth, values, worth = (x[worth > 0] for x in (cells.depth_m, values, worth))
        lines.append(_line(depth, values, worth, usual_slope / 1000))
    knots = np.unique([ends for ends, _ in lines])
    return Correction(knots, np.array([np.interp(knots, *line) for line in lines]))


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
    count = worth.sum(1)
    sums = np.nansum(worth * [tamed(values) for values in residuals], 1)
    seen = np.flatnonzero(count)
    error = scatter[np.ix_(seen, seen)] / np.maximum.outer(count[seen], count[seen])
    gain = expected[:, seen] @ np.linalg.inv(expected[np.ix_(seen, seen)] + error)
    return gain @ (sums[seen] / count[seen]), expected - gain @ expected[seen]


def bed_covariance(cells: Cells, residuals: Array, expected: Array) -> Array:
    """Return the covariance (3, 3) that persists over two metres, drawn towards `expected`.

    It is that of the beds' interiors, less half that of the change over two metres in one bed,
    which holds the logs' noise.
    """
    residuals = np.array([tamed(values) for values in residuals[:, cells.interior]])
    cells = cells[cells.interior]
    upper, lower = cells.pairs()
    total, share = second_moments(residuals, cells.thickness_m)
    weight = np.minimum(cells.thickness_m[upper], cells.thickness_m[lower])
    change, _ = second_moments(residuals[:, upper] - residuals[:, lower], weight)
    count = cells.independent(residuals[0]).sum() * share
    lasting = positive(total - change / 2)
    return positive((count * lasting + _PRIOR_BEDS * expected) / (count + _PRIOR_BEDS))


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
    return correlation * np.outer(scale, scale)
