"""Rock physics as array functions that broadcast.

Moduli are in GPa, velocities in m/s, density in g/cm3, pressure in MPa and fractions from 0 to 1.
A sample that is missing, or outside a model's range, comes back as NaN.
"""

from avokit.rockphysics.bounds import hill, modified_hashin_shtrikman, reuss, voigt, wood
from avokit.rockphysics.elastic import Elastic, moduli, poisson_ratio, velocities
from avokit.rockphysics.empirical import gardner, greenberg_castagna, mudrock
from avokit.rockphysics.fluids import BRINE, GAS, OIL, Fluid, mix_fluids
from avokit.rockphysics.granular import Friable, hertz_mindlin
from avokit.rockphysics.minerals import MINERALS, Mineral, mix_minerals
from avokit.rockphysics.saturation import Frame, gassmann, saturate

__all__ = [
    "BRINE",
    "GAS",
    "MINERALS",
    "OIL",
    "Elastic",
    "Fluid",
    "Frame",
    "Friable",
    "Mineral",
    "gardner",
    "gassmann",
    "greenberg_castagna",
    "hertz_mindlin",
    "hill",
    "mix_fluids",
    "mix_minerals",
    "modified_hashin_shtrikman",
    "moduli",
    "mudrock",
    "poisson_ratio",
    "reuss",
    "saturate",
    "velocities",
    "voigt",
    "wood",
]
