"""The array type of annotations, and the matrix algebra that several layers share."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]


def matrix_root(covariance: Array) -> Array:
    """Return the symmetric square root of each (..., k, k) covariance."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :] @ vectors.swapaxes(-1, -2)
