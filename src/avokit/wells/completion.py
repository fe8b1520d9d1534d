"""Vs and density where they were not logged."""

from collections.abc import Mapping, Sequence

import numpy as np

from avokit.core.arrays import Array
from avokit.core.signal import fill_gaps
from avokit.petrophysics.clay import gamma_ray_percentiles
from avokit.rockphysics import gardner, greenberg_castagna, quiet

Curves = Mapping[str, Array]

_FEWEST_SAMPLES = 50  # fewer cannot correct a law
_DERIVED_SCATTER = 0.002  # no shear log follows the other curves this closely
_CHUNK = 100  # samples tested at a time: many more than the seven terms fitted
_WET = 0.8  # the laws are for brine, so pay must not correct them
_REACH = np.array([0.15, 0.3])  # of a correction beyond the ln Vp and clay that it was fitted to


def predict(role: str, curves: Curves, donors: Sequence[Curves]) -> Array:
    """Return "vs" by Greenberg-Castagna or "density" by Gardner, corrected to the donors' logs.

    The correction is a damped regression on Vp and clay, which fades beyond the donors' range.
    """
    law, features = _empirical(role, curves)
    rows = [np.empty((0, 2))]
    misfits = [np.empty(0)]
    for donor in donors:
        if role in donor:
            expected, known = _empirical(role, donor)
            wet = ~(donor.get("water_saturation", expected * 0 + 1) < _WET)
            misfit = np.where(wet, np.log(donor[role] / expected), np.nan)
            rows.append(known[np.isfinite(misfit)])
            misfits.append(misfit[np.isfinite(misfit)])
    known = np.concatenate(rows)
    misfit = np.concatenate(misfits)
    if len(misfit) < _FEWEST_SAMPLES:
        return law
    centre = known.mean(0)
    count = len(misfit)
    spread = (known - centre).T @ (known - centre) / count + np.diag([0.05, 0.1]) ** 2
    slopes = np.linalg.solve(spread, (known - centre).T @ misfit / count)
    inside = np.clip(features, *np.percentile(known, [5, 95], axis=0))
    trust = np.exp(-0.5 * np.sum(((features - inside) / _REACH) ** 2, 1))
    corrected = law * np.exp(trust * (misfit.mean() + (inside - centre) @ slopes))
    return np.minimum(corrected, curves["vp"] / 1.42) if role == "vs" else corrected


def derived_shear(curves: Curves) -> Array:
    """Return True where the Vs log is a mere function of Vp and clay, and so no measurement."""
    derived = np.zeros(len(curves["vp"]), bool)
    if "vs" not in curves:
        return derived
    present = np.flatnonzero(np.isfinite(curves["vs"] * curves["vp"]))
    speed, clay = _empirical("vs", curves)[1].T
    varying = []
    for chunk in np.array_split(present, max(len(present) // _CHUNK, 1)):
        shear = np.log(curves["vs"][chunk])
        if len(chunk) < 20:
            continue
        v = speed[chunk] - speed[chunk].mean()
        c = clay[chunk]
        design = np.stack([v**0, v, v**2, v**3, c, c * v, c**2], 1)
        scatter = np.std(shear - design @ np.linalg.lstsq(design, shear, rcond=None)[0])
        derived[chunk] = scatter < _DERIVED_SCATTER
        if shear.std() > 5 * _DERIVED_SCATTER:
            varying.append(scatter < _DERIVED_SCATTER)
    # A constant stretch fits anything, and a blocky log fits by chance here and there.
    return derived & (sum(varying) > max(0.3 * len(varying), 2))


@quiet()
def _empirical(role: str, curves: Curves) -> tuple[Array, Array]:
    """Return the published law's value, and the features (sample, 2) that may correct it."""
    vp = curves["vp"]
    clay = _clay(curves)
    if role == "vs":
        law = np.fmax(greenberg_castagna(vp, {"sand": 1 - clay, "shale": clay}), vp / 6)
    else:
        law = gardner(vp)
    return law, np.stack([np.log(vp), clay], 1)


def _clay(curves: Curves) -> Array:
    clay = np.full(len(curves["vp"]), np.nan)
    gamma = np.where(np.isfinite(curves["vp"]), curves.get("gamma_ray", np.nan), np.nan)
    if limits := gamma_ray_percentiles(gamma):
        clean, shale = limits
        clay = (gamma - clean) / max(shale - clean, 1e-6)
    clay = np.where(np.isfinite(curves.get("clay", clay)), curves.get("clay", clay), clay)
    return np.clip(np.nan_to_num(fill_gaps(clay), nan=0.5), 0, 1)
