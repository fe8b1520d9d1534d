"""The simplest clay volume and porosity, for wells that come without them."""

from collections.abc import Mapping

import numpy as np

from avokit.core.arrays import Array

_LEAST_CONTRAST_GAPI = 10.0  # a flatter gamma ray has not seen both sand and shale


def clay_volume(curves: Mapping[str, Array], count: int) -> Array:
    """Return the clay log, and where it is missing the linear gamma-ray index; else NaN."""
    missing = np.full(count, np.nan)
    clay, gamma = curves.get("clay", missing), curves.get("gamma_ray", missing)
    if np.isfinite(gamma).any():
        clean, shale = np.nanpercentile(gamma, [3, 97])
        if shale - clean > _LEAST_CONTRAST_GAPI:
            clay = np.where(np.isfinite(clay), clay, (gamma - clean) / (shale - clean))
    return np.clip(clay, 0, 1)


def density_porosity(density: Array, solid_density: Array, fluid_density: Array) -> Array:
    """Return total porosity, (solid - bulk)/(solid - fluid)."""
    return (solid_density - density) / (solid_density - fluid_density)
