"""Rock physics as array functions that broadcast.

Moduli are in GPa, velocities in m/s, density in g/cm3, pressure in MPa and fractions from 0 to 1.
A sample that is missing or unphysical comes back as NaN. The function that you call logs one
warning that counts those it masked and those it extrapolated. Run optimisers and grid searches
inside `with quiet():`, or they will warn at every step.
"""

from avokit.rockphysics.bounds import (
    brie,
    hashin_shtrikman,
    hill,
    modified_hashin_shtrikman,
    reuss,
    voigt,
    wood,
)
from avokit.rockphysics.cement import ConstantCement, ContactCement, FilledCement
from avokit.rockphysics.clay import ClayEstimate, ClayTable
from avokit.rockphysics.dispersion import (
    BiotWaves,
    biot,
    biot_frequency_hz,
    biot_limit,
    geertsma_smit,
    mavko_jizba,
)
from avokit.rockphysics.effective import differential_medium, kuster_toksoz, self_consistent
from avokit.rockphysics.elastic import Elastic, moduli, poisson_ratio, velocities
from avokit.rockphysics.empirical import (
    faust,
    gardner,
    greenberg_castagna,
    greenberg_castagna_in_situ,
    han,
    mudrock,
    raymer,
    shallow_faust,
    wyllie,
)
from avokit.rockphysics.fluids import (
    BRINE,
    GAS,
    OIL,
    Fluid,
    brine,
    brine_viscosity_cp,
    gas,
    maximum_gas_oil_ratio,
    mix_fluids,
    oil,
    sea_water_velocity,
)
from avokit.rockphysics.frames import FRAMES
from avokit.rockphysics.granular import (
    CarbonateLine,
    Friable,
    Murphy,
    Stiff,
    hertz_mindlin,
    silty_shale,
)
from avokit.rockphysics.inclusions import DifferentialMedium, KusterToksoz, SelfConsistent, XuWhite
from avokit.rockphysics.layers import backus, backus_log
from avokit.rockphysics.minerals import MINERALS, Mineral, mix_minerals
from avokit.rockphysics.saturation import (
    Frame,
    dry_bulk_modulus,
    gassmann,
    saturate,
    substitute_fluid,
)
from avokit.rockphysics.shallow import (
    PRESSURE_LAWS,
    RESISTIVITY_LAWS,
    ShallowLaw,
    fit_shallow_law,
    laboratory_shale,
)
from avokit.rockphysics.validity import quiet

__all__ = [
    "BRINE",
    "FRAMES",
    "GAS",
    "MINERALS",
    "OIL",
    "PRESSURE_LAWS",
    "RESISTIVITY_LAWS",
    "BiotWaves",
    "CarbonateLine",
    "ClayEstimate",
    "ClayTable",
    "ConstantCement",
    "ContactCement",
    "DifferentialMedium",
    "Elastic",
    "FilledCement",
    "Fluid",
    "Frame",
    "Friable",
    "KusterToksoz",
    "Mineral",
    "Murphy",
    "SelfConsistent",
    "ShallowLaw",
    "Stiff",
    "XuWhite",
    "backus",
    "backus_log",
    "biot",
    "biot_frequency_hz",
    "biot_limit",
    "brie",
    "brine",
    "brine_viscosity_cp",
    "differential_medium",
    "dry_bulk_modulus",
    "faust",
    "fit_shallow_law",
    "gardner",
    "gas",
    "gassmann",
    "geertsma_smit",
    "greenberg_castagna",
    "greenberg_castagna_in_situ",
    "han",
    "hashin_shtrikman",
    "hertz_mindlin",
    "hill",
    "kuster_toksoz",
    "laboratory_shale",
    "mavko_jizba",
    "maximum_gas_oil_ratio",
    "mix_fluids",
    "mix_minerals",
    "modified_hashin_shtrikman",
    "moduli",
    "mudrock",
    "oil",
    "poisson_ratio",
    "quiet",
    "raymer",
    "reuss",
    "saturate",
    "sea_water_velocity",
    "self_consistent",
    "shallow_faust",
    "silty_shale",
    "substitute_fluid",
    "velocities",
    "voigt",
    "wood",
    "wyllie",
]
