"""Bayesian classification of inverted cubes."""

from avokit.core.facies import Facies
from avokit.inversion.classes import ClassModel
from avokit.inversion.result import Inversion


def classify(result: Inversion, template: ClassModel) -> Facies:
    """Return the class probabilities of a result, allowing for its resolution and its error.

    `invert(..., template=template)` gives the same, and improves the cubes with it.
    """
    inverter = result.inverter.with_template(template)
    facies = inverter.finish(result.solved, result.log_background).facies
    assert facies is not None
    return facies
