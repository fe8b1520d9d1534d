"""Clay volume from the gamma ray, and how the clay lies in the rock."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.elastic import floats
from avokit.rockphysics.validity import choose

CLAY_METHODS: Mapping[str, Callable[[Array], Array]] = {
    "linear": lambda index: index,
    "larionov_tertiary": lambda index: 0.083 * (2 ** (3.7 * index) - 1),
    "larionov_older": lambda index: 0.33 * (2 ** (2 * index) - 1),
    "stieber": lambda index: index / (3 - 2 * index),
    "clavier": lambda index: 1.7 - np.sqrt(3.38 - (index + 0.7) ** 2),
}

# The clean and shale lines. Sand may be scarce, and the most radioactive shale is organic.
_PERCENTILES = (1, 97)
_FEWEST_SAMPLES = 20  # with fewer, these percentiles are single readings
# A log has seen both kinds of rock if its shale line is this far above its clean line, both as a
# difference and as a ratio. The scatter within one shale gives less.
_LEAST_CONTRAST_GAPI = 20.0
_LEAST_RATIO = 1.45


class ClayDistribution(NamedTuple):
    """Shale in each position as a fraction of the rock, and the porosity between the laminae."""

    laminated: Array
    dispersed: Array
    structural: Array
    sand_porosity: Array


def clay_volume(
    gamma_ray: ArrayLike, clean_gapi: float, shale_gapi: float, method: str = "linear"
) -> Array:
    """Return the clay fraction from the gamma-ray index I = (GR - clean)/(shale - clean).

    Parameters
    ----------
    gamma_ray
        The log in gAPI.
    clean_gapi, shale_gapi
        The readings of clean rock and of shale.
    method
        "linear", which is I itself and gives the most clay; "larionov_tertiary", 0.083 (2^(3.7 I)
        - 1), or "larionov_older", 0.33 (2^(2 I) - 1) (Larionov, 1969); "stieber", I/(3 - 2 I)
        (Stieber, 1970); or "clavier", 1.7 - sqrt(3.38 - (I + 0.7)^2) (Clavier and others, 1971).

    Returns
    -------
    array
        Fractions from 0 to 1, in the shape of `gamma_ray`.

    Examples
    --------
    >>> from avokit.petrophysics import clay_volume
    >>> clay_volume([20, 70, 150], clean_gapi=20, shale_gapi=120).tolist()
    [0.0, 0.5, 1.0]
    """
    if not shale_gapi > clean_gapi:
        raise InputError(
            f"The gamma ray of shale ({shale_gapi:g} gAPI) must be above that of clean rock "
            f"({clean_gapi:g} gAPI). Check clean_gapi and shale_gapi."
        )
    index = (np.asarray(gamma_ray, float) - clean_gapi) / (shale_gapi - clean_gapi)
    return np.clip(choose(CLAY_METHODS, method, "clay method")(np.clip(index, 0, 1)), 0, 1)


def gamma_ray_limits(gamma_ray: ArrayLike) -> tuple[float, float] | None:
    """Return the clean and shale readings, or None if the log has not seen both kinds of rock.

    Parameters
    ----------
    gamma_ray
        The log in gAPI.

    Returns
    -------
    tuple of float, or None
        The 1st and 97th percentiles in gAPI. None with under 20 readings, or if the second is not
        both 20 gAPI above and 1.45 times the first.
    """
    limits = gamma_ray_percentiles(gamma_ray)
    if limits is None:
        return None
    clean, shale = limits
    return limits if shale >= max(clean + _LEAST_CONTRAST_GAPI, clean * _LEAST_RATIO) else None


def gamma_ray_percentiles(gamma_ray: ArrayLike) -> tuple[float, float] | None:
    """Return the 1st and 97th percentiles of a gamma ray, if it has enough samples."""
    values = np.asarray(gamma_ray, float)
    values = values[values > 0]
    if len(values) < _FEWEST_SAMPLES:
        return None
    clean, shale = np.percentile(values, _PERCENTILES)
    return float(clean), float(shale)


def thomas_stieber(
    clay: ArrayLike, porosity: ArrayLike, sand_porosity: ArrayLike, shale_porosity: ArrayLike
) -> ClayDistribution:
    """Split the shale of a shaly sand by its total porosity (Thomas and Stieber, 1975).

    From clean sand, a shale fraction C changes porosity by -C (sand - shale) as laminae, by
    -C (1 - shale) dispersed in the pores, and by +C shale as grains. Rock below the laminated
    line is read as laminated and dispersed, and above it as laminated and structural. A point
    outside the model is given the nearest distribution with the same C.

    Parameters
    ----------
    clay, porosity
        The rock's shale fraction C and its total porosity.
    sand_porosity, shale_porosity
        The total porosities of clean sand and of pure shale.

    Returns
    -------
    ClayDistribution
        Fractions, in the shape to which the arguments broadcast.
    """
    total, phi, sand, shale = floats(clay, porosity, sand_porosity, shale_porosity)
    excess = phi - (sand - total * (sand - shale))
    with np.errstate(invalid="ignore", divide="ignore"):
        most_dispersed = (1 - total) * sand / (1 - sand)  # fills the pores
        most_structural = (1 - total) * (1 - sand) / sand  # replaces every grain
        dispersed = np.clip(-excess / (1 - sand), 0, np.minimum(total, most_dispersed))
        structural = np.clip(excess / sand, 0, np.minimum(total, most_structural))
        laminated = total - dispersed - structural
        between = sand + (structural * shale - dispersed * (1 - shale)) / (1 - laminated)
    return ClayDistribution(laminated, dispersed, structural, between)
