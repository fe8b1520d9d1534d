"""The thinnest bed that each inversion option recovers from a gas sand wedge.

Usage: python benchmarks/wedge_options.py
"""

import numpy as np

import avokit
from avokit.modelling import WedgeDefinition, make_wedge

OPTIONS = {
    "default": {},
    "`--no-lateral`": {"lateral": False},
    "`--physics zoeppritz`": {"physics": "zoeppritz"},
    "`--blocky`": {"blocky": True},
    "`--blocky --physics zoeppritz`": {"blocky": True, "physics": "zoeppritz"},
    "`--facies`": {"facies": True},
}


def measure(options, **definition):
    """Return the thinnest bed in ms, and the RMS error in % of the beds thicker than tuning."""
    wedge = make_wedge(WedgeDefinition(angles_deg=(5, 15, 25, 35, 45), **definition))
    measures = avokit.invert_wedge(wedge, **options).measures
    thick = measures.thickness_ms > measures.tuning_thickness_ms
    error = np.log(measures.properties[thick]) - wedge.log_elastic[:, 1]
    return measures.thinnest_bed_ms or np.inf, *(100 * np.sqrt(np.mean(error**2, 0)))


print(
    "| Option | Noise 0.02: thinnest bed, ms | Error of AI, Vp/Vs, density, % | Noise 0.1: "
    "thinnest bed, ms |"
)
print("|---|---|---|---|")
for label, options in OPTIONS.items():
    quiet, noisy = (
        np.median([measure(options, noise=n, seed=s) for s in (1, 2, 3)], 0) for n in (0.02, 0.1)
    )
    errors = ", ".join(f"{error:.1f}" for error in quiet[1:])
    print(
        f"| {label} | {quiet[0]:.1f} | {errors} | {noisy[0]:.1f} |".replace("inf", "none"),
        flush=True,
    )
