"""How a class varies from bed to bed, as far as physics can tell."""

from typing import Any

import numpy as np

from avokit.core.arrays import Array
from avokit.rockphysics import Fluid, saturate
from avokit.templates.rocks import Rock, logarithms

# Assumed standard deviations of porosity, ln K dry and ln G dry between beds.
_BED_SCATTER = np.array([0.02, 0.1, 0.1])
# In ln AI, ln Vp/Vs and ln density: what those three do not explain, as minerals vary too.
_UNEXPLAINED = np.diag([0.01, 0.01, 0.004]) ** 2


def sensitivity(rock: Rock, fluid: Fluid, pressure_mpa: float) -> Array:
    """Return how ln AI, ln Vp/Vs and ln density (rows) follow porosity, ln K dry and ln G dry.

    Each column is for the usual change from one bed to the next.
    """
    step = 1e-4
    solid = rock.solid()
    # Four cases: the rock itself, and then a small decrease in each of the three.
    pores, bulk, shear = -step * np.eye(4)[1:]
    porosity = rock.compaction(rock.compaction.depth_m) + step + pores
    dry_bulk, dry_shear = rock.dry(porosity, pressure_mpa)
    if hasattr(rock.frame, "solid"):
        solid = rock.frame.solid(solid, porosity)

    def softened(*_: Any) -> tuple[Array, Array]:
        return dry_bulk * np.exp(bulk), dry_shear * np.exp(shear)

    values = logarithms(saturate(softened, solid, fluid, porosity, pressure_mpa))
    return (values[:, :1] - values[:, 1:]) / step * _BED_SCATTER


def substituted_covariance(covariance: Array, source: Array, target: Array) -> Array:
    """Return the covariance that the same beds would have with another fluid.

    `source` and `target` are the `sensitivity` with the two fluids. Damped least squares turns the
    scatter into changes of porosity and dry moduli, which then act through `target`. What that
    cannot resolve, as the dry bulk modulus of soft or tight rock in brine, keeps its usual size.
    """
    inverse = source.T @ np.linalg.inv(source @ source.T + _UNEXPLAINED)
    change = target - source
    transfer = np.eye(3) + change @ inverse
    unresolved = np.eye(3) - inverse @ source
    return transfer @ covariance @ transfer.T + change @ unresolved @ change.T
