"""How a class varies from bed to bed, as far as physics can tell."""

from typing import Any

import numpy as np

from avokit.core.arrays import Array
from avokit.rockphysics import Fluid, saturate
from avokit.templates.rocks import Rock, logarithms

# Standard deviations in porosity, ln K dry and ln G dry between beds.
_BED_SCATTER = np.array([0.02, 0.1, 0.1])
# In ln AI, ln Vp/Vs and ln density: what those three do not explain, as minerals vary too.
_UNEXPLAINED = np.diag([0.01, 0.01, 0.004]) ** 2


def sensitivity(rock: Rock, fluid: Fluid, pressure_mpa: float) -> Array:
    """Return how ln AI, ln Vp/Vs and ln density (rows) follow porosity, ln K dry and ln G dry.

    Each column is for the usual change from one bed to the next.
    """
    step, solid = 1e-4, rock.solid()
    pores, bulk, shear = -step * np.eye(4)[1:]
    porosity = rock.compaction(rock.compaction.depth_m) + step + pores
    dry_bulk, dry_shear = rock.dry(porosity, pressure_mpa)
    if hasattr(rock.frame, "solid"):
        solid = rock.frame.solid(solid, porosity)

    def softened(*_: Any) -> tuple[Array, Array]:
        return dry_bulk * np.exp(bulk), dry_shear * np.exp(shear)

    values = logarithms(saturate(softened, solid, fluid, porosity, pressure_mpa))
    return (values[:, :1] - values[:, 1:]) / step * _BED_SCATTER


def carried(covariance: Array, source: Array, target: Array) -> Array:
    """Return the scatter that the same beds would have with another fluid.

    `source` and `target` are the two sensitivities. The causes of the scatter are inferred with
    damping, since brine hides the dry bulk modulus of soft or tight rock.
    """
    causes = source.T @ np.linalg.inv(source @ source.T + _UNEXPLAINED)
    change = target - source
    carry = np.eye(3) + change @ causes
    hidden = np.eye(3) - causes @ source
    return carry @ covariance @ carry.T + change @ hidden @ change.T
