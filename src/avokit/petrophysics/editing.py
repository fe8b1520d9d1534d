"""The first step of an evaluation: repair the measured logs."""

import numpy as np

from avokit.core.arrays import Array
from avokit.petrophysics.repair import (
    bridge_gaps,
    despike,
    flank_level,
    hole_enlargement,
    stuck_ends,
)
from avokit.petrophysics.result import Evaluation, Flag, add_curve, change, fill, setting
from avokit.rockphysics import faust, gardner
from avokit.rockphysics.validity import quiet

_MEASURED = ("vp", "vs", "density", "gamma_ray", "neutron", "resistivity")
_TOOLS = {"vp": "sonic", "vs": "sonic"}
_INTERPOLATED_M = 1.0  # a straight line across a longer gap could erase a bed
_PREDICTED_M = 50.0  # over a longer gap, the rock at its ends no longer calibrates a prediction
_MUD_VP = 1750.0  # m/s, or 175 us/ft: a sonic that reads slower in a washout is reading the mud
_PAY_RATIO = 3.0  # a gap this much more resistive than its flanks may be pay, where Faust fails


def edit_logs(well: Evaluation) -> None:
    """Remove stuck ends and spikes, blank washouts, and bridge gaps."""
    roles = [role for role in _MEASURED if role in well.curves]
    for role in roles:
        _remove(well, role, stuck_ends(well.md_m, well.curves[role]))
    before = {role: well.curves[role] for role in roles}
    for role in ("vp", "vs", "density"):
        if role in before:
            others = [before[r] for r in roles if _TOOLS.get(r, r) != _TOOLS.get(role, role)]
            change(well, role, *despike(well.md_m, before[role], others), Flag.DESPIKED)
    blank_washouts(well)
    for role in roles:
        if role == "resistivity":
            bridged = np.exp(bridge_gaps(well.md_m, np.log(well.curves[role]), _INTERPOLATED_M))
        else:
            bridged = bridge_gaps(well.md_m, well.curves[role], _INTERPOLATED_M)
        fill(well, role, bridged, Flag.INTERPOLATED)
    _predict(well)


def blank_washouts(well: Evaluation) -> None:
    """Remove the readings in washouts.

    Density and neutron are read by pads on the wall, and go wherever the hole is `washout_in` too
    wide. The sonic goes where the hole is twice that much too wide, or where it reads the mud.
    """
    if "caliper" not in well.curves:
        return
    excess = hole_enlargement(well.md_m, well.curves["caliper"], well.curves.get("bit_size"))
    method = "caliper less the bit size, or else less the hole's gauge"
    add_curve(well, "enlargement", excess, method)
    limit = setting(well, "washout_in")
    for role in ("density", "neutron"):
        _remove(well, role, excess > limit)
    in_mud = (excess > 2 * limit) | ((excess > limit) & (well.curve("vp") < _MUD_VP))
    for role in ("vp", "vs"):
        _remove(well, role, in_mud)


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
        well.methods["density"] = "gaps by Gardner, scaled to the rock around them"
    around = flank_level(md_m, np.where(np.isfinite(vp), resistivity, np.nan))
    wet = np.where(np.isnan(vp) & (resistivity > _PAY_RATIO * around), np.nan, resistivity)
    # Faust wants depth below the seabed, but scaling to the flanks absorbs the difference.
    sonic = bridge_gaps(md_m, vp, _PREDICTED_M, faust(wet, well.tvd_m))
    if fill(well, "vp", sonic, Flag.PREDICTED):
        well.methods["vp"] = "gaps by Faust, scaled to the rock around them"
