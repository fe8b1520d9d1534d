"""Velocities of water-filled, unconsolidated sediment (Bilalova, 2017).

The laws for logs were fitted in one part of the North Sea: refit them where you have a sonic log.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.bounds import as_fraction
from avokit.rockphysics.validity import choose, flag_doubtful, non_negative, positive, reports_range

_BAR = 10  # per MPa


@dataclass(frozen=True)
class ShallowLaw:
    """V = seabed + factor R^m s^n in m/s, for Vp or Vs; R is resistivity and s effective pressure.

    `factor` is for s in bar, as published, but the law is called with MPa.
    """

    seabed: float
    factor: float
    pressure_exponent: float
    resistivity_exponent: float = 0.0
    max_pressure_mpa: float = 11.5

    @reports_range("negative pressure, or resistivity not above zero")
    def __call__(self, pressure_mpa: ArrayLike, resistivity: ArrayLike | None = None) -> Array:
        """Return the velocity in m/s. Hydrocarbons raise resistivity, and make it too high."""
        if resistivity is None and self.resistivity_exponent:
            raise InputError("This law needs the deep resistivity. Give it, or use a pressure law.")
        pressure = non_negative(pressure_mpa)
        too_deep = pressure > self.max_pressure_mpa
        flag_doubtful(too_deep, f"fitted up to {self.max_pressure_mpa:.3g} MPa")
        rise = self.factor * (_BAR * pressure) ** self.pressure_exponent
        if resistivity is not None:
            rise = rise * positive(resistivity) ** self.resistivity_exponent
        return self.seabed + rise


# Twelve wells pooled: from pressure alone, and from pressure and resistivity, which fits better.
PRESSURE_LAWS: Mapping[str, ShallowLaw] = MappingProxyType(
    {
        "sand_vp": ShallowLaw(1470, 145, 0.331),
        "sand_vs": ShallowLaw(460, 8.72, 0.784),
        "shale_vp": ShallowLaw(1610, 159, 0.227),
        "shale_vs": ShallowLaw(330, 101, 0.366),
    }
)
RESISTIVITY_LAWS: Mapping[str, ShallowLaw] = MappingProxyType(
    {
        "sand_vp": ShallowLaw(1470, 75.9, 0.493, 0.277),
        "sand_vs": ShallowLaw(460, 31.6, 0.529, 0.391),
        "shale_vp": ShallowLaw(1610, 23.9, 0.643, 0.507),
        "shale_vs": ShallowLaw(330, 73.1, 0.409, 0.359),
    }
)


def fit_shallow_law(
    velocity: ArrayLike,
    pressure_mpa: ArrayLike,
    resistivity: ArrayLike | None = None,
    seabed: float | None = None,
) -> ShallowLaw:
    """Return the law that fits one lithology's Vp or Vs in m/s, by least squares in m/s.

    Missing samples are left out. Factor and exponent trade off, so never average laws: fit the
    wells' samples together.

    Parameters
    ----------
    velocity
        Vp or Vs (sample,) in m/s.
    pressure_mpa
        The temperature and the pore pressure.
    resistivity
        Deep resistivity in ohm m. Without it the law has pressure alone.
    seabed
        The velocity at no pressure, in m/s. It is fitted unless it is given; give it if the logs
        start deep.

    Returns
    -------
    ShallowLaw
        Call it with pressures to get velocities.
    """
    from scipy.optimize import least_squares

    ohms = 1.0 if resistivity is None else positive(resistivity)
    table = np.stack(np.broadcast_arrays(positive(velocity), positive(pressure_mpa), ohms))
    speed, pressure, ohms = table[:, np.isfinite(table).all(0)]
    columns = [np.ones_like(speed), np.log(_BAR * pressure), np.log(ohms)]
    design = np.column_stack(columns[: 2 if resistivity is None else 3])
    base = 0.9 * speed.min(initial=np.inf) if seabed is None else seabed
    above = speed > base
    if above.sum() < 5 or np.linalg.matrix_rank(design[above]) < design.shape[1]:
        raise InputError(
            f"A shallow law cannot be fitted to these {above.sum()} samples. It needs five or more "
            "that are faster than the seabed, with pressure and resistivity varying independently."
        )
    # Bilalova's regression of logarithms is only the start: it drops the slow samples.
    start = np.linalg.lstsq(design[above], np.log(speed[above] - base))[0]
    count = len(start)

    def misfit(guess: Array) -> Array:
        return (guess[count] if seabed is None else seabed) + np.exp(design @ guess[:count]) - speed

    if seabed is None:
        start = np.r_[start, base]
    lowest = np.array([-np.inf, 0, -np.inf][:count] + [0] * (seabed is None))
    start = np.maximum(start, lowest)
    best = least_squares(misfit, start, bounds=(lowest, np.inf), x_scale="jac").x
    return ShallowLaw(
        seabed=float(best[count] if seabed is None else seabed),
        factor=float(np.exp(best[0])),
        pressure_exponent=float(best[1]),
        resistivity_exponent=0.0 if resistivity is None else float(best[2]),
        max_pressure_mpa=float(pressure.max()),
    )


# Each mixture's fraction, then Vb, A and B of V = Vb + A s^B for Vp and for Vs, with s in MPa.
_KAOLINITE = (0, 1470, 28.2, 0.846, 369, 34.09, 0.719)
_MIXTURES = {
    "smectite": (
        _KAOLINITE,
        (0.2, 1420, 69.001, 0.631, 395, 34.6, 0.699),
        (0.4, 1470, 15.9, 0.957, 374, 8.99, 1.068),
        (0.6, 1530, 46.8, 0.698, 384, 16.5, 0.885),
        (0.8, 1450, 41.5, 0.673, 324, 21.7, 0.769),
        (1, 1470, 31.1, 0.756, 313, 16.4, 0.731),
    ),
    "silt": (
        _KAOLINITE,
        (0.25, 1470, 47.2, 0.805, 311, 48.3, 0.7055),
        (0.5, 1470, 54.8, 0.785, 334, 61.8, 0.667),
        (0.75, 1500, 100.82, 0.626, 379, 50.48, 0.716),
        (1, 1420, 15.2, 1.020, 305.7, 7.32, 1.15),
    ),
}
# For Vp and Vs, three coefficients as (constant, slope) in the fraction: Vb, A and B of the power
# law, or those of 1, s and s^2.
_SUMMARIES = {
    ("smectite", "summary_power"): (
        ((1470, -10), (77.3, -46.5), (0.8016, -0.0828)),
        ((395, -69.4), (34.9, -19.7), (0.8057, 0.012)),
    ),
    ("silt", "summary_power"): (
        ((1495, -72.6), (66.9, -47.8), (0.687, 0.195)),
        ((325, 12.1), (75.5, -53.7), (0.465, 0.549)),
    ),
    ("smectite", "summary_quadratic"): (
        ((1390, 114), (29.02, -10.94), (-0.259, 0.0903)),
        ((395, -69.4), (19.3, -9.046), (-0.172, 0.0967)),
    ),
    ("silt", "summary_quadratic"): (
        ((1271, 190.9), (59.4, -32.7), (-0.654, 0.443)),
        ((325, 12.1), (32.1, -12.05), (-0.3038, 0.129)),
    ),
}


@reports_range("negative pressure, a fraction outside 0 to 1, or past the peak of a quadratic")
def laboratory_shale(
    pressure_mpa: ArrayLike, fraction: ArrayLike, admixture: str = "smectite", law: str = "mixtures"
) -> tuple[Array, Array]:
    """Return Vp and Vs in m/s of brine-filled kaolinite with a `fraction` of "smectite" or "silt".

    They are Bilalova's (2017) fits to the compaction tests of Mondol and others (2007).

    Parameters
    ----------
    pressure_mpa
        The temperature and the pore pressure.
    fraction, admixture
        The share of "smectite" or "silt".
    law
        "mixtures" has one power law for each mixture tested, and interpolates the velocities.
        "summary_power" and "summary_quadratic" are Bilalova's single formulas; the first misses
        its own data by up to 38 %.

    Returns
    -------
    vp, vs : arrays
        In m/s.
    """
    rows = np.array(choose(_MIXTURES, admixture, "admixture"))
    choose(dict.fromkeys(("mixtures", "summary_power", "summary_quadratic")), law, "shale law")
    s, share = np.broadcast_arrays(non_negative(pressure_mpa), as_fraction(fraction))
    flag_doubtful((s < 1) | (s > 50), "the tests ran from 1 to 50 MPa")
    if law == "mixtures":
        weights = [np.interp(share, rows[:, 0], unit) for unit in np.eye(len(rows))]
        vp, vs = (
            sum(w * (base + a * s**b) for w, (base, a, b) in zip(weights, fits, strict=True))
            for fits in (rows[:, 1:4], rows[:, 4:])
        )
    else:
        flag_doubtful(law == "summary_power", "the summary power laws misfit their own data")
        vp, vs = (_summary(law, lines, s, share) for lines in _SUMMARIES[admixture, law])
    return np.asarray(vp), np.asarray(vs)


def _summary(law: str, lines: tuple[tuple[float, float], ...], s: Array, share: Array) -> Array:
    base, a, b = (constant + slope * share for constant, slope in lines)
    if law == "summary_power":
        return base + a * s**b
    return np.where(a + 2 * b * s >= 0, base + a * s + b * s**2, np.nan)
