"""Net reservoir and net pay."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.petrophysics.repair import sample_step

_MOST_UNLOGGED = 0.05  # with more of a zone unlogged, a net thickness of zero is not claimed


@dataclass(frozen=True)
class Cutoffs:
    """The cut-offs of net reservoir and net pay, as fractions.

    Attributes
    ----------
    clay, porosity
        Reservoir has at most this much clay, and at least this much porosity.
    water_saturation
        Pay is reservoir with less water than this.
    """

    clay: float = 0.4
    porosity: float = 0.08
    water_saturation: float = 0.6

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value <= 1:
                raise InputError(
                    f"The {name.replace('_', ' ')} cut-off is {value:g}. Give a fraction between "
                    "0 and 1, not a percentage."
                )

    def reservoir(self, clay: Array, porosity: Array) -> Array:
        """Return 1 in reservoir, 0 where either log rules it out, and else NaN."""
        ruled_out = (clay > self.clay) | (porosity < self.porosity)
        return np.where(ruled_out, 0, np.where(np.isfinite(clay + porosity), 1, np.nan))

    def pay(self, clay: Array, porosity: Array, water_saturation: Array) -> Array:
        """Return 1 in pay, 0 where any log rules it out, and else NaN."""
        reservoir = self.reservoir(clay, porosity)
        ruled_out = (reservoir == 0) | (water_saturation >= self.water_saturation)
        return np.where(ruled_out, 0, np.where(np.isfinite(water_saturation), reservoir, np.nan))


@dataclass(frozen=True)
class Zone:
    """The sums over one interval. Thicknesses are vertical, and NaN stands for "not known".

    Attributes
    ----------
    undecided_m
        Rock that may be pay, but lacks a log to say. It counts in neither `pay_m` nor the column.
    net_porosity, pay_porosity, pay_saturation
        Means by thickness; the water saturation is a mean by pore volume.
    hydrocarbon_column_m
        The sum over the pay of thickness times porosity times (1 - Sw).
    """

    name: str
    top_md_m: float
    base_md_m: float
    gross_m: float
    net_m: float
    pay_m: float
    undecided_m: float
    net_to_gross: float
    net_porosity: float
    pay_porosity: float
    pay_saturation: float
    hydrocarbon_column_m: float


def net_pay(
    md_m: Array,
    clay: Array,
    porosity: Array,
    water_saturation: Array,
    *,
    tvd_m: Array | None = None,
    tops: Mapping[str, float] | None = None,
    cutoffs: Cutoffs | None = None,
) -> list[Zone]:
    """Return a zone below each of the `tops` (in MD) that the logs reach, and last the whole well.

    A sample stands for the hole halfway to its neighbours, but for no more than a step either
    side, so rows missing from a file are undecided. Without `tvd_m` the well is vertical.

    Parameters
    ----------
    md_m
        Measured depth (sample,), increasing.
    clay, porosity, water_saturation
        Fractions (sample,), NaN where they are not known.
    tvd_m
        Each sample's vertical depth below the depth reference; by default the well is vertical.
    tops
        The measured depth in m of each formation top, by name.
    cutoffs
        By default those of `Cutoffs()`.

    Returns
    -------
    list of Zone
        From the top down, and last the whole well.
    """
    cutoffs = cutoffs or Cutoffs()
    vertical = md_m if tvd_m is None else tvd_m
    reservoir = cutoffs.reservoir(clay, porosity)
    pay = cutoffs.pay(clay, porosity, water_saturation)
    reach = np.minimum(np.diff(md_m) / 2, sample_step(md_m))
    edges = np.array([md_m - np.r_[0, reach], md_m + np.r_[reach, 0]])
    descent = np.r_[0, np.cumsum(np.abs(np.diff(vertical)))]
    zones = []
    for name, top, base in _intervals(float(md_m[0]), float(md_m[-1]), tops or {}):
        height = np.diff(np.interp(edges.clip(top, base), md_m, descent), axis=0)[0]
        gross = float(np.diff(np.interp([top, base], md_m, descent))[0])
        sums = _sums(gross, height, reservoir, pay, porosity, water_saturation)
        zones.append(Zone(name=name, top_md_m=top, base_md_m=base, gross_m=gross, **sums))
    return zones


def _intervals(
    first: float, last: float, tops: Mapping[str, float]
) -> list[tuple[str, float, float]]:
    names = sorted(tops, key=tops.__getitem__)
    depths = np.clip([first, *(tops[name] for name in names), last], first, last).tolist()
    labels = [f"Above {names[0]}", *names] if names else []
    zones = zip(labels, depths, depths[1:], strict=False)
    return [*(zone for zone in zones if zone[2] > zone[1]), ("Whole well", first, last)]


def _sums(
    gross: float, height: Array, reservoir: Array, pay: Array, porosity: Array, water: Array
) -> dict[str, float]:
    is_net = reservoir == 1
    is_pay = pay == 1
    net_m = height[is_net].sum()
    pay_m = height[is_pay].sum()
    undecided = max(gross - height[np.isfinite(pay)].sum(), 0)
    pores, column = (np.sum((height * porosity * share)[is_pay]) for share in (1, 1 - water))
    # Where the logs could not judge the rock, zero would wrongly say that it is barren.
    if net_m == 0 and height[np.isnan(reservoir)].sum() > _MOST_UNLOGGED * gross:
        net_m = np.nan
    if pay_m == 0 and undecided > 1e-6 and not height[is_net & (pay == 0)].any() and net_m != 0:
        pay_m = column = np.nan
    with np.errstate(invalid="ignore", divide="ignore"):
        sums = {
            "net_m": net_m,
            "pay_m": pay_m,
            "undecided_m": undecided,
            "net_to_gross": net_m / np.float64(gross),
            "net_porosity": np.sum((height * porosity)[is_net]) / net_m,
            "pay_porosity": pores / pay_m,
            "pay_saturation": 1 - column / pores,
            "hydrocarbon_column_m": column,
        }
    return {name: float(value) for name, value in sums.items()}
