"""wells/NAME.las: the result along a well, beside its logs."""

from pathlib import Path

import numpy as np

from avokit.core.elastic import LABELS, PROPERTIES
from avokit.inversion.scores import WellResult
from avokit.io.wells.las_writer import Curve, write_las

_MNEMONICS = {"ai": "AI", "vpvs": "VPVS", "density": "RHOB"}
_UNITS = {"ai": "m/s*g/cm3", "vpvs": "", "density": "g/cm3"}


def write_well_result(path: Path, result: WellResult) -> None:
    """Write the tied logs, the inversion and the background, indexed by two-way time."""
    kinds = (
        ("", result.logs.measurements, "tied log"),
        ("_INV", result.inverted, "inverted"),
        ("_BG", result.background, "background"),
    )
    curves = [
        Curve(_MNEMONICS[name] + suffix, _UNITS[name], values, f"{LABELS[name]}, {kind}")
        for suffix, logarithms, kind in kinds
        for name, values in zip(PROPERTIES, np.exp(logarithms), strict=True)
    ]
    index = Curve("TWT", "ms", result.logs.time.times_ms, "Two-way time")
    write_las(path, result.well.name, index, curves)
