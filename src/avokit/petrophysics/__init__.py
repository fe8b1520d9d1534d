"""Log repair and evaluation, depth trends and core measurements."""

from avokit.petrophysics.clay import clay_volume, gamma_ray_limits, thomas_stieber
from avokit.petrophysics.cores import (
    aic_onset,
    buoyancy_porosity,
    plug_velocity,
    pycnometer_porosity,
)
from avokit.petrophysics.evaluation import evaluate_logs
from avokit.petrophysics.pay import Cutoffs, Zone, net_pay
from avokit.petrophysics.porosity import density_porosity, neutron_density_porosity
from avokit.petrophysics.repair import bridge_gaps, despike, hole_enlargement
from avokit.petrophysics.result import Evaluation, Flag
from avokit.petrophysics.saturation import archie, fit_pickett, resistivity_at
from avokit.petrophysics.settings import LogSettings
from avokit.petrophysics.trends import fit_compaction, pressures, temperature

__all__ = [
    "Cutoffs",
    "Evaluation",
    "Flag",
    "LogSettings",
    "Zone",
    "aic_onset",
    "archie",
    "bridge_gaps",
    "buoyancy_porosity",
    "clay_volume",
    "density_porosity",
    "despike",
    "evaluate_logs",
    "fit_compaction",
    "fit_pickett",
    "gamma_ray_limits",
    "hole_enlargement",
    "net_pay",
    "neutron_density_porosity",
    "plug_velocity",
    "pressures",
    "pycnometer_porosity",
    "resistivity_at",
    "temperature",
    "thomas_stieber",
]
