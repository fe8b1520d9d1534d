"""The first step of an evaluation: repair the measured logs."""

import numpy as np

from avokit.core.arrays import Array
from avokit.core.well import Logs
from avokit.petrophysics.repair import bridge_gaps, flank_level, hole_enlargement, stuck_ends
from avokit.petrophysics.result import Evaluation, Flag, add_curve, change, fill, setting
from avokit.petrophysics.screening import ELASTIC, PAY_RATIO, WITNESSES, Cause, repair_logs
from avokit.rockphysics import faust, gardner
from avokit.rockphysics.validity import quiet

_INTERPOLATED_M = 1.0  # a straight line across a longer gap could erase a bed
_PREDICTED_M = 50.0  # over a longer gap, the rock at its ends no longer calibrates a prediction


def edit_logs(well: Evaluation) -> None:
    """Replace bad readings, and bridge gaps."""
    _replace_bad_readings(well)
    roles = [role for role in (*ELASTIC, *WITNESSES) if role in well.curves]
    for role in roles:
        if role == "resistivity":
            bridged = np.exp(bridge_gaps(well.md_m, np.log(well.curves[role]), _INTERPOLATED_M))
        else:
            bridged = bridge_gaps(well.md_m, well.curves[role], _INTERPOLATED_M)
        fill(well, role, bridged, Flag.INTERPOLATED)
    _predict(well)


def _replace_bad_readings(well: Evaluation) -> None:
    limit = setting(well, "washout_in")
    repair = repair_logs(Logs(well.md_m, dict(well.curves)), limit)
    for role, values in repair.curves.items():
        flag = np.where(repair.causes[role] == Cause.SPIKE, Flag.DESPIKED, Flag.PREDICTED)
        flag = np.where(np.isnan(values), Flag.REMOVED, flag)
        change(well, role, values, repair.rejected(role), flag)
        if (flag[repair.rejected(role)] == Flag.PREDICTED).any():
            well.methods[role] = "bad readings from similar rock in good hole"
    for role in WITNESSES:
        _remove(well, role, stuck_ends(well.md_m, well.curve(role)))
    if "caliper" in well.curves:
        excess = hole_enlargement(well.md_m, well.curves["caliper"], well.curves.get("bit_size"))
        method = "caliper less the bit size, or else less the hole's gauge"
        add_curve(well, "enlargement", excess, method)
        _remove(well, "neutron", excess > limit)  # it reads the mud's hydrogen


def _add_method(well: Evaluation, role: str, method: str) -> None:
    well.methods[role] = "; ".join(filter(None, (well.methods.get(role), method)))


def _remove(well: Evaluation, role: str, where: Array) -> None:
    change(well, role, np.array(np.nan), where & np.isfinite(well.curve(role)), Flag.REMOVED)


@quiet()
def _predict(well: Evaluation) -> None:
    md_m = well.md_m
    vp = well.curve("vp")
    resistivity = well.curve("resistivity")
    # Density goes first, so that it is never predicted from a prediction.
    density = bridge_gaps(md_m, well.curve("density"), _PREDICTED_M, gardner(vp))
    if fill(well, "density", density, Flag.PREDICTED):
        _add_method(well, "density", "gaps by Gardner, scaled to the rock around them")
    around = flank_level(md_m, np.where(np.isfinite(vp), resistivity, np.nan))
    wet = np.where(np.isnan(vp) & (resistivity > PAY_RATIO * around), np.nan, resistivity)
    # Faust wants depth below the seabed, but scaling to the flanks absorbs the difference.
    sonic = bridge_gaps(md_m, vp, _PREDICTED_M, faust(wet, well.tvd_m))
    if fill(well, "vp", sonic, Flag.PREDICTED):
        _add_method(well, "vp", "gaps by Faust, scaled to the rock around them")
